// Clicks, keys, the server's orders, and asking for news while a sweep runs.
(() => {
  const POLL_MILLISECONDS = 700;
  const set = (id, props) => dash_clientside.set_props(id, props);
  const byId = (id) => document.getElementById(id);
  const poll = () => set("tick", { data: performance.now() });
  let lastRun = null;

  function notify(text) {
    set("notice-text", { children: text });
    set("notice", { className: text ? "shown" : "" });
  }

  // Dash only logs a request that fails, which would leave a page that seems to ignore its user.
  const plainFetch = window.fetch;
  window.fetch = async (resource, options) => {
    if (!String(resource).includes("_dash-update-component")) return plainFetch(resource, options);
    try {
      const response = await plainFetch(resource, options);
      if (response.status >= 500) notify("Something went wrong. The terminal that runs the dashboard says what.");
      return response;
    } catch (error) {
      set("banner", { className: "" });
      notify("The dashboard has stopped. Start it again with paretorisk explore, and reload this page.");
      throw error;
    }
  };

  // A tile that cannot be fetched makes plotly give up on the figure for good, which would leave the map of an
  // earlier plan on show. The page starts afresh without tiles.
  addEventListener("unhandledrejection", ({ reason }) => {
    if (reason?.message !== "Map error." || address.read().tiles) return;
    address.change({ tiles: "failed" });
    location.reload();
  });

  document.addEventListener("click", ({ target }) => {
    const control = target.closest("button");
    for (const menu of document.querySelectorAll("details.menu[open]")) {
      if (!menu.contains(target) || control?.matches(".item")) menu.open = false;
    }
    if (control?.dataset.set) address.change(JSON.parse(control.dataset.set) ?? {});
    if (control?.dataset.action) {
      set(control.dataset.action, { data: { value: control.dataset.value, time: performance.now() } });
    }
    if (control?.id === "form-cancel") byId("form").close();
    if (control?.id === "dismiss") notify("");
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") document.querySelectorAll("details.menu").forEach((menu) => (menu.open = false));
    const busy = event.target.closest("input, dialog, [role=slider], .ag-root") || event.altKey || event.metaKey;
    const button = { ArrowLeft: "previous", ArrowRight: "next" }[event.key];
    if (button && !busy) byId(button)?.click();
  });

  address.onChange((query) => {
    if (query.run !== lastRun) poll();
    lastRun = query.run;
  });

  // Plotly loads after the page.
  function whenDrawn(id, ...listeners) {
    const plot = document.querySelector(`#${id} .js-plotly-plot`);
    if (plot?.on) listeners.forEach((listener) => listener(plot));
    else requestAnimationFrame(() => whenDrawn(id, ...listeners));
  }

  const handlers = {
    start() {
      whenDrawn("front-graph", marks.attach, underlay.attach);
      whenDrawn("plan-graph", underlay.attach);
      address.publish();
      // Dash drops an answer once the same question is asked again, so a slow machine must not be hurried.
      setInterval(() => {
        if (byId("banner").matches(".live") && !document.querySelector("._dash-loading-callback")) poll();
      }, POLL_MILLISECONDS);
    },
    obey({ form, formError, notice, change }) {
      if (notice !== undefined) notify(notice);
      set("form-error", { children: formError ?? "" });
      if (form === "open" && !byId("form").open) byId("form").showModal();
      if (form === "close") byId("form").close();
      if (change) address.change(change);
    },
    mark: (marked) => marks.show(marked),
    scale: (scales) => limits.setScales(scales),
    typeLimit: (...texts) => limits.typed(...texts),
    slideLimit: (...steps) => limits.slid(...steps),
    clickPlan: (click) => marks.clickPoint(click),
    clickRow: (cell) => address.select(cell.rowId),
    async clickDispatch(cell) {
      const table = await dash_ag_grid.getApiAsync("plan-table");
      address.change({ shipment: table.getRowNode(cell.rowId).data.shipment, detail: null });
    },
    sort(columns) {
      if (address.read().view !== "table" || !columns?.length) return;
      const sorted = columns.find((column) => column.sort);
      address.change({ sort: sorted && (sorted.sort === "desc" ? "-" : "") + sorted.colId });
      marks.revealRow();
    },
    // Limits are upper ones, so of a brush only the top counts.
    brush([edits]) {
      const axes = document.querySelector("#front-graph .js-plotly-plot").data[0]?.dimensions;
      for (const [attribute, range] of Object.entries(edits)) {
        const place = /^dimensions\[(\d)\]\.constraintrange$/.exec(attribute)?.[1];
        if (place === undefined) continue;
        const { name } = axes[place];
        const top = Math.max(0, ...[range ?? []].flat(Infinity));
        address.change({ [name]: top ? limits.tidy(top, address.LIMITS.indexOf(name)) : null });
      }
    },
  };

  // These callbacks have no outputs, and Dash objects to any value that they return.
  const silent = (handler) => (...values) => void handler(...values);
  const wiring = Object.fromEntries(Object.entries(handlers).map(([name, handler]) => [name, silent(handler)]));
  window.dash_clientside = { ...window.dash_clientside, wiring };
})();
