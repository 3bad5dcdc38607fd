"""The map, drawn on plain axes: it needs no tiles, no network and no graphics card.

Lines and outlines are layout shapes. As traces, every link would become an SVG element of its own.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import PAGE, Atlas
from paretorisk.dashboards.figures.lettering import NAMED_NODES, lettering
from paretorisk.dashboards.figures.map_data import CLOSED_COLOUR, Key, MapData, Shading
from paretorisk.dashboards.figures.style import Figure, Trace
from paretorisk.dashboards.figures.underlay import PLAIN_DOTS

ROAD_COLOUR = "rgba(90,106,124,0.28)"
DISC_OPACITY = 0.85

USUAL_PIXELS = 420
"""The map's usual height, for which the discs are sized. They grow and shrink with it."""

_BULGE = 0.5523  # The distance of a control point that makes a Bézier curve a quarter circle.
_CIRCLE = np.array(
    [(z.real, z.imag) for turn in range(4) for z in np.array([1 + _BULGE * 1j, _BULGE + 1j, 1j]) * 1j**turn]
)

HOVER_LINKS = 300
"""So many links, spread over those in use, can be pointed at. All of a city's would hide its regions."""

KEY_LETTERS = 46
"""A longer title would not fit along the colour bar in one line."""

CLOSED_KEY = Key("Closed", 4, CLOSED_COLOUR)

SURROUNDINGS = 0.12
"""A map of something that was looked for shows at least this share of the usual one around it."""


def _dots(places: Floats, texts: list[str], marker: dict[str, Any] | None = None) -> Trace:
    """Places to point at. With no marker they are unseen, and cost nothing to draw."""
    x, y = places.reshape(-1, 2).round().T.tolist()
    hover = {"hovertext": texts, "hoverinfo": "text", "showlegend": False}
    look: dict[str, Any] = {"mode": "markers", "marker": marker} if marker else {"mode": "none"}
    return {"type": "scatter", "x": x, "y": y} | look | hover


def discs(atlas: Atlas, shading: Shading) -> dict[int, float]:
    """A diameter in pixels for each region at risk that has no outline, least risk first."""
    sizes = np.sqrt(np.abs(shading.values) / shading.top)
    placed = ~np.isnan(atlas.region_middles[:, 0])
    # The more regions there are, the less room each disc has.
    largest = float(np.clip(300 / np.sqrt(max(len(sizes), 1)), 30, 44))
    regions = [i for i in np.argsort(sizes).tolist() if sizes[i] and placed[i] and i not in atlas.rings]
    return {i: round(5 + largest * float(sizes[i]), 1) for i in regions}


def region_dots(atlas: Atlas, shading: Shading, *, draw_discs: bool = False) -> Trace:
    """A place to point at in each region. It is unseen, unless it is to serve as the region's disc."""
    sizes = discs(atlas, shading) | dict.fromkeys(atlas.rings, 16)
    marker = None
    if draw_discs:
        marker = {
            "size": list(sizes.values()),
            "opacity": [0 if i in atlas.rings else DISC_OPACITY for i in sizes],
            "color": [shading.colour(shading.values[i]) for i in sizes],
        }
    texts = [shading.words(i, atlas.region_names[i]) for i in sizes]
    return _dots(atlas.region_middles[list(sizes)], texts, marker) | {"name": "regions"}


def link_dots(atlas: Atlas, data: MapData) -> Trace:
    """Unseen places on the routes that tell their trucks."""
    used = np.flatnonzero(np.any(data.trucks, axis=0) & ~np.isnan(atlas.link_middles[:, 0]))
    links = used[:: len(used) // HOVER_LINKS + 1].tolist()
    names = [atlas.street(i) or f"Link {atlas.scenario.links[i].id}" for i in links]
    texts = [f"<b>{style.plain(name)}</b><br>{data.words(i)}" for name, i in zip(names, links, strict=True)]
    return _dots(atlas.link_middles[links], texts) | {"name": "links"}


def end_dots(atlas: Atlas, only: str | None) -> list[Trace]:
    """Where shipments start and end."""
    shipments = [shipment for shipment in atlas.scenario.shipments if only in (None, shipment.id)]
    size = 9 if len(shipments) <= 12 else 5 if len(shipments) <= 50 else 3  # Many would hide the map.
    traces = []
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


def legend_traces(data: MapData) -> list[Trace]:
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


def _path(path: str, colour: str, width: float) -> dict[str, Any]:
    return {"type": "path", "path": path, "line": {"color": colour, "width": width}, "layer": "below"}


def _circle(middle: Floats, radius: float) -> str:
    """Plotly's paths have no arcs, so it is four Bézier curves."""
    x, y = (middle + radius * _CIRCLE).round().astype(int).T.tolist()
    points = list(map("{},{}".format, x, y))
    return f"M{points[-1]}" + "".join("C" + " ".join(points[i : i + 3]) for i in range(0, 12, 3)) + "Z"


def _filled(paths: Mapping[int, str], shading: Shading, edge: str) -> list[dict[str, Any]]:
    fills: dict[str, list[str]] = defaultdict(list)
    for region, path in paths.items():
        fills[shading.colour(shading.values[region])].append(path)
    return [_path("".join(parts), edge, 0.7) | {"fillcolor": fill} for fill, parts in fills.items()]


def marked_regions(atlas: Atlas, data: MapData) -> list[tuple[str, list[int], dict[str, Any]]]:
    """The regions that get an edge, by kind, with its line."""
    worst, found = ([] if region is None else [region] for region in (data.shading.worst, data.region))
    return [
        ("worst", worst, {"color": style.RISK_COLOURS[-1], "width": 1.5}),
        ("capped", atlas.region_places(data.caps), {"color": style.INK, "width": 1.5, "dash": "4px,4px"}),
        ("found", found, {"color": style.SELECTED_COLOUR, "width": 3}),
    ]


def marked_links(atlas: Atlas, data: MapData) -> list[tuple[str, list[int], dict[str, Any]]]:
    """The same for the links that are drawn over the routes."""
    closed = atlas.link_places(data.closed)
    return [
        ("found", list(data.road), {"color": "rgba(255,176,0,0.6)", "width": 12}),
        ("rim", closed, {"color": "white", "width": CLOSED_KEY.width + 3}),
        ("closed", closed, {"color": CLOSED_KEY.colour, "width": CLOSED_KEY.width}),
    ]


def _shapes(atlas: Atlas, data: MapData, pixel: float) -> list[dict[str, Any]]:
    """From the bottom up: outlines, roads, discs, routes, marks. `pixel` is one in page units."""
    paths, shading = atlas.link_paths, data.shading
    circles = {i: _circle(atlas.region_middles[i], pixel * d / 2) for i, d in discs(atlas, shading).items()}
    overlapping = {"opacity": DISC_OPACITY, "fillrule": "nonzero"}
    shapes = [
        *_filled(atlas.region_paths, shading, "white"),
        _path(atlas.roads, ROAD_COLOUR, 0.9 if len(paths) < 1000 else 0.5) | {"name": "roads"},
        *(shape | overlapping for shape in _filled(circles, shading, "rgba(90,60,40,0.35)")),
        *(
            _path("".join([paths[i] for i in stroke.links.tolist()]), stroke.colour, stroke.width)
            | {"name": "routes"}
            for stroke in data.strokes
        ),
    ]
    for name, regions, line in marked_regions(atlas, data):
        placed = [i for i in regions if not np.isnan(atlas.region_middles[i, 0])]
        edges = (
            atlas.region_paths.get(i) or circles.get(i) or _circle(atlas.region_middles[i], 5 * pixel)
            for i in placed
        )
        shapes.append(_path("".join(edges), "", 0) | {"line": line, "name": name})
    for name, links, line in marked_links(atlas, data):
        shapes.append(_path("".join([paths[i] for i in links]), "", 0) | {"line": line, "name": name})
    return [shape for shape in shapes if shape["path"]]


def frame(atlas: Atlas, data: MapData) -> tuple[Floats, Floats]:
    """The corners of the part of the page worth showing: the shipments' ends and the routes between them."""
    shipments = [each for each in atlas.scenario.shipments if data.shipment in (None, each.id)]
    ends = [atlas.positions[n] for each in shipments for n in each[1:3] if n in atlas.positions]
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
    return low - (room, below), high + room


def map_layout(atlas: Atlas, data: MapData) -> dict[str, Any]:
    """What the map shares with its version on tiles."""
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
    return " ".join(notes)


def map_figure(atlas: Atlas, data: MapData) -> Figure:
    """Regions shaded by risk, under routes as wide as their trucks."""
    low, high = frame(atlas, data)
    pixel = float((high - low).max()) / USUAL_PIXELS
    written = lettering(atlas, data, (low, high), 1 / pixel)
    layout = (
        map_layout(atlas, data)
        | written
        | {
            "xaxis": {"visible": False, "range": [float(low[0]), float(high[0])]},
            "yaxis": {"visible": False, "range": [float(low[1]), float(high[1])], "scaleanchor": "x"},
            "shapes": _shapes(atlas, data, pixel) + written["shapes"],
            "dragmode": "pan",
        }
    )
    dots = [region_dots(atlas, data.shading), link_dots(atlas, data)]
    return {"data": [*dots, *legend_traces(data), *end_dots(atlas, data.shipment)], "layout": layout}
