// Each limit has a box in real units and a slider over the front's range. Both follow the address, or else the run.
window.limits = (() => {
  const STEPS = 200; // As SLIDER_STEPS in limits.py. The last one means no limit.
  const shown = {};
  let scales = null;

  // Rounded up to about a slider's step, so that it reads well and never excludes the best plan.
  function tidy(value, index) {
    const { low, high } = scales[index];
    const step = 10 ** Math.floor(Math.log10((high - low) / STEPS || high / STEPS || 1));
    return String(Number((Math.ceil(value / step) * step).toPrecision(12)));
  }

  // As typed.py reads it. NaN if it is no number.
  function numberOf(text) {
    const [, body, multiple] = /^(.*?)([kM]?)$/.exec(text.replace(/[\s'\u2019$€£¥₹]/g, "").replace("\u2212", "-"));
    const grouped = /^[-+]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?$/.test(body);
    const digits = grouped ? body.replaceAll(",", "") : body.replace(/\.(?=\d{3}[.,])/g, "").replace(",", ".");
    return /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(digits) ? Number(digits) * ({ k: 1e3, M: 1e6 }[multiple] ?? 1) : NaN;
  }

  // A limit of the run's own holds until the address lifts it.
  const lifted = (index) => (scales?.[index].own ? "none" : null);

  // A percentage is a change from the reference. The box then shows what it comes to.
  function resolved(text, index) {
    if (!text) return lifted(index);
    const isShare = text.endsWith("%");
    const value = isShare ? (scales?.[index].reference ?? NaN) * (1 + numberOf(text.slice(0, -1)) / 100) : numberOf(text);
    if (!(value >= 0 && value < Infinity)) return undefined;
    return isShare ? String(Number(value.toPrecision(6))) : text;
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
      const text = query[name] === "none" ? "" : (query[name] ?? scales?.[index].own ?? "");
      put(`limit-${name}`, text);
      put(`slider-${name}`, position(text, index));
    });
  }

  // Only a value that `put` did not set comes from the user. One that is refused leaves the limit as it was.
  function edited(kind, values, limitOf, refuse) {
    const change = {};
    address.LIMITS.forEach((name, index) => {
      const id = `${kind}-${name}`;
      if (!(id in shown) || shown[id] === (values[index] ?? "")) return;
      shown[id] = values[index] ?? "";
      const limit = limitOf(shown[id], index);
      if (limit !== undefined) change[name] = limit;
      refuse?.(limit === undefined ? `“${shown[id]}” is not a limit. Type a number such as 1250.5, or a change such as +5%.` : "");
    });
    address.change(change);
    follow(address.read());
  }

  const slid = (step, index) => {
    if (step === STEPS || !scales) return lifted(index);
    const { low, high } = scales[index];
    return tidy(low + ((high - low) * step) / STEPS, index);
  };

  function brushed(name, top) {
    const index = address.LIMITS.indexOf(name);
    address.change({ [name]: top ? tidy(top, index) : lifted(index) });
  }

  function setScales(given) {
    scales = given;
    follow(address.read());
  }

  address.onChange(follow);
  return {
    brushed,
    setScales,
    typed: (texts, refuse) => edited("limit", texts, (text, index) => resolved(text.trim(), index), refuse),
    slid: (steps) => edited("slider", steps, slid),
  };
})();
