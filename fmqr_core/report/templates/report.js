// Long names or many cautions must not push a sheet's content onto another, so it shrinks to fit.
// It is measured at the width of the printed page, whatever that of the window.
for (const sheet of document.querySelectorAll(".sheet")) {
  sheet.style.width = "860px";
  sheet.style.setProperty("--fit", Math.min(1, 1165 / sheet.offsetHeight));
  sheet.style.width = "";
}

for (const place of document.querySelectorAll(".chart")) {
  Plotly.newPlot(place, JSON.parse(place.nextElementSibling.textContent));
}
