// Shows one plan of the report at a time, and draws its figures when it is first shown.
(() => {
  const { figures, paths, config, places, first, ring } = JSON.parse(document.getElementById("data").textContent);
  const front = document.getElementById("front");

  function draw(plot) {
    if (plot.data) return;
    const { data, layout } = figures[plot.id];
    for (const shape of layout.meta?.underlay ?? []) shape.path = paths[shape.path];
    Plotly.newPlot(plot, data, layout, config).then(underlay.attach);
  }

  function show(number) {
    for (const button of document.querySelectorAll("[data-plan]")) {
      button.setAttribute("aria-pressed", button.dataset.plan === number);
    }
    for (const part of document.querySelectorAll("[data-of]")) part.hidden = part.dataset.of !== number;
    document.querySelectorAll(`[data-of="${number}"] .plot`).forEach(draw);
    if (!front) return;
    const [xanchor, yanchor] = places[number];
    const size = { xsizemode: "pixel", ysizemode: "pixel", x0: -10, x1: 10, y0: -10, y1: 10 };
    const circle = { type: "circle", name: "ring", xanchor, yanchor, ...size, line: { color: ring, width: 2.5 } };
    Plotly.relayout(front, { shapes: [...(front.layout.shapes ?? []).filter(({ name }) => name !== "ring"), circle] });
  }

  if (front) {
    draw(front);
    front.on("plotly_click", ({ points }) => {
      const number = String(points[0].customdata?.[1]);
      if (!(number in places)) return;
      // The plan's pages are above the front, and may differ in length.
      const { top } = front.getBoundingClientRect();
      show(number);
      scrollBy(0, front.getBoundingClientRect().top - top);
    });
  }
  for (const button of document.querySelectorAll("[data-plan]")) button.onclick = () => show(button.dataset.plan);
  show(first);
})();
