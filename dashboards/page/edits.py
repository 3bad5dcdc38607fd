"""Clicks and typed text that need the scenario before they can become a change of address."""

import difflib
from collections.abc import Mapping
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures.detail_rows import finding
from paretorisk.dashboards.figures.finding import link_at, region_at
from paretorisk.dashboards.figures.on_tiles import page_place
from paretorisk.dashboards.page.baseline import baseline_of
from paretorisk.dashboards.page.selection import Selection
from paretorisk.dashboards.page.typed import typed_number, typed_rise, typed_share
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.page.what_ifs import Draft
from paretorisk.dashboards.session.library import Library, RunEntry, Site
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.plan import Plan
from paretorisk.what_ifs.naming import listed, stretch_of

NEEDS_SCENARIO = "this needs the run's scenario; start the dashboard again with --scenario FOLDER"


def _clicked(site: Site, plans: list[Plan], click: Mapping[str, Any]) -> parts.Change:
    atlas, reach = site.atlas, float(click["reach"])
    place: Floats = np.array(click["place"], dtype=np.float64)
    place = page_place(atlas, place) if click["degrees"] else place
    link = link_at(atlas, place, reach, atlas.trucks_on_links(d for plan in plans for d in plan.dispatches))
    risks = (
        np.sum([atlas.risks.of(plan) for plan in plans], axis=0)
        if plans
        else np.ones(len(atlas.region_names))
    )
    region = region_at(atlas, place, reach, risks)
    return {
        "road": None if link is None else stretch_of(site.scenario.links[link].id),
        "region": None if region is None else site.scenario.regions[region],
    }


def _found(site: Site, text: str) -> parts.Change:
    """A street and a region may have one name, or id. The card then offers both."""
    regions = site.atlas.region_places(site.regions.find(text))
    if len(regions) > 1:
        namesakes = listed(site.atlas.region_names[i] for i in regions)
        raise InputError(f"several regions have that name; give the id of one: {namesakes}")
    road = text if site.streets.find(text) else None
    if regions:
        return finding("region", site.scenario.regions[regions[0]]) | {"road": road}
    if road:
        return finding("road", road)
    names = {name: finding("road", name) for name in site.scenario.link_names.values()}
    names |= {
        name: finding("region", each)
        for name, each in zip(site.atlas.region_names, site.scenario.regions, strict=True)
    }
    close = [name for name in names if text and text.casefold() in name.casefold()]
    if len(close) == 1:
        return names[close[0]]
    close = close or difflib.get_close_matches(text[:100], names)
    raise InputError(
        f"no street or region is called {quoted(text)}"
        + (f"; did you mean {listed(close)}?" if close else "")
    )


def _capped(site: Site, draft: Draft, plans: list[Plan], region: str, text: str) -> parts.Change:
    cap, places = typed_number(text), site.atlas.region_places([region])
    share = typed_share(text.lstrip("+-")) if text.endswith("%") else None
    if share is not None and plans and places:
        factor = {"+": 1 + share, "-": 1 - share}.get(text[0], share)
        cap = float(f"{site.atlas.risks.of(plans[-1])[places[0]] * factor:.12g}")
    if cap is None or cap < 0:
        raise InputError(
            "a cap is an amount of risk such as 0.005, or a share of that in this plan such as 80%"
        )
    return draft.capping(region, cap)


def _rise(library: Library, entry: RunEntry, view: View, text: str) -> parts.Change:
    if baseline_of(library, entry, view) is None:
        raise InputError("a rise is measured from a baseline: choose one in the Baseline menu first")
    if (rise := typed_rise(text)) is None:
        raise InputError("the rise must be an amount of risk such as 0.001, or a percentage such as 10%")
    return {"rise": str(rise)}


def edited(library: Library, view: View, verb: str, fields: Mapping[str, Any]) -> parts.Change:
    """The change that a control asks for. `fields` has the box named as the verb, or where a click was."""
    entry, selection = library.entry(view.run), Selection.of(library, view)
    if verb == "baseline":
        if selection is None:
            raise InputError("no plan is selected")
        return {"baseline": selection.selected.key}
    if entry is None or entry.site is None:
        raise InputError(NEEDS_SCENARIO)
    site, text = entry.site, str(fields.get(verb, "")).strip()
    plans = selection.on_map(view) if selection else []
    if verb == "click":
        return _clicked(site, plans, fields)
    if verb == "bar":
        return finding("region", site.scenario.regions[int(text)])
    if verb == "cap":
        return _capped(site, Draft.of(entry, view), plans, view.region or "", text)
    return _rise(library, entry, view, text) if verb == "rise" else _found(site, text)
