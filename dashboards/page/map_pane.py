"""The map with what the page adds: what-ifs, the place that was clicked, and the note below it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.map_data import MapData
from paretorisk.dashboards.figures.map_figure import map_figure, map_note
from paretorisk.dashboards.page.draft import Draft
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.spot import road_links, spot_card
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import Site
from paretorisk.errors import InputError
from paretorisk.plan import Plan


def known_shipment(site: Site, view: View) -> str | None:
    """The shipment that the address singles out, if the scenario has it."""
    return next((each.id for each in site.scenario.shipments if each.id == view.shipment), None)


def _around(site: Site, asked: str) -> Floats | None:
    kind, _, name = asked.partition(":")
    atlas = site.atlas
    if kind == "region":
        places = atlas.region_middles[atlas.region_places([name])]
    else:
        places = atlas.link_middles[road_links(site, name)]
    places = places[~np.isnan(places[:, 0])]
    return places if len(places) else None


def map_pane(scene: Scene, site: Site, data: MapData, plans: Sequence[Plan], *, tiles: bool) -> Pane:
    """`data` of `plans` under the page's what-ifs, and under those of any other run that it compares."""
    atlas, view = site.atlas, scene.view
    draft = scene.draft if not plans or scene.entry.shares_scenario(scene.shown.entry) else Draft()
    pinned = [each.entry for each in scene.pins.values()] if scene.comparing else []
    drafts = [draft, *(Draft.of(each) for each in pinned if each is not scene.entry)]
    found = scene.front.run.enforcement
    data = replace(
        data,
        closed=list(dict.fromkeys(link for each in drafts for link in each.links(site))),
        caps=list(dict.fromkeys(region for each in drafts for region in each.caps)),
        bans=found.stretches if found and draft.is_applied(scene.entry) else (),
        region=next(iter(atlas.region_places([view.region or ""])), None),
        road=tuple(road_links(site, view.road)),
        around=_around(site, view.around),
    )
    note: list[Any] = [map_note(atlas)]
    if data.shipment is not None:
        everything = parts.button("Show all", {"shipment": None}, "link")
        note = [f"Only the routes of shipment {data.shipment}; the shading is for all. ", everything]
    if data.around is not None:
        note += [" ", parts.button("Whole map", {"around": None}, "link")]
    if tiles and view.tiles_failed:
        tiles = False
        note += [" The tiles could not be fetched. ", parts.button("Try again", {"tiles": None}, "link")]
    try:
        figure = map_figure(atlas, data, tiles=tiles)
    except InputError as error:
        figure, note = map_figure(atlas, data), [*note, f" {words.sentence(str(error))}"]
    card = spot_card(site, view.road, replace(data, closed=draft.links(site)), draft, plans)
    return Pane(figure=figure, note=note, card=card)
