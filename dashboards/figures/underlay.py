"""Figures rearranged for our own pages, where assets/underlay.js draws paths far faster than plotly."""

from typing import Any

from paretorisk.dashboards.figures.lettering import LETTERING
from paretorisk.dashboards.figures.style import Figure, Trace

SCRIPTS = ("underlay.js", "lettering.js", "camera.js")
"""The assets that a page with such figures needs. It calls `underlay.attach` on each plot."""

PLAIN_DOTS = "plain dots"
"""The `meta` of a trace whose markers are all alike, so that the underlay can draw them as one path."""


def _dots(trace: Trace) -> list[dict[str, Any]]:
    """The rims, then the faces. A line of no length with round ends is a dot that keeps its size."""
    path = "".join(map("M{},{}h0".format, trace["x"], trace["y"]))
    marker = trace["marker"]
    rim = marker["line"]
    return [
        {"path": path, "line": {"color": colour, "width": marker["size"] + side * rim["width"]}}
        for colour, side in ((rim["color"], 1), (marker["color"], -1))
    ]


def underlaid(figure: Figure) -> Figure:
    """The same picture with its paths moved to `layout.meta.underlay`, and no lettering but the script's."""
    layout = dict(figure["layout"])
    for part in layout.keys() & {"annotations", "shapes"}:
        layout[part] = [each for each in layout[part] if each.get("name") != LETTERING]
    shapes = layout.get("shapes", [])
    if not shapes or any(shape["type"] != "path" or "xref" in shape for shape in shapes):
        return figure | {"layout": layout}
    del layout["shapes"]
    data = list(figure["data"])
    for place, trace in enumerate(data):
        if trace.get("meta") == PLAIN_DOTS:
            shapes += _dots(trace)
            # Plotly still labels every point, and keeps the trace in the legend.
            data[place] = trace | {"marker": trace["marker"] | {"maxdisplayed": 1}}
    return {"data": data, "layout": layout | {"meta": layout.get("meta", {}) | {"underlay": shapes}}}
