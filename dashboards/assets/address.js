// The address is the page's only state. Controls edit it here, at once, so that quick clicks cannot overtake
// one another; the server then draws whatever depends on the fields that changed.
window.address = (() => {
  const LIMITS = ["cost", "max_risk", "total_risk"];
  const MARKED = ["plan", "a", "b"];
  const WHAT_IFS = ["close", "caps", "rise"];
  const ON_MAP = ["shipment", "road", "region"];
  const phone = matchMedia("(max-width: 640px)"); // As in dashboard.css.
  const sent = {};
  const listeners = [];

  const read = () => Object.fromEntries(new URLSearchParams(location.search));
  const shownRun = () => document.getElementById("run-menu-summary")?.textContent;

  // The front is not redrawn for a new selection (marks.js draws over it), except to outline its cell of weights.
  const dependencies = (query) => ({
    "query": Object.keys(query),
    "run-query": ["run", "baseline", ...LIMITS],
    "front-query": ["run", "baseline", "view", "x", "y", "hide", "sort", ...LIMITS].concat(
      query.view === "weights" ? MARKED : [],
    ),
    "plan-query": ["run", "baseline", "compare", "detail", "show", "list", "around", "tiles"].concat(ON_MAP, WHAT_IFS, MARKED, LIMITS),
  });

  function publish() {
    const query = read();
    for (const [store, fields] of Object.entries(dependencies(query))) {
      const data = Object.fromEntries(fields.filter((field) => field in query).map((f) => [f, query[f]]));
      if (phone.matches) data.narrow = "1"; // Not in the address, which may be opened on any screen.
      if (sent[store] !== JSON.stringify(data)) {
        sent[store] = JSON.stringify(data);
        dash_clientside.set_props(store, { data });
      }
    }
    listeners.forEach((listener) => listener(query));
  }

  function change(fields) {
    const query = new URLSearchParams(location.search);
    const before = query.toString();
    // What-ifs in the address are edits to one run's own.
    if ("run" in fields && fields.run !== (query.get("run") ?? shownRun())) WHAT_IFS.forEach((field) => query.delete(field));
    for (const [field, value] of Object.entries(fields)) {
      if (value === null || value === undefined || value === "") query.delete(field);
      else query.set(field, value);
    }
    if (query.toString() === before) return;
    history.pushState(null, "", query.toString() ? `?${query}`.replaceAll("%40", "@") : location.pathname);
    publish();
  }

  // `key` is a plan's key, with @RUN added where the plan may belong to another run.
  function select(key) {
    const [plan, run] = String(key).split("@");
    change({ plan, compare: null, ...(run ? { run } : {}) });
  }

  addEventListener("popstate", publish);
  phone.addEventListener("change", publish);
  return { LIMITS, read, publish, change, select, onChange: (listener) => listeners.push(listener) };
})();
