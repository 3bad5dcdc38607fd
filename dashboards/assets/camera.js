// The camera button. Plotly would draw the figure afresh, without what our scripts draw under and over it, so
// its picture is stacked between copies of those layers.
window.camera = (() => {
  const SHARPNESS = 2;
  const LOOKS = ["fill", "stroke", "stroke-width", "paint-order", "font-family", "font-size", "font-weight"];
  const svg = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);

  async function image(source) {
    const loaded = Object.assign(new Image(), { src: source });
    await loaded.decode();
    return loaded;
  }

  // A picture has no style sheet, so each element takes its looks along.
  function copyOf(layer) {
    const copy = layer.cloneNode(true);
    const originals = layer.querySelectorAll("*");
    copy.querySelectorAll("*").forEach((node, i) => {
      const looks = getComputedStyle(originals[i]);
      LOOKS.forEach((name) => node.setAttribute(name, looks.getPropertyValue(name)));
    });
    return copy;
  }

  function sheet(layer, width, height) {
    const root = svg("svg");
    const size = { width: SHARPNESS * width, height: SHARPNESS * height, viewBox: `0 0 ${width} ${height}` };
    Object.entries(size).forEach(([name, value]) => root.setAttribute(name, value));
    root.append(copyOf(layer));
    return image(`data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(root))}`);
  }

  async function picture(plot) {
    const { width, height, _size: { l, t, w, h } } = plot._fullLayout;
    const canvas = Object.assign(document.createElement("canvas"), { width: SHARPNESS * width, height: SHARPNESS * height });
    const pen = canvas.getContext("2d");
    pen.scale(SHARPNESS, SHARPNESS);
    pen.fillStyle = "white";
    pen.fillRect(0, 0, width, height);
    const clear = plot.underlay?.isConnected ? { paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)" } : {};
    const figure = { data: plot.data, layout: { ...plot.layout, ...clear }, config: plot._context };
    if (plot.underlay?.isConnected) pen.drawImage(await sheet(plot.underlay, w, h), l, t, w, h);
    pen.drawImage(await image(await Plotly.toImage(figure, { width, height, scale: SHARPNESS })), 0, 0, width, height);
    for (const layer of [plot.lettering, plot.marks].filter((each) => each?.isConnected)) {
      pen.drawImage(await sheet(layer, width, height), 0, 0, width, height);
    }
    return new Promise((resolve) => canvas.toBlob(resolve));
  }

  async function save(plot) {
    const href = URL.createObjectURL(await picture(plot));
    const download = `paretorisk-${plot.layout.meta?.lettering ? "map" : "figure"}.png`;
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  function attach(plot) {
    const intercept = (event) => {
      if (!event.target.closest('.modebar-btn[data-title^="Download"]')) return;
      event.stopPropagation();
      save(plot);
    };
    plot.addEventListener("click", intercept, { capture: true });
  }

  return { attach };
})();
