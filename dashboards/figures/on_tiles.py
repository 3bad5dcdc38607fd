"""A map on OpenStreetMap's tiles, for those who ask for it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.degrees import ToDegrees, degrees_from, on_earth
from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.lettering import LETTERING, credit_notes
from paretorisk.dashboards.figures.map_data import MapLayer
from paretorisk.dashboards.figures.style import Figure, Trace
from paretorisk.dashboards.figures.viewport import Viewport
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

_RING = np.array([(math.cos(turn), math.sin(turn)) for turn in np.linspace(0, math.tau, 49)])


def _converter(atlas: Atlas) -> ToDegrees:
    if atlas.schematic or not atlas.scenario.crs:
        raise InputError("tiles need coordinates, and their crs in scenario.toml")
    to_degrees = degrees_from(atlas.scenario.crs)
    if not on_earth(to_degrees(atlas.bounds)):
        raise InputError(f"the coordinates do not fit their crs, {atlas.scenario.crs}")
    return to_degrees


def _trace(atlas: Atlas, layer: MapLayer, to_degrees: ToDegrees) -> Trace:
    """All the lines of a layer, with a gap after each."""
    lines = [
        *(atlas.lines[link] for link in layer.links),
        *layer.lines,
        *(ring for region in layer.outlines for ring in atlas.rings[region]),
        *(atlas.off_page(middle + radius * _RING).tolist() for middle, radius in layer.discs),
    ]
    points = np.array([point for line in lines for point in (*line, (np.nan, np.nan))]).reshape(-1, 2)
    known = ~np.isnan(points[:, 0])
    points[known] = to_degrees(points[known])
    lon, lat = ([None if math.isnan(v) else v for v in column] for column in points.round(6).T.tolist())
    look: dict[str, Any] = {"mode": "lines", "line": {"color": layer.colour, "width": layer.width}}
    if layer.fill:  # A trace's own opacity does not reach its fill.
        look |= {"fill": "toself", "fillcolor": "rgba({},{},{},0.75)".format(*bytes.fromhex(layer.fill[1:]))}
    return {"type": "scattermap", "lon": lon, "lat": lat} | look | style.UNLISTED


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


def _camera(corners: Floats) -> dict[str, Any]:
    lon, lat = corners.mean(axis=0).tolist()
    width, height = np.abs(corners[1] - corners[0]).tolist()
    degrees = max(width, height / math.cos(math.radians(lat)), 1e-3)
    return {"center": {"lon": lon, "lat": lat}, "zoom": math.log2(360 * FRAME_SHARE / degrees)}


def page_place(atlas: Atlas, degrees: Floats) -> Floats:
    """Where on the page a longitude and latitude are, by Newton's method."""
    to_degrees, place = _converter(atlas), atlas.on_page(atlas.bounds).mean(axis=0)
    for _ in range(4):
        here, *stepped = to_degrees(atlas.off_page(place + np.array([[0, 0], [1, 0], [0, 1]])))
        place = place + np.linalg.lstsq((np.array(stepped) - here).T, degrees - here)[0]
    return np.asarray(place)


def on_tiles(
    atlas: Atlas, view: Viewport, layers: Sequence[MapLayer], traces: list[Trace], lettering: dict[str, Any]
) -> Figure:
    """The tiles stand for the roads. Plotly would fetch fonts to write on them, so only our script does."""
    to_degrees = _converter(atlas)
    drawn = [_trace(atlas, layer, to_degrees) for layer in layers if layer.name != "roads"]
    data = [trace for trace in drawn if trace["lon"]] + [_moved(each, atlas, to_degrees) for each in traces]
    places = [
        view.middle,
        view.middle + np.array([0, 1]),
        *((each["x"], each["y"]) for each in lettering["labels"]),
    ]
    start, end, *degrees = to_degrees(atlas.off_page(np.array(places))).tolist()
    labels = [label | {"x": x, "y": y} for label, (x, y) in zip(lettering["labels"], degrees, strict=True)]
    layout = {
        # Plotly's own styles would also fetch fonts from elsewhere.
        "map": {"style": "white-bg", "layers": [_TILES]} | _camera(to_degrees(atlas.off_page(view.corners))),
        "annotations": [note | {"yshift": 36} for note in credit_notes(atlas)],  # Clear of the tiles' own.
        "meta": {LETTERING: lettering | {"labels": labels, "span": [start, end]}},
    }
    return {"data": data, "layout": layout}
