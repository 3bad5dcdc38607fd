"""The map of the page, the report and a notebook: its frame, its keys and what can be pointed at."""

from collections import defaultdict
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.places import node_name
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import PAGE, Atlas
from paretorisk.dashboards.figures.crowds import noting, uncrowded
from paretorisk.dashboards.figures.lettering import NAMED_NODES, lettering
from paretorisk.dashboards.figures.map_data import CLOSED_KEY, SITE_COLOUR, MapData, Shading
from paretorisk.dashboards.figures.map_layers import discs, layers
from paretorisk.dashboards.figures.on_axes import on_axes
from paretorisk.dashboards.figures.on_tiles import on_tiles
from paretorisk.dashboards.figures.sketching import Sketcher
from paretorisk.dashboards.figures.style import Figure, Trace
from paretorisk.dashboards.figures.underlay import PLAIN_DOTS
from paretorisk.dashboards.figures.viewport import Viewport

USUAL_PIXELS = 420
"""The map's usual height, for which the discs are sized. They grow and shrink with it."""

HOVER_LINKS = 300
"""So many links, spread over those in use, can be pointed at. All of a city's would hide its regions."""

KEY_LETTERS = 46
"""A longer title would not fit along the colour bar in one line."""

SURROUNDINGS = 0.12
"""A map of something that was looked for shows at least this share of the usual one around it."""


def _dots(places: Floats, texts: list[str], marker: dict[str, Any] | None = None) -> Trace:
    """Places to point at. With no marker they are unseen, and cost nothing to draw."""
    x, y = places.reshape(-1, 2).round().T.tolist()
    hover = {"hovertext": texts, "hoverinfo": "text", "showlegend": False}
    look: dict[str, Any] = {"mode": "markers", "marker": marker} if marker else {"mode": "none"}
    return {"type": "scatter", "x": x, "y": y} | look | hover


def _region_dots(atlas: Atlas, shading: Shading, only: list[int] | None) -> Trace:
    """An unseen place to point at in each region, or in `only` some."""
    regions = [*discs(atlas, shading), *atlas.rings] if only is None else only
    texts = [shading.words(i, atlas.region_names[i]) for i in regions]
    return _dots(atlas.region_middles[regions], texts) | {"name": "regions"}


def _link_dots(atlas: Atlas, data: MapData) -> Trace:
    """Unseen places on the routes that tell their trucks."""
    used = np.flatnonzero(np.any(data.trucks, axis=0) & ~np.isnan(atlas.link_middles[:, 0]))
    links = used[:: len(used) // HOVER_LINKS + 1].tolist()
    names = [atlas.street(i) or f"Link {atlas.scenario.links[i].id}" for i in links]
    texts = [f"<b>{style.plain(name)}</b><br>{data.words(i)}" for name, i in zip(names, links, strict=True)]
    return _dots(atlas.link_middles[links], texts) | {"name": "links"}


def _site_dots(atlas: Atlas, only: str | None, size: int) -> list[Trace]:
    """The sites themselves, which may lie off the road."""
    texts = {}
    for site, shipments in atlas.sites(only).items():
        name = node_name(atlas.scenario, getattr(shipments[0], site.end))
        facts = filter(None, [site.gap and f"{site.gap} from where it joins the road", site.notes])
        texts[site.position] = "<br>".join([f"<b>{style.plain(name)}</b>", *map(style.plain, facts)])
    marker = {"size": max(size - 2, 3), "color": SITE_COLOUR, "line": {"color": "white", "width": 1}}
    dots = _dots(atlas.on_page(list(texts)), list(texts.values()), marker)
    return [dots | {"name": "Site", "meta": PLAIN_DOTS}] if texts else []


def _end_dots(atlas: Atlas, only: str | None) -> list[Trace]:
    """The sites, and where shipments start and end on the road."""
    shipments = [shipment for shipment in atlas.scenario.shipments if only in (None, shipment.id)]
    size = 9 if len(shipments) <= 12 else 5 if len(shipments) <= 50 else 3  # Many would hide the map.
    traces = _site_dots(atlas, only, size)
    for role, key, fill, edge in (
        ("origin", "From", "white", style.INK),
        ("destination", "To", style.INK, "white"),
    ):
        at_node: dict[str, list[str]] = defaultdict(list)
        for shipment in shipments:
            if getattr(shipment, role) in atlas.positions:
                at_node[getattr(shipment, role)].append(shipment.id)
        texts = [
            f"<b>{style.plain(atlas.scenario.node_names.get(node) or f'Node {node}')}</b><br>"
            f"{role.title()} of {style.plain(', '.join(ids[:6]))}"
            + (f" and {len(ids) - 6} more" if len(ids) > 6 else "")
            for node, ids in at_node.items()
        ]
        marker = {
            "size": size + (role == "destination"),
            "color": fill,
            "line": {"color": edge, "width": 1.2},
        }
        places = atlas.on_page([atlas.positions[node] for node in at_node])
        traces.append(
            _dots(places, texts, marker) | {"name": key, "meta": PLAIN_DOTS, "showlegend": bool(at_node)}
        )
    return traces


def _legend_traces(data: MapData) -> list[Trace]:
    """Traces that draw nothing but the keys to lines and colours."""
    shading = data.shading
    bar: dict[str, Any] = style.colour_bar(shading.title, shading.top) | {"len": 0.85, "x": 1}
    if len(shading.title) > KEY_LETTERS:
        bar["title"]["text"] = bar["title"]["text"].replace(" (", "<br>(", 1)
    lines = [
        {"type": "scatter", "mode": "lines", "x": [None], "y": [None], "name": key.label}
        | {"line": {"color": key.colour, "width": key.width}}
        for key in [*data.keys, *[CLOSED_KEY] * bool(data.closed)]
    ]
    key = style.colour_key(shading.scale, shading.bottom, shading.top, bar)
    return [*lines, key] if shading.values.any() else lines


def _traces(atlas: Atlas, data: MapData, regions: list[int] | None, ends: list[Trace]) -> list[Trace]:
    return [_region_dots(atlas, data.shading, regions), _link_dots(atlas, data), *_legend_traces(data), *ends]


def _frame(atlas: Atlas, data: MapData) -> Viewport:
    """The part of the page worth showing: the shipments' ends and the routes between them."""
    shipments = [each for each in atlas.scenario.shipments if data.shipment in (None, each.id)]
    ends = [atlas.positions[n] for each in shipments for n in each[1:3] if n in atlas.positions]
    ends += [site.position for site in atlas.sites(data.shipment)]
    whole = len(atlas.scenario.nodes) <= NAMED_NODES
    links = atlas.link_middles if whole else atlas.link_middles[data.in_view]
    places = np.vstack([atlas.on_page(ends), links])
    places = places[~np.isnan(places[:, 0])]
    if whole or not len(places):
        places = np.vstack([places, atlas.on_page(atlas.bounds)])
    low, high = places.min(axis=0), places.max(axis=0)
    room = max(0.06 * float((high - low).max()), PAGE / 500)
    if data.around is not None and len(data.around):
        room = SURROUNDINGS * float((high - low).max()) + room
        low, high = data.around.min(axis=0), data.around.max(axis=0)
    below = room * (2.2 if atlas.scenario.credits else 1)  # The credits are written there.
    low, high = low - (room, below), high + room
    scale = USUAL_PIXELS / float((high - low).max())
    return Viewport((low + high) / 2, (high - low) * scale, scale)


def _layout(atlas: Atlas, data: MapData) -> dict[str, Any]:
    legend = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemclick": False}
    right = (92 if data.shading.top < 1e5 else 116) + 18 * (len(data.shading.title) > KEY_LETTERS)
    around = None if data.around is None else data.around[:1].tolist()
    return style.layout(
        # Plotly would draw twice to find room for the keys.
        margin={"l": 4, "r": right, "t": 4, "b": 30, "autoexpand": False},
        showlegend=True,
        legend=legend | {"itemdoubleclick": False, "font": {"size": 11}},
        uirevision=repr((atlas.scenario.name, data.shipment, around)),
    )


def map_note(atlas: Atlas) -> str:
    """What a reader must know in order not to misread this scenario's map."""
    notes = []
    if atlas.schematic:
        notes.append("A diagram: no coordinates.")
    elif atlas.undrawn:
        notes.append(f"Links with no coordinates are not drawn: {atlas.undrawn:,} of {len(atlas.lines):,}.")
    if len(atlas.rings) < len(atlas.scenario.regions):
        notes.append("Discs stand for regions, amid the links that put risk on them.")
    if atlas.sites(None):
        notes.append("Green dots are sites off the road.")
    return " ".join(notes)


def map_figure(atlas: Atlas, data: MapData, *, tiles: bool = False) -> Figure:
    """Regions shaded by risk, under routes as wide as their trucks.

    Raises:
        InputError: There are to be `tiles`, and it is not known where on Earth the scenario is.
    """
    view, draw = _frame(atlas, data), on_tiles if tiles else on_axes
    traces = _traces(atlas, data, None, _end_dots(atlas, data.shipment))
    drawn = draw(atlas, view, layers(atlas, data, view.scale), traces, lettering(atlas, data, view))
    return drawn | {"layout": _layout(atlas, data) | drawn["layout"]}


def fitted_map(sketcher: Sketcher, data: MapData, room: int) -> Figure:
    """The same on plain axes, with each part within `room` bytes. It notes what it leaves out."""
    atlas, view = sketcher.atlas, _frame(sketcher.atlas, data)
    sketch = sketcher.regions(data, view, room)
    named, notes = (sketch.named, [sketch.note]) if sketch else (None, [])
    drawn_layers = layers(atlas, data, view.scale, named)
    if sketch:
        drawn_layers = [*sketch.layers, *map(sketch.marking, drawn_layers)]
    drawn_layers, of_lines = sketcher.lines(drawn_layers, view, room)
    all_ends = _end_dots(atlas, data.shipment)
    ends = [uncrowded(trace, room // len(all_ends)) for trace in all_ends]
    of_ends = ["Of sites that lie close together, one is marked."] * (ends != all_ends)
    traces = _traces(atlas, data, named, ends)
    drawn = on_axes(atlas, view, drawn_layers, traces, lettering(atlas, data, view))
    return noting(drawn | {"layout": _layout(atlas, data) | drawn["layout"]}, notes + of_lines + of_ends)
