// Each limit has a box in real units and a slider over the front's range. Both follow the address.
window.limits = (() => {
  const STEPS = 200; // As SLIDER_STEPS in layout.py. The last one means no limit.
  const shown = {};
  let scales = null;

  // Rounded up to about a slider's step, so that it reads well and never excludes the best plan.
  function tidy(value, index) {
    const { low, high } = scales[index];
    const step = 10 ** Math.floor(Math.log10((high - low) / STEPS || high / STEPS || 1));
    return String(Number((Math.ceil(value / step) * step).toPrecision(12)));
  }

  // As typed.py reads it, near enough for a slider.
  function numberOf(text) {
    const grouped = /^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text);
    const digits = grouped ? text.replaceAll(",", "") : text.includes(",") ? text.replaceAll(".", "").replace(",", ".") : text;
    return Number(digits.replace(/[ ']/g, "").replace("\u2212", "-") || NaN);
  }

  // A percentage is a change from the point of comparison. The box then shows what it comes to.
  function resolved(text, index) {
    const percent = text.endsWith("%") && scales ? numberOf(text.slice(0, -1).trim()) : NaN;
    if (!(percent >= -100)) return text;
    return String(Number((scales[index].reference * (1 + percent / 100)).toPrecision(10)));
  }

  function position(text, index) {
    const value = numberOf(text);
    if (!text || !scales || Number.isNaN(value)) return STEPS;
    const { low, high } = scales[index];
    return value >= high ? STEPS : Math.max(0, Math.floor((STEPS * (value - low)) / (high - low || 1) + 1e-6));
  }

  function put(id, value) {
    if (shown[id] === value) return;
    shown[id] = value;
    dash_clientside.set_props(id, { value });
  }

  function follow(query) {
    address.LIMITS.forEach((name, index) => {
      put(`limit-${name}`, query[name] ?? "");
      put(`slider-${name}`, position(query[name] ?? "", index));
    });
  }

  // Only a value that `put` did not set comes from the user.
  function edited(kind, values, limitOf) {
    const change = {};
    address.LIMITS.forEach((name, index) => {
      const id = `${kind}-${name}`;
      if (!(id in shown) || shown[id] === (values[index] ?? "")) return;
      shown[id] = values[index] ?? "";
      change[name] = limitOf(shown[id], index);
    });
    address.change(change);
    follow(address.read());
  }

  const slid = (step, index) => {
    if (step === STEPS || !scales) return null;
    const { low, high } = scales[index];
    return tidy(low + ((high - low) * step) / STEPS, index);
  };

  function setScales(given) {
    scales = given;
    follow(address.read());
  }

  address.onChange(follow);
  return {
    tidy,
    setScales,
    typed: (...texts) => edited("limit", texts, (text, index) => resolved(text.trim(), index)),
    slid: (...steps) => edited("slider", steps, slid),
  };
})();
