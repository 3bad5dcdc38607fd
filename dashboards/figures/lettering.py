"""What is written on a map: names, the scale bar and the data's credits."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.places import site_labels
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.map_data import CLOSED_COLOUR, ROUTE_COLOUR, MapData
from paretorisk.dashboards.figures.placing import LabelPlacer, Name
from paretorisk.dashboards.figures.viewport import Viewport
from paretorisk.scenario import Point
from paretorisk.what_ifs.naming import stretch_of
from paretorisk.wording import number

LETTERING = "lettering"
"""The name of the annotations and shapes that assets/lettering.js replaces on our own pages."""

NAMED_NODES = 40
"""A network with no more nodes than this has room for all their names."""

MOST_OF_A_KIND = 60
"""Names of sites, or of streets. Placing takes time in the square of their number."""

REGION_GAPS = (14, 35, 60, 90, 120)
"""A region's name has a line to it, so that it can stand clear of the routes, which run where risk is."""

STREET_ROOM = 9
"""Pixels kept clear around a street's name, so that the names do not bury the map."""

BUSY_PIXELS = 8
CREDIT_LETTERS = 80


def _ruler(atlas: Atlas) -> tuple[float, str]:
    """One unit of the page, and what that is measured in."""
    return (atlas.km_per_unit, "km") if atlas.km_per_unit else (atlas.coordinate_per_unit, "units")


def scale_bar(atlas: Atlas, longest: float) -> tuple[float, str]:
    """The length on the page, and the text, of a bar of 1, 2 or 5 times a power of ten."""
    per_unit, unit = _ruler(atlas)
    power = 10.0 ** math.floor(math.log10(longest * per_unit))
    length = max((step for step in (2, 5) if step * power <= longest * per_unit), default=1) * power
    text = f"{number(1000 * length)} m" if unit == "km" and length < 1 else f"{number(length)} {unit}"
    return length / per_unit, text


def _regions(atlas: Atlas, data: MapData) -> Iterator[Name]:
    notes: dict[int, str] = {} if data.region is None else {data.region: ""}
    notes |= dict.fromkeys(atlas.region_places(data.caps), "Capped: ")
    if (worst := data.shading.worst) is not None:
        notes = {worst: ""} | notes | {worst: "Worst, capped: " if notes.get(worst) else "Worst: "}
    for region in sorted(notes, key=lambda region: region != data.region)[:MOST_OF_A_KIND]:
        colour = style.SELECTED_COLOUR if region == data.region else style.RISK_COLOURS[-1]
        text = notes[region] + atlas.region_title(region)
        yield Name(text, atlas.region_middles[region], colour, 10, bold=True, gaps=REGION_GAPS)


def _sites(atlas: Atlas, data: MapData) -> Iterator[Name]:
    """Each site once, and in a small network the other nodes too."""
    scenario = atlas.scenario
    few = len(scenario.nodes) <= NAMED_NODES
    texts: dict[Point, str] = {}  # One junction may be several nodes.
    for node, text in site_labels(scenario, data.shipment, every_node=few).items():
        if node in atlas.positions:
            texts.setdefault(atlas.positions[node], text)
    for position, text in list(texts.items())[:MOST_OF_A_KIND]:
        yield Name(text, atlas.on_page([position])[0], style.INK, 10 + few, bold=not few)


def _streets(atlas: Atlas, links: Sequence[int], weights: Floats, colour: str) -> Iterator[Name]:
    """The streets of some links, weightiest first, each at the link nearest to its centre."""
    members: dict[str, list[int]] = defaultdict(list)
    for link in links:
        if atlas.lines[link] and (street := atlas.street(link)):
            members[street].append(link)
    for street in sorted(members, key=lambda street: -weights[members[street]].sum())[:MOST_OF_A_KIND]:
        middles = atlas.link_middles[members[street]]
        central = np.linalg.norm(middles - middles.mean(axis=0), axis=1).argmin()
        yield Name(street, middles[central], colour, 10, gaps=(4,), room=STREET_ROOM)


def _names(atlas: Atlas, data: MapData) -> list[Name]:
    """The most important first."""
    driven = np.max(data.trucks, axis=0)
    banned = set(data.bans)
    others = atlas.link_places(link for link in data.closed if stretch_of(link) not in banned)
    closed = list(_streets(atlas, others, atlas.link_spans, CLOSED_COLOUR))
    bans = enumerate(atlas.stretch_middles(data.bans[:MOST_OF_A_KIND]), 1)
    streets = _streets(
        atlas, np.flatnonzero(driven).tolist(), np.sqrt(driven) * atlas.link_spans, ROUTE_COLOUR
    )
    names = [
        *(Name(str(number), middle, CLOSED_COLOUR, 12, bold=True, gaps=(6, 14)) for number, middle in bans),
        *_regions(atlas, data),
        *(name._replace(text=f"Closed: {name.text}", room=3) for name in closed),
        *_sites(atlas, data),
        *streets,
    ]
    return [name for name in names if not np.isnan(name.places).any()]


def _busy(atlas: Atlas, data: MapData, usual: float) -> Floats:
    """Places along the routes, a few pixels apart, that a name should not hide."""
    starts, ends, links = atlas.segments
    driven = np.any(data.trucks, axis=0)[links]
    places = np.vstack([starts[driven] + share * (ends - starts)[driven] for share in (0, 0.25, 0.5, 0.75)])
    return np.asarray(np.unique((places * usual / BUSY_PIXELS).round(), axis=0) * BUSY_PIXELS / usual)


def credit_notes(atlas: Atlas) -> list[dict[str, Any]]:
    """The credits, in the map's lower right corner."""
    lines = [line for credit in atlas.scenario.credits for line in textwrap.wrap(credit, CREDIT_LETTERS)]
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"}
    look = {"align": "right", "font": {"size": 9}, "bgcolor": "rgba(255,255,255,0.75)", "showarrow": False}
    return (
        [{"text": "<br>".join(map(style.plain, lines)), "name": LETTERING} | corner | look] if lines else []
    )


def lettering(atlas: Atlas, data: MapData, view: Viewport) -> dict[str, Any]:
    """What to write at any zoom on a map that opens on `view`, as assets/lettering.js reads it."""
    placer, labels = LabelPlacer(view, _busy(atlas, data, view.scale)), []
    for name in _names(atlas, data):
        if label := placer.place(name):
            x, y = label.place.round().tolist()
            look = {"colour": name.colour, "size": name.size, "bold": name.bold, "led": len(name.gaps) > 1}
            where = {"x": x, "y": y, "side": label.side.tolist(), "gap": label.gap, "from": label.least_scale}
            labels.append({"lines": list(map(style.plain, label.lines))} | where | look)
    credits = list(map(style.plain, atlas.scenario.credits))
    return {"labels": labels, "credits": credits, "ruler": None if atlas.schematic else _ruler(atlas)}
