// A map's names, scale bar and credits, drawn anew for each size and zoom; see lettering.py.
window.lettering = (() => {
  const BAR_PIXELS = 110;
  const CREDIT_SIZE = 9;
  const ink = "#16283c";
  const gauge = document.createElement("canvas").getContext("2d");

  // All text in a figure is escaped, as for plotly.
  const unescaped = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");

  function add(parent, tag, attributes) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    return parent.appendChild(node);
  }

  function write(parent, text, attributes) {
    const halo = { "stroke": "white", "stroke-width": 3.5, "stroke-opacity": 0.92, "stroke-linejoin": "round" };
    add(parent, "text", { ...halo, "paint-order": "stroke", ...attributes }).textContent = text;
  }

  // Measuring the text itself would lay the whole page out again for each name.
  function width(plot, text, size, bold) {
    gauge.font = `${bold ? 700 : 400} ${size}px ${plot._fullLayout.font.family}`;
    return gauge.measureText(text).width;
  }

  // Between the figure's coordinates and pixels in the plot. `scale` is pixels per unit of the page.
  function projection(plot) {
    const { xaxis, yaxis, map, _size: { l, t, w, h } } = plot._fullLayout;
    const tiles = map?._subplot?.map;
    if (tiles) {
      const [from, to] = plot.layout.meta.lettering.span; // One unit of the page.
      const pixels = (place) => [l + tiles.project(place).x, t + tiles.project(place).y];
      const place = ([x, y]) => tiles.unproject([x - l, y - t]).toArray();
      return { pixels, place, scale: tiles.project(from).dist(tiles.project(to)) };
    }
    if (!xaxis?.range) return null;
    const [[x0, x1], [y0, y1]] = [xaxis.range, yaxis.range];
    return {
      pixels: ([x, y]) => [l + (w * (x - x0)) / (x1 - x0), t + (h * (y1 - y)) / (y1 - y0)],
      place: ([x, y]) => [x0 + ((x - l) * (x1 - x0)) / w, y1 - ((y - t) * (y1 - y0)) / h],
      scale: w / (x1 - x0),
    };
  }

  function names(plot, group, labels, { pixels, scale }) {
    const { l, t, w, h } = plot._fullLayout._size;
    const taken = [];
    for (const { lines, x, y, side, gap, led, from, colour, size, bold } of labels) {
      const [across, down] = pixels([x, y]);
      if (from > scale || across < l || across > l + w || down < t || down > t + h) continue;
      const texts = lines.map(unescaped);
      const [half, tall] = [Math.max(...texts.map((text) => width(plot, text, size, bold))) / 2, 1.15 * size];
      const wished = across + side[0] * (gap + half);
      const middle = Math.max(l + half, Math.min(l + w - half, wished));
      // Pushed in from the edge, it would cover its own place.
      const pushed = !side[1] && Math.abs(middle - wished) > gap / 2 && Math.abs(middle - across) < half + 4;
      const [up, high] = [pushed ? 1 : side[1], tall * texts.length];
      const top = Math.max(t, Math.min(t + h - high, down - up * ((pushed ? 6 : gap) + high / 2) - high / 2));
      // The edges may have pushed it onto another name.
      if (taken.some(([x, y, wide, deep]) => Math.abs(x - middle) < wide + half && y < top + high && top < y + deep)) continue;
      taken.push([middle, top, half, high]);
      if (led) {
        const end = [Math.max(middle - half - 2, Math.min(middle + half + 2, across)), Math.max(top, Math.min(top + high, down))];
        add(group, "path", { "d": `M${across},${down}L${end}`, "stroke": "white", "stroke-width": 3 });
        add(group, "path", { d: `M${across},${down}L${end}`, stroke: colour });
      }
      const name = add(group, "g", { "class": "name", "fill": colour, "font-size": size, "font-weight": bold ? 700 : 400 });
      texts.forEach((text, i) => write(name, text, { "x": middle, "y": top + tall * (i + 0.8), "text-anchor": "middle" }));
    }
  }

  function scaleBar(plot, group, [perUnit, unit], { scale }) {
    const { l, t, w } = plot._fullLayout._size;
    const most = (Math.min(BAR_PIXELS, w / 3) / scale) * perUnit;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = ([5, 2].find((step) => step * power <= most) ?? 1) * power;
    const [x, y, long] = [l + 8, t + 12, (length / perUnit) * scale];
    if (!(long > 0)) return;
    const d = `M${x},${y - 4}v4h${long}v-4`;
    add(group, "path", { d, "fill": "none", "stroke": "white", "stroke-width": 4 });
    add(group, "path", { d, "class": "scale-bar", "fill": "none", "stroke": ink, "stroke-width": 1.5 });
    const [value, name] = unit === "km" && length < 1 ? [1000 * length, "m"] : [length, unit];
    const text = `${value.toLocaleString("en", { maximumSignificantDigits: 3 })} ${name}`;
    write(group, text, { "class": "scale-text", "x": x + long + 5, "y": y + 1, "fill": ink, "font-size": 11 });
  }

  function credit(plot, group, credits) {
    const { l, t, w, h } = plot._fullLayout._size;
    const lines = [];
    for (const word of unescaped(credits.join(" · ")).split(/\s+/).filter(Boolean)) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && width(plot, longer, CREDIT_SIZE) < w - 8) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    const foot = t + h - (plot.layout.map ? 38 : 3); // Tiles have their own credit in the corner.
    lines.forEach((line, i) => {
      const place = { x: l + 4, y: foot - (lines.length - 1 - i) * (CREDIT_SIZE + 2) };
      write(group, line, { "class": "credit", ...place, "fill": "#5a6a7c", "font-size": CREDIT_SIZE });
    });
  }

  function draw(plot) {
    const given = plot.layout?.meta?.lettering;
    const view = given && plot._fullLayout?._size && projection(plot);
    plot.lettering?.remove();
    if (!view) return;
    const group = (plot.lettering = add(plot._fullLayout._toppaper.node(), "g", {
      "class": "lettering",
      "font-family": plot._fullLayout.font.family,
      "pointer-events": "none",
    }));
    names(plot, group, given.labels, view);
    if (given.ruler) scaleBar(plot, group, given.ruler, view);
    credit(plot, group, given.credits);
  }

  return { draw, projection };
})();
