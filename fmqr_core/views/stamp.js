// A chart on a page has its title in its card. A saved picture has no card, so the title and the
// source line in `layout.meta` go onto the chart for the instant in which Plotly copies it.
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
      const top = (layout.margin?.t ?? 0) + 56 + 15 * stamp.source.split("<br>").length;
      chart.layout = {
        ...layout,
        margin: { ...layout.margin, t: top, l: 24, r: Math.max(layout.margin?.r ?? 0, 24), b: 24 },
        title: {
          text: `<b>${stamp.title}</b>`,
          font: { size: 18 },
          subtitle: { text: stamp.source, font: { size: 11, color: "#8A8F98" } },
          ...{ x: 0.02, xref: "container", xanchor: "left" },
          ...{ y: 0.94, yref: "container", yanchor: "bottom" },
        },
      };
      setTimeout(() => (chart.layout = layout));
    },
    true,
  );
}
