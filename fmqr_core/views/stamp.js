// A chart on a page has its title in its card. A saved picture has no card, so the title and the
// source line in `layout.meta` go onto the chart for the instant in which Plotly copies it.
// Streamlit drops a script that holds anything like a tag, so this one must spell none.
if (!window.fmqrStamps) {
  window.fmqrStamps = true;
  document.addEventListener(
    "click",
    (event) => {
      const camera = event.target.closest?.('.modebar-btn[data-title^="Download plot"]');
      const chart = camera?.closest(".js-plotly-plot");
      const stamp = chart?.layout.meta;
      if (!stamp?.title) return;
      const { layout } = chart;
      const family = "Arial, Helvetica, sans-serif"; // a file cannot use the page's own font
      const top = (layout.margin?.t ?? 0) + 56 + 15 * stamp.lines;
      chart.layout = {
        ...layout,
        font: { ...layout.font, family },
        margin: { ...layout.margin, t: top, l: 24, r: Math.max(layout.margin?.r ?? 0, 24), b: 24 },
        title: {
          text: stamp.title,
          font: { family, size: 18, weight: 700 },
          subtitle: { text: stamp.source, font: { family, size: 11, color: "#8A8F98" } },
          ...{ x: 0.02, xref: "container", xanchor: "left" },
          ...{ y: 0.94, yref: "container", yanchor: "bottom" },
        },
      };
      setTimeout(() => (chart.layout = layout));
    },
    true,
  );
}
