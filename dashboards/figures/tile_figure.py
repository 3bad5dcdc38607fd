"""The map on OpenStreetMap's tiles, for those who ask for it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from paretorisk.analysis.degrees import ToDegrees, degrees_from, on_earth
from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import Atlas, Line
from paretorisk.dashboards.figures.lettering import LETTERING, credit_notes, lettering
from paretorisk.dashboards.figures.map_data import MapData
from paretorisk.dashboards.figures.map_figure import (
    USUAL_PIXELS,
    end_dots,
    frame,
    legend_traces,
    link_dots,
    map_layout,
    marked_links,
    marked_regions,
    region_dots,
)
from paretorisk.dashboards.figures.style import Figure, Trace
from paretorisk.errors import InputError

TILE_SERVER = "https://tile.openstreetmap.org"

_TILES = {
    "sourcetype": "raster",
    "source": [TILE_SERVER + "/{z}/{x}/{y}.png"],
    "sourceattribution": "© OpenStreetMap contributors",
    "below": "traces",
    "opacity": 0.6,
}

FRAME_SHARE = 0.7
"""The map is about this share as high as the 512 pixels in which zoom 0 shows the whole world."""


def _converter(atlas: Atlas) -> ToDegrees:
    if atlas.schematic or not atlas.scenario.crs:
        raise InputError("tiles need coordinates, and their crs in scenario.toml")
    to_degrees = degrees_from(atlas.scenario.crs)
    if not on_earth(to_degrees(atlas.bounds)):
        raise InputError(f"the coordinates do not fit their crs, {atlas.scenario.crs}")
    return to_degrees


def _lines(lines: Iterable[Line], to_degrees: ToDegrees) -> Trace:
    """Many lines as one trace, with a gap after each."""
    points = np.array([point for line in lines for point in (*line, (np.nan, np.nan))]).reshape(-1, 2)
    known = ~np.isnan(points[:, 0])
    points[known] = to_degrees(points[known])
    lon, lat = ([None if math.isnan(v) else v for v in column] for column in points.round(6).T.tolist())
    return {"type": "scattermap", "mode": "lines", "lon": lon, "lat": lat} | style.UNLISTED


def _moved(trace: Trace, atlas: Atlas, to_degrees: ToDegrees) -> Trace:
    """A trace of the plain map on the globe, where markers have no rim and white ones would vanish."""
    places = np.array([trace["x"], trace["y"]], dtype=np.float64).T
    drawn = len(places) and not np.isnan(places).any()
    lon, lat = to_degrees(atlas.off_page(places)).T.tolist() if drawn else ([None], [None])
    moved = {name: value for name, value in trace.items() if name not in ("x", "y")}
    if moved["mode"] == "none":
        moved |= {"mode": "markers", "marker": {"opacity": 0}}
    if "marker" in moved:
        moved["marker"] = {name: value for name, value in moved["marker"].items() if name != "line"}
        if moved["marker"].get("color") == "white":
            moved["marker"]["color"] = style.RUN_COLOURS[4]
    return moved | {"type": "scattermap", "lon": lon, "lat": lat}


def _see_through(colour: str) -> str:
    """A trace's own opacity does not reach its fill."""
    return "rgba({},{},{},0.75)".format(*bytes.fromhex(colour[1:]))


def _camera(corners: Floats) -> dict[str, Any]:
    lon, lat = corners.mean(axis=0).tolist()
    width, height = np.abs(corners[1] - corners[0]).tolist()
    degrees = max(width, height / math.cos(math.radians(lat)), 1e-3)
    return {"center": {"lon": lon, "lat": lat}, "zoom": math.log2(360 * FRAME_SHARE / degrees)}


def _marks(atlas: Atlas, data: MapData, to_degrees: ToDegrees) -> list[Trace]:
    groups = [
        *(
            ([r for i in regions for r in atlas.rings.get(i, ())], line)
            for _, regions, line in marked_regions(atlas, data)
        ),
        *(([atlas.lines[i] for i in links], line) for _, links, line in marked_links(atlas, data)),
    ]
    return [
        _lines(lines, to_degrees) | {"line": {"color": line["color"], "width": line["width"]}}
        for lines, line in groups
        if any(lines)
    ]


def _lettering(atlas: Atlas, data: MapData, to_degrees: ToDegrees) -> dict[str, Any]:
    """Plotly would fetch fonts to write on tiles, so only our own pages have the names and the scale bar."""
    low, high = frame(atlas, data)
    live = lettering(atlas, data, (low, high), USUAL_PIXELS / float((high - low).max()))["meta"][LETTERING]
    middle = (low + high) / 2
    places = [middle, middle + np.array([0, 1]), *((label["x"], label["y"]) for label in live["labels"])]
    start, end, *degrees = to_degrees(atlas.off_page(np.array(places))).tolist()
    labels = [label | {"x": x, "y": y} for label, (x, y) in zip(live["labels"], degrees, strict=True)]
    notes = [note | {"yshift": 36} for note in credit_notes(atlas)]  # Clear of the tiles' own credit.
    return {"meta": {LETTERING: live | {"labels": labels, "span": [start, end]}}, "annotations": notes}


def page_place(atlas: Atlas, degrees: Floats) -> Floats:
    """Where on the page a longitude and latitude are, by Newton's method."""
    to_degrees, place = _converter(atlas), atlas.on_page(atlas.bounds).mean(axis=0)
    for _ in range(4):
        here, *stepped = to_degrees(atlas.off_page(place + np.array([[0, 0], [1, 0], [0, 1]])))
        place = place + np.linalg.lstsq((np.array(stepped) - here).T, degrees - here)[0]
    return np.asarray(place)


def tile_figure(atlas: Atlas, data: MapData) -> Figure:
    """As `map_figure`, with the tiles in place of the unused roads.

    Raises:
        InputError: It is not known where on Earth the scenario is.
    """
    to_degrees = _converter(atlas)
    fills: dict[str, list[Line]] = defaultdict(list)
    for region, rings in atlas.rings.items():
        fills[data.shading.colour(data.shading.values[region])] += rings
    edge = {"line": {"color": "white", "width": 0.7}, "fill": "toself"}
    traces = [
        *(
            _lines(rings, to_degrees) | edge | {"fillcolor": _see_through(fill)}
            for fill, rings in fills.items()
        ),
        _moved(region_dots(atlas, data.shading, draw_discs=True), atlas, to_degrees),
        *(
            _lines((atlas.lines[link] for link in stroke.links.tolist()), to_degrees)
            | {"line": {"color": stroke.colour, "width": stroke.width}}
            for stroke in data.strokes
        ),
        *_marks(atlas, data, to_degrees),
        *(
            _moved(trace, atlas, to_degrees)
            for trace in (link_dots(atlas, data), *legend_traces(data), *end_dots(atlas, data.shipment))
        ),
    ]
    camera = _camera(to_degrees(atlas.off_page(np.array(frame(atlas, data)))))
    # Plotly's own styles would also fetch fonts from elsewhere.
    ground = {"style": "white-bg", "layers": [_TILES]}
    return {
        "data": traces,
        "layout": map_layout(atlas, data) | _lettering(atlas, data, to_degrees) | {"map": ground | camera},
    }
