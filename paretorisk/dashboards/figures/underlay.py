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
    """A map with its paths moved to `layout.meta.underlay`, and its lettering left to the page's script."""
    layout = dict(figure["layout"])
    if LETTERING not in layout.get("meta", ()):
        return figure
    layout["annotations"] = [note for note in layout["annotations"] if note.get("name") != LETTERING]
    if "map" in layout:
        return figure | {"layout": layout}
    shapes = [shape for shape in layout.pop("shapes") if shape.get("name") != LETTERING]
    data = list(figure["data"])
    for place, trace in enumerate(data):
        if trace.get("meta") == PLAIN_DOTS:
            shapes += _dots(trace)
            # Plotly still labels every point, and keeps the trace in the legend.
            data[place] = trace | {"marker": trace["marker"] | {"maxdisplayed": 1}}
    return {"data": data, "layout": layout | {"meta": layout["meta"] | {"underlay": shapes}}}
