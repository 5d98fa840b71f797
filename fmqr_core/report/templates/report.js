// Long names or many cautions must not push the brief onto a second sheet, so it shrinks to fit.
// It is measured at the width of the printed page, whatever that of the window.
const brief = document.getElementById("brief");
brief.style.width = "860px";
brief.style.setProperty("--fit", Math.min(1, 1165 / brief.offsetHeight));
brief.style.width = "";

for (const place of document.querySelectorAll(".chart")) {
  Plotly.newPlot(place, JSON.parse(place.nextElementSibling.textContent));
}
