// The selected and pinned plans, drawn over the front. Redrawing the figure itself would take longer the more
// plans there are.
window.marks = (() => {
  const CLICK_REACH = 8; // Pixels within which a click finds a line of the parallel coordinates.
  const CLICK_SLIP = 4; // Pixels that the pointer may move in a click. Any more turns the 3-D view.
  const rowStyle = document.head.appendChild(document.createElement("style"));
  let current = [];
  let following = false;
  let pressed = {};

  const graph = () => document.querySelector("#front-graph .js-plotly-plot");
  const stayed = ({ clientX, clientY }) => Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) <= CLICK_SLIP;
  const share = (value, [low, high]) => (value - low) / (high - low);

  function element(tag, attributes, parent) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
    return parent.appendChild(made);
  }

  const sceneOf = (plot) => plot._fullLayout.scene?._scene;

  // A plan's place in the 3-D view, as shares of its width and height. The matrices go column by column.
  function projected(plot, values) {
    const scene = sceneOf(plot);
    if (!scene?.glplot?.cameraParams) return [];
    const { model, view, projection } = scene.glplot.cameraParams;
    const times = (vector, matrix) => vector.map((_, i) => vector.reduce((sum, v, j) => sum + v * matrix[4 * j + i], 0));
    const start = [...values.map((value, i) => value * scene.dataScale[i]), 1];
    const [x, y, , depth] = [model, view, projection].reduce(times, start);
    return depth > 0 ? [[(1 + x / depth) / 2, (1 + y / depth) / 2]] : [];
  }

  // The camera glides on after the last event that plotly sends, so it is followed frame by frame.
  function followCamera(plot, last) {
    following = plot.layout.meta?.kind === "space";
    if (!following) return;
    const now = String(projected(plot, current[0]?.values ?? [0, 0, 0]));
    if (now !== last) draw();
    requestAnimationFrame(() => followCamera(plot, now));
  }

  // Where a plan is in pixels: one point, one per axis in parallel coordinates, or none.
  function pointsOf(plot, values) {
    const { meta, xaxis, yaxis } = plot.layout;
    const { l, t, w, h } = plot._fullLayout._size;
    const pixels = ([across, up]) => [l + across * w, t + (1 - up) * h];
    if (meta?.kind === "plane") {
      const place = [xaxis, yaxis].map((axis, i) => share(values[meta.columns[i]], axis.range));
      return place.every((each) => each >= 0 && each <= 1) ? [pixels(place)] : [];
    }
    if (meta?.kind === "space") return projected(plot, values).map(pixels);
    if (meta?.kind !== "parallel") return [];
    const axes = plot.data[0].dimensions; // In the order on the page, which dragging an axis changes.
    return axes.map((axis, i) => pixels([i / (axes.length - 1), share(values[address.LIMITS.indexOf(axis.name)], axis.range)]));
  }

  function draw() {
    const plot = graph();
    if (!plot?._fullLayout?._size) return;
    const layer = plot.closest(".figure");
    const overlay = (plot.marks ??= element("g", {}, element("svg", { class: "marks" }, layer)));
    overlay.replaceChildren();
    for (const { label, values } of current) {
      const points = pointsOf(plot, values);
      if (!points.length) continue;
      const group = element("g", { class: label ? `pinned ${label}` : "selected" }, overlay);
      for (const kind of ["halo", "stroke"]) {
        if (points.length > 1) element("polyline", { class: kind, points: points.join(" ") }, group);
        else element("circle", { class: kind, cx: points[0][0], cy: points[0][1], r: label ? 7 : 10 }, group);
      }
      if (label) {
        const [x, y] = points.at(-1);
        const beside = points.length > 1 ? { x: x + 14, y: y + 5 } : { x: x - 20, y: y + 18 };
        element("text", beside, group).textContent = label;
      }
    }
  }

  function markRows() {
    const rule = ({ label, row }) => {
      const selector = `#front-table .ag-row[row-id="${CSS.escape(row)}"]`;
      return label
        ? `${selector} .ag-cell[col-id="number"]::before { content: "${label}"; color: var(--pin-${label}); }`
        : `${selector} { background: var(--selected-wash); box-shadow: inset 3px 0 var(--selected); }`;
    };
    rowStyle.textContent = current.filter(({ row }) => row).map(rule).join("\n");
    revealRow();
  }

  const far = (table, { rowIndex }) =>
    rowIndex < table.getFirstDisplayedRowIndex() || rowIndex > table.getLastDisplayedRowIndex();

  function revealRow() {
    if (address.read().view !== "table") return;
    dash_ag_grid.getApiAsync("front-table").then((table) => {
      const node = table.getRowNode(current.find(({ label }) => !label)?.row);
      if (node) table.ensureNodeVisible(node, far(table, node) ? "middle" : null);
    }, () => {}); // The table is still loading, and calls again when it has its rows.
  }

  // Plotly tells of no clicks on parallel coordinates.
  function clickLine(event) {
    const plot = graph();
    if (plot.layout.meta?.kind !== "parallel") return;
    const box = plot.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const columns = address.LIMITS.map((name) => plot.data[0].dimensions.find((axis) => axis.name === name).values);
    let best = { distance: CLICK_REACH };
    plot.layout.meta.keys.forEach((key, row) => {
      const points = pointsOf(plot, columns.map((column) => column[row]));
      const end = points.findIndex(([axis]) => axis > x);
      if (end < 1 || points.some(([axis]) => Math.abs(axis - x) < CLICK_REACH)) return; // That is a brush.
      const [[x0, y0], [x1, y1]] = points.slice(end - 1);
      const distance = Math.abs(y0 + (y1 - y0) * share(x, [x0, x1]) - y);
      if (distance < best.distance) best = { distance, key };
    });
    if (best.key) address.select(best.key);
  }

  // In 3-D, plotly tells of a click only if it draws a frame while the button is down and the pointer still,
  // which a tap or a slow machine defeats. It knows at once which point is under the pointer, so it is asked.
  function clickInSpace(event) {
    const scene = graph().layout.meta?.kind === "space" && sceneOf(graph());
    if (!scene || event.target !== scene.glplot?.canvas) return;
    if (!stayed(event)) return;
    const { selection } = scene.glplot;
    const trace = Object.values(scene.traces).find((each) => each.handlePick(selection));
    const key = trace?.data.customdata?.[selection.index]?.[0];
    if (key) address.select(key);
  }

  // Plotly finds the nearest weighting, which may lie in the next cell. This is the nearest in the pointer's own.
  function weightingAt(plot, { clientX, clientY }) {
    const { xaxis, yaxis, meta, hoverdistance } = plot._fullLayout;
    const box = plot.getBoundingClientRect();
    const [x, y] = [xaxis.p2d(clientX - box.left - xaxis._offset), yaxis.p2d(clientY - box.top - yaxis._offset)];
    const least = (items, of) => items.reduce((best, each) => (of(each) < of(best) ? each : best));
    const [key] = least(meta.planes, ([, a, b, c]) => a * x + b * y + c);
    const trace = plot.data[0];
    const points = trace.customdata.map((_, pointNumber) => pointNumber);
    const pixels = (at) => Math.hypot(trace.x[at] - x, trace.y[at] - y) * xaxis._m;
    if (pixels(least(points, pixels)) > hoverdistance) return null;
    const own = points.filter((at) => trace.customdata[at][0] === key);
    return { key, curveNumber: 0, pointNumber: own.length ? least(own, pixels) : least(points, pixels) };
  }

  function hoverInWeights(event) {
    const found = event.type === "mousemove" && graph().layout.meta?.kind === "weights" && weightingAt(graph(), event);
    if (found) Plotly.Fx.hover(graph(), [found]);
    return !found;
  }

  // A tap on the axes makes no click, so the release is heard instead, on the window as plotly may cover the page.
  function clickInWeights(event) {
    const onAxes = !event.button && event.isPrimary && pressed.target?.matches(".nsewdrag") && stayed(event);
    const found = onAxes && graph().layout.meta?.kind === "weights" && weightingAt(graph(), event);
    if (found) address.select(found.key);
  }

  function clickPoint(click) {
    const key = click?.points[0]?.customdata?.[0];
    if (key && !["space", "weights"].includes(graph().layout.meta?.kind)) address.select(key);
  }

  function attach(plot) {
    const redraw = () => {
      draw();
      if (!following) followCamera(plot);
    };
    for (const event of ["afterplot", "react", "relayout", "restyle"]) plot.on(`plotly_${event}`, redraw);
    addEventListener("pointerdown", (event) => (pressed = plot.contains(event.target) ? event : {}), { capture: true });
    plot.addEventListener("click", clickLine);
    plot.addEventListener("click", clickInSpace);
    addEventListener("pointerup", clickInWeights, { capture: true });
    plot.on("plotly_beforehover", hoverInWeights);
    plot.addEventListener("mouseleave", () => Plotly.Fx.unhover(plot));
    redraw();
  }

  function show(marked) {
    current = marked ?? [];
    draw();
    markRows();
  }

  return { attach, show, revealRow, clickPoint };
})();
