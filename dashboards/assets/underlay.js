// Draws the paths that a figure keeps in `layout.meta.underlay`, under its traces; see underlay.py.
// Plotly converts a shape's path number by number on every redraw, which takes a second for a city's roads.
// Here the browser scales them, and a path that has not changed is not even parsed again.
window.underlay = (() => {
  const svg = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);

  function put(node, attributes) {
    node.known ??= {};
    for (const [name, value] of Object.entries(attributes)) {
      if (node.known[name] !== value) node.setAttribute(name, (node.known[name] = value));
    }
  }

  // Shapes keep their element by name where they have one, since the others come and go.
  function fill(group, shapes) {
    const spare = [...group.children];
    const take = (name) => {
      const place = spare.findIndex((node) => node.known.class === name);
      return place < 0 ? svg("path") : spare.splice(place, 1)[0];
    };
    const nodes = shapes.map(({ name, path, line, fillcolor, fillrule, opacity }) => {
      const node = take(name ?? "");
      put(node, {
        "class": name ?? "",
        "d": path,
        "fill": fillcolor ?? "none",
        "fill-rule": fillrule ?? "evenodd",
        "fill-opacity": opacity ?? 1,
        "stroke": line.color,
        "stroke-width": line.width,
        "stroke-dasharray": line.dash?.replaceAll("px", "") ?? "none",
        "vector-effect": "non-scaling-stroke",
      });
      return node;
    });
    spare.forEach((node) => node.remove());
    nodes.forEach((node, place) => group.children[place] === node || group.insertBefore(node, group.children[place]));
  }

  function draw(plot) {
    const shapes = plot.layout?.meta?.underlay;
    const subplot = plot._fullLayout?._plots?.xy;
    if (!shapes || !subplot?.plot) return plot.underlay?.remove();
    // Inside the traces' own group, which plotly clips, and moves while the user drags.
    const parent = subplot.plot.node();
    const group = (plot.underlay ??= svg("g"));
    if (parent.firstChild !== group) parent.prepend(group);
    const [[x, across], [y, up]] = [subplot.xaxis, subplot.yaxis].map((axis) => {
      const scale = (axis.l2p(axis.range[1]) - axis.l2p(axis.range[0])) / (axis.range[1] - axis.range[0]);
      return [axis.l2p(axis.range[0]) - scale * axis.range[0], scale];
    });
    put(group, { class: "underlay", transform: `matrix(${across} 0 0 ${up} ${x} ${y})` });
    put(group, { "stroke-linecap": "round", "stroke-linejoin": "round" });
    fill(group, shapes);
  }

  // Everything that our pages add to a plot.
  function attach(plot) {
    const redraw = () => {
      draw(plot);
      lettering.draw(plot);
    };
    for (const event of ["afterplot", "react", "relayout"]) plot.on(`plotly_${event}`, redraw);
    plot.on("plotly_relayouting", () => lettering.draw(plot));
    camera.attach(plot);
    redraw();
  }

  return { attach };
})();
