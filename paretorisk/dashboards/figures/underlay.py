"""Figures rearranged for our own pages, where assets/underlay.js draws paths far faster than plotly."""

from typing import Any

from paretorisk.dashboards.figures.style import Figure, Trace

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
    """The same picture with its paths moved to `layout.meta.underlay`. One without paths is unchanged."""
    layout = dict(figure["layout"])
    shapes = list(layout.pop("shapes", ()))
    if not shapes or any(shape["type"] != "path" for shape in shapes):
        return figure
    data = list(figure["data"])
    for place, trace in enumerate(data):
        if trace.get("meta") == PLAIN_DOTS:
            shapes += _dots(trace)
            # Plotly still labels every point, and keeps the trace in the legend.
            data[place] = trace | {"marker": trace["marker"] | {"maxdisplayed": 1}}
    return {"data": data, "layout": layout | {"meta": {"underlay": shapes}}}
