"""The card above the map: the road and the region that were pointed out, and their what-ifs."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures.finding import twins
from paretorisk.dashboards.figures.map_data import MapData
from paretorisk.dashboards.page.draft import Draft
from paretorisk.dashboards.page.what_ifs import road_title
from paretorisk.dashboards.session.library import Site
from paretorisk.plan import Plan
from paretorisk.what_ifs.naming import stretch_of
from paretorisk.wording import count, number


def road_links(site: Site, road: str | None) -> list[int]:
    """The links of a street, or those of a link's stretch with all that are drawn on top of it."""
    places = site.atlas.link_places(site.streets.find(road) if road else ())
    if len({stretch_of(site.scenario.links[place].id) for place in places}) != 1:
        return places
    return list(dict.fromkeys([*places, *twins(site.atlas, places[0])]))


def _trucks(site: Site, data: MapData, plans: Sequence[Plan]) -> str:
    """The plans' trucks on the road, whichever shipment the map is kept to."""
    most = [int(site.atlas.trucks_on_links(plan.dispatches)[list(data.road)].max()) for plan in plans] or [0]
    facts = f"up to {count(most[-1], 'truck')}" if most[-1] else "no trucks"
    if data.shipment is not None:
        facts += f" of all shipments, {int(data.trucks[-1][list(data.road)].max()):,} of {data.shipment}"
    return facts + f" · {most[0]:,} in {data.shading.sides.before}" * (len(most) > 1)


def _road(site: Site, road: str, data: MapData, draft: Draft, plans: Sequence[Plan]) -> html.Div:
    ids = [site.scenario.links[place].id for place in data.road]
    street = site.atlas.street(data.road[0])
    whole = set(site.streets.find(street)) if street else set()
    closures = [each for each in draft.close if not set(ids).isdisjoint(site.streets.find(each))]
    closed, buttons = set(data.closed), []
    if closures:
        buttons.append(parts.button("Reopen", draft.reopening(*closures), "button small", id="reopen"))
    if not closed.issuperset(ids) and whole != set(ids):
        stretches = draft.closing(*map(stretch_of, ids))
        buttons.append(parts.button("Close this stretch", stretches, "button small", id="close-stretch"))
    if not closed.issuperset(whole):
        buttons.append(
            parts.button("Close the street", draft.closing(street), "button small", id="close-street")
        )
    facts = _trucks(site, data, plans)
    title = html.Span([html.B(road_title(site, road)), f" · {facts}"], className="about")
    return html.Div([title, html.Div(buttons, className="row")], className="line", id="spot-road")


def _region(site: Site, place: int, data: MapData, draft: Draft) -> html.Div:
    region, shading = site.scenario.regions[place], data.shading
    facts = [f"risk {number(float(shading.risks[place]), 4)}"] if data.strokes else []
    if shading.before is not None:
        facts.append(f"{number(float(shading.before[place]), 4)} in {shading.sides.before}")
    if (residents := site.scenario.populations.get(region)) is not None:
        facts.append(count(round(residents), "resident"))
    if region in draft.caps:
        facts.append(f"capped at {number(draft.caps[region])}")
    title = html.Span(
        [html.B(site.atlas.region_title(place)), *(f" · {fact}" for fact in facts)], className="about"
    )
    box = dcc.Input(id="cap-box", name="cap", type="text", placeholder="risk, or 80%", className="box")
    label = html.Label(
        "Cap at", htmlFor="cap-box", title="An amount of risk, or a share of its risk in this plan"
    )
    controls = [label, box, parts.action("Cap", "edit-request", "cap", "button small", id="cap-go")]
    return html.Div([title, html.Div(controls, className="row ask")], className="line", id="spot-region")


def spot_card(
    site: Site, road: str | None, data: MapData, draft: Draft, plans: Sequence[Plan]
) -> html.Aside | None:
    """Nothing, unless the map points something out."""
    if data.region is None and not data.road:
        return None
    about: dict[str, Any] = {"aria-label": "Put this card away"}
    lines = [
        _road(site, road, data, draft, plans) if road and data.road else None,
        None if data.region is None else _region(site, data.region, data, draft),
        parts.button("✕", {"road": None, "region": None}, "drop", **about),
    ]
    return html.Aside(lines, className="spot", role="status")
