"""Clicks and typed text that need the scenario before they can become a change of address."""

import difflib
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures.detail_rows import finding
from paretorisk.dashboards.figures.finding import link_at, region_at
from paretorisk.dashboards.figures.on_tiles import page_place
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.typed import typed_bound, typed_rise, typed_share
from paretorisk.dashboards.page.what_ifs import risk_words
from paretorisk.dashboards.session.library import Site
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.plan import Plan
from paretorisk.what_ifs.naming import listed, stretch_of
from paretorisk.what_ifs.spelling import unaccented

_PRINTED = re.compile(r"(?:.*, )?link (.+)|Region (.+)|.* \((.+)\)")
"""How the page writes an id: "High St, link 7", "Region 12" and "Old Town (12)"."""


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
    if not (site.regions.find(text) or site.streets.find(text)) and (printed := _PRINTED.fullmatch(text)):
        text = next(filter(None, printed.groups()))
    regions = site.atlas.region_places(site.regions.find(text))
    if len(regions) > 1:
        namesakes = listed(site.atlas.region_names[i] for i in regions)
        raise InputError(f"several regions have that name; give the id of one: {namesakes}")
    road = text if site.streets.find(text) else None
    if regions:
        return finding("region", site.scenario.regions[regions[0]]) | {"road": road}
    if road:
        return finding("road", road)
    names = {name: finding("road", name) for name in site.streets.index.names.values()}
    names |= {
        name: finding("region", each)
        for name, each in zip(site.atlas.region_names, site.scenario.regions, strict=True)
    }
    close = [name for name in names if text and unaccented(text) in unaccented(name)]
    if len(close) == 1:
        return names[close[0]]
    close = close or difflib.get_close_matches(text[:100], names)
    raise InputError(
        f"no street or region is called {quoted(text)}"
        + (f"; did you mean {listed(close)}?" if close else "")
    )


def _also(site: Site, text: str) -> str:
    """What to say of a street that was found as it is spelt, if others differ only in their accents."""
    found = site.streets.find(text)
    others = [name for name in site.streets.index.alike(text) if site.streets.find(name) != found]
    return f"There is also {listed(map(quoted, others))}." if found and others else ""


def _as_amount(scene: Scene, text: str, amount: float, usual: float) -> str:
    """What to say of a number without a percent sign that may have been meant to have one."""
    if text.endswith("%") or (amount < 1 and amount <= usual):
        return ""
    return f"{text} is taken as an amount of risk: {risk_words(scene, amount)}. For a share, type it with %."


def _capped(scene: Scene, text: str) -> tuple[parts.Change, str]:
    atlas, region = scene.site.atlas, scene.view.region or ""
    places = atlas.region_places([region])
    risks = [float(atlas.risks.of(plan)[place]) for plan in scene.on_map for place in places]
    cap = typed_bound(text, [*risks, scene.draft.caps.get(region, 0.0)])
    share = typed_share(text.lstrip("+-")) if text.endswith("%") else None
    if share is not None and risks:
        cap = float(f"{risks[-1] * {'+': 1 + share, '-': 1 - share}.get(text[0], share):.12g}")
    if cap is None or not 0 <= cap < math.inf:
        shares = ", or a share of that in this plan such as 80%" * bool(risks)
        raise InputError(f"a cap is an amount of risk such as 0.005{shares}")
    return scene.draft.capping(region, cap), _as_amount(scene, text, cap, 2 * max(risks, default=math.inf))


def _rise(scene: Scene, text: str) -> tuple[parts.Change, str]:
    if scene.baseline is None:
        raise InputError("a rise is measured from a baseline: choose one in the Baseline menu first")
    risks, before = scene.site.atlas.risks, scene.baseline.plan
    rises = [each for plan in scene.on_map for each in risks.of(plan) - risks.of(before)]
    if (rise := typed_rise(text, rises)) is None:
        raise InputError("the rise must be an amount of risk such as 0.001, or a percentage such as 10%")
    remark = "" if isinstance(rise, str) else _as_amount(scene, text, rise, before.max_risk)
    return {"rise": str(rise)}, remark


def edited(scene: Scene, verb: str, fields: Mapping[str, Any]) -> tuple[parts.Change, str]:
    """The change that a control asks for, and anything to say of it.

    `fields` has the box named as the verb, or where a click was.
    """
    text = str(fields.get(verb, "")).strip()
    if verb == "baseline":
        return {"baseline": scene.shown.key}, ""
    if verb == "click":
        return _clicked(scene.site, scene.on_map, fields), ""
    if verb == "bar":
        return finding("region", scene.site.scenario.regions[int(text)]), ""
    if verb == "find":
        return _found(scene.site, text), _also(scene.site, text)
    return _capped(scene, text) if verb == "cap" else _rise(scene, text)
