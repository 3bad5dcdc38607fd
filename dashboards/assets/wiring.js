// Clicks, keys, the server's orders, and asking for news while a sweep runs.
(() => {
  const POLL_MILLISECONDS = 700;
  const [ROAD_REACH, CLICK_SLIP] = [6, 4]; // Pixels.
  const set = (id, props) => dash_clientside.set_props(id, props);
  const byId = (id) => document.getElementById(id);
  const poll = () => set("tick", { data: performance.now() });
  const ask = (store, value, fields) => set(store, { data: { value, fields, time: performance.now() } });
  let lastRuns = null;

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
      if (!menu.contains(target) || control?.matches(".item, .closes")) menu.open = false;
    }
    if (control?.dataset.set) address.change(JSON.parse(control.dataset.set) ?? {});
    if (control?.dataset.action) {
      const boxes = [...(control.closest(".ask")?.querySelectorAll("input[type=text]") ?? [])];
      ask(control.dataset.action, control.dataset.value, Object.fromEntries(boxes.map((box) => [box.name, box.value])));
    }
    if (control?.id === "form-cancel") byId("form").close();
    if (control?.id === "dismiss") notify("");
  });

  // Dash tells of a box that is left only after the click that left it, which must act on the new limit.
  document.addEventListener("change", ({ target }) => {
    if (target.matches(".limit .box input")) handlers.typeLimit(...address.LIMITS.map((name) => byId(`limit-${name}`).value));
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") document.querySelectorAll("details.menu").forEach((menu) => (menu.open = false));
    if (event.key === "Enter" && event.target.matches(".ask input[type=text]")) {
      event.preventDefault();
      event.target.closest(".ask").querySelector("[data-action]").click();
    }
    if (["Enter", " "].includes(event.key) && event.target.matches(".ag-cell")) {
      event.preventDefault();
      const cell = { rowId: event.target.closest(".ag-row").getAttribute("row-id") };
      (event.target.closest("#front-table") ? handlers.clickRow : handlers.clickDetail)(cell);
    }
    const busy = event.target.closest("input, dialog, [role=slider], .ag-root") || event.altKey || event.metaKey;
    const button = { ArrowLeft: "previous", ArrowRight: "next" }[event.key];
    if (button && !busy) byId(button)?.click();
  });

  address.onChange((query) => {
    const runs = JSON.stringify([query.run, query.baseline]);
    if (runs !== lastRuns) poll();
    lastRuns = runs;
    document.body.dataset.view = query.view ?? "";
  });

  // Plotly tells only of clicks on points, and a road or a region may be clicked anywhere. It covers the page
  // while a button is down, so the release is heard on the window.
  function clicksOnMap(plot) {
    let pressed = null;
    plot.addEventListener("pointerdown", (event) => {
      pressed = event.isPrimary && !event.button && event.target.closest(".nsewdrag, canvas") ? event : null;
    }, { capture: true });
    addEventListener("pointerup", ({ clientX, clientY, pointerType }) => {
      const still = pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) <= CLICK_SLIP;
      const view = still && plot.layout.meta?.lettering && lettering.projection(plot);
      pressed = null;
      if (!view) return;
      const box = plot.getBoundingClientRect();
      const reach = (pointerType === "touch" ? 2 * ROAD_REACH : ROAD_REACH) / view.scale;
      const place = view.place([clientX - box.left, clientY - box.top]);
      ask("edit-request", "click", { place, reach, degrees: Boolean(plot.layout.map) });
    }, { capture: true });
  }

  function clicksOnBars(plot) {
    plot.on("plotly_click", ({ points }) => {
      if (plot.layout.meta?.kind === "regions") ask("edit-request", "bar", { bar: points[0].customdata });
    });
  }

  // Plotly loads after the page.
  function whenDrawn(id, ...listeners) {
    const plot = document.querySelector(`#${id} .js-plotly-plot`);
    if (plot?.on) listeners.forEach((listener) => listener(plot));
    else requestAnimationFrame(() => whenDrawn(id, ...listeners));
  }

  const handlers = {
    start() {
      whenDrawn("front-graph", marks.attach, underlay.attach);
      whenDrawn("plan-graph", underlay.attach, clicksOnMap, clicksOnBars);
      address.publish();
      // Dash drops an answer once the same question is asked again, so a slow machine must not be hurried.
      setInterval(() => {
        if (byId("banner").matches(".live") && !document.querySelector("._dash-loading-callback")) poll();
      }, POLL_MILLISECONDS);
    },
    obey({ form, formError, notice, change }) {
      document.querySelector("#baseline-file input").value = ""; // Or choosing the same file again would do nothing.
      if (notice !== undefined) notify(notice);
      set("form-error", { children: formError ?? "" });
      if (form === "open" && !byId("form").open) byId("form").showModal();
      if (form === "close") byId("form").close();
      if (change) address.change(change);
      poll(); // Even a refused file may have opened a run.
    },
    upload: (contents) => contents && notify("Reading the routes…"),
    mark: (marked) => marks.show(marked),
    scale: (scales) => limits.setScales(scales),
    typeLimit: (...texts) => limits.typed(texts, notify),
    slideLimit: (...steps) => limits.slid(steps),
    clickPlan: (click) => marks.clickPoint(click),
    clickRow: ({ rowId }) => rowId !== "baseline" && address.select(rowId),
    async clickDetail(cell) {
      const { go, shipment } = (await dash_ag_grid.getApiAsync("plan-table")).getRowNode(cell.rowId).data;
      address.change(go ?? { shipment, detail: null });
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
        limits.brushed(axes[place].name, Math.max(0, ...[range ?? []].flat(Infinity)));
      }
    },
  };

  // These callbacks have no outputs, and Dash objects to any value that they return.
  const silent = (handler) => (...values) => void handler(...values);
  const wiring = Object.fromEntries(Object.entries(handlers).map(([name, handler]) => [name, silent(handler)]));
  window.dash_clientside = { ...window.dash_clientside, wiring };
})();
