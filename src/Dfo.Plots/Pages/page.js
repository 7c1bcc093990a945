// Each figure holds its charts as JSON, and draws the one that its menu names.
for (const figure of document.querySelectorAll("figure")) {
  const canvas = figure.querySelector(".chart");
  const menu = figure.querySelector("select");
  const charts = figure.querySelectorAll("script");
  const draw = async () => {
    const { data, layout } = JSON.parse(charts[menu?.selectedIndex ?? 0].textContent);
    await Plotly.newPlot(canvas, data, layout, { displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d"]] });
  };
  menu?.addEventListener("change", draw);
  draw().then(() => new ResizeObserver(() => Plotly.Plots.resize(canvas)).observe(canvas));
}
