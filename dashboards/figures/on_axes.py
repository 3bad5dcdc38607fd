"""A map on plain axes: it needs no tiles, no network and no graphics card.

Lines and outlines are layout shapes. As traces, every link would become an SVG element of its own.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.lettering import LETTERING, credit_notes, scale_bar
from paretorisk.dashboards.figures.map_data import MapLayer
from paretorisk.dashboards.figures.style import Figure, Trace
from paretorisk.dashboards.figures.viewport import Viewport

DISC_OPACITY = 0.85
BAR_PIXELS = 110

_BULGE = 0.5523  # The distance of a control point that makes a Bézier curve a quarter circle.
_CIRCLE = np.array(
    [(z.real, z.imag) for turn in range(4) for z in np.array([1 + _BULGE * 1j, _BULGE + 1j, 1j]) * 1j**turn]
)


def _circle(middle: Floats, radius: float) -> str:
    """Plotly's paths have no arcs, so it is four Bézier curves."""
    x, y = (middle + radius * _CIRCLE).round().astype(int).T.tolist()
    points = list(map("{},{}".format, x, y))
    return f"M{points[-1]}" + "".join("C" + " ".join(points[i : i + 3]) for i in range(0, 12, 3)) + "Z"


def _shape(atlas: Atlas, layer: MapLayer) -> dict[str, Any]:
    links, outlines = atlas.link_paths, atlas.region_paths
    parts = [links[i] for i in layer.links] + [outlines[i] for i in layer.outlines] + atlas.paths(layer.lines)
    path = "".join(parts + [_circle(*disc) for disc in layer.discs]) + layer.path
    line = {"color": layer.colour, "width": layer.width} | ({"dash": layer.dash} if layer.dash else {})
    shape = {"type": "path", "name": layer.name, "path": path, "line": line, "layer": "below"}
    overlapping = {"opacity": DISC_OPACITY, "fillrule": "nonzero"} if layer.discs else {}
    return shape | {"fillcolor": layer.fill} | overlapping if layer.fill else shape


def _annotation(label: dict[str, Any]) -> dict[str, Any]:
    (across, up), gap = label["side"], label["gap"]
    font = {"color": label["colour"], "size": label["size"], "weight": 700 if label["bold"] else 400}
    line = {"showarrow": True, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": label["colour"]}
    return {
        "text": "<br>".join(label["lines"]),
        "x": label["x"],
        "y": label["y"],
        "xanchor": ("center", "left", "right")[across],
        "yanchor": ("middle", "bottom", "top")[up],
        "font": font | {"shadow": "0 0 2px white, 0 0 2px white, 0 0 3px white, 0 0 3px white"},
    } | (
        line | {"ax": across * gap, "ay": -up * gap}
        if label["led"]
        else {"xshift": across * gap, "yshift": up * gap}
    )


def on_axes(
    atlas: Atlas, view: Viewport, layers: Sequence[MapLayer], traces: list[Trace], lettering: dict[str, Any]
) -> Figure:
    """Plotly itself writes the lettering of the first view, for a notebook, where no script of ours runs."""
    shapes = [shape for layer in layers if (shape := _shape(atlas, layer))["path"]]
    notes = [
        _annotation(label)
        for label in lettering["labels"]
        if label["from"] <= view.scale and view.sees(np.array([label["x"], label["y"]]))
    ]
    across, up = view.corners.T.tolist()
    if not atlas.schematic:
        length, text = scale_bar(atlas, BAR_PIXELS / view.scale)
        left, right, top = across[0], across[0] + length, 0.985
        bar = {"type": "line", "x0": left, "x1": right, "y0": top, "y1": top, "yref": "paper"}
        shapes.append(bar | {"line": {"color": style.INK, "width": 2}, "name": LETTERING})
        notes.append(
            {"text": text, "x": right, "xanchor": "left", "y": top, "yref": "paper", "yanchor": "middle"}
        )
    layout = {
        "xaxis": {"visible": False, "range": across},
        "yaxis": {"visible": False, "range": up, "scaleanchor": "x"},
        "dragmode": "pan",
        "shapes": shapes,
        "annotations": [{"showarrow": False, "name": LETTERING} | note for note in notes]
        + credit_notes(atlas),
        "meta": {LETTERING: lettering},
    }
    return {"data": traces, "layout": layout}
