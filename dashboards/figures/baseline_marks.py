"""The baseline beside a front, and the plans that beat it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.baselines import beating
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.style import Trace
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.wording import LABELS, number

COLOUR = "#111111"
_LABEL = {"text": "<b>Baseline</b>", "bgcolor": COLOUR, "font": {"color": "white", "size": 11}}


def _place(baseline: Plan, axes: Sequence[str]) -> dict[str, float]:
    return {xyz: baseline.values[OBJECTIVES.index(name)] for xyz, name in zip("xyz", axes, strict=False)}


def baseline_traces(baseline: Plan | None, axes: Sequence[str]) -> list[Trace]:
    """A diamond, on two axes or three."""
    if baseline is None:
        return []
    flat = len(axes) == 2
    lines = [
        f"{LABELS[name]}: {number(value)}" for name, value in zip(OBJECTIVES, baseline.values, strict=True)
    ]
    return [
        {
            "type": "scatter" if flat else "scatter3d",
            "name": "baseline",
            "mode": "markers",
            **{xyz: [value] for xyz, value in _place(baseline, axes).items()},
            "marker": {"symbol": "diamond", "size": 12 if flat else 5, "color": COLOUR},
            "hovertext": ["<br>".join(["<b>Baseline</b>", *lines])],
            "hoverinfo": "text",
            "showlegend": False,
        }
    ]


def baseline_notes(baseline: Plan | None, axes: Sequence[str]) -> list[dict[str, Any]]:
    """Its label. It stands below, since landmarks' labels stand above and a baseline is often near one."""
    if baseline is None:
        return []
    arrow = {"ax": 30, "ay": 20, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": COLOUR, "standoff": 7}
    return [_place(baseline, axes) | arrow | _LABEL]


def baseline_box(baseline: Plan | None, axes: Sequence[str]) -> list[dict[str, Any]]:
    """A wash over the part of the plane that is better than the baseline on both axes."""
    if baseline is None:
        return []
    place = _place(baseline, axes)
    corners = {"x0": 0, "y0": 0, "x1": place["x"], "y1": place["y"]}
    edge = {"color": style.MUTED, "width": 1, "dash": "dot"}
    return [{"type": "rect", "fillcolor": "rgba(58,134,192,0.07)", "line": edge, "layer": "below"} | corners]


def baseline_line(baseline: Plan | None, ranges: Sequence[Sequence[float]]) -> dict[str, Any]:
    """Layout that draws it across parallel axes with these ranges."""
    if baseline is None:
        return {}
    heights = [
        (value - low) / (high - low) for value, (low, high) in zip(baseline.values, ranges, strict=True)
    ]
    paper = {"xref": "paper", "yref": "paper", "name": "baseline"}
    path = "M0,{:.4f}L0.5,{:.4f}L1,{:.4f}".format(*heights)
    place = {"x": 0.25, "y": (heights[0] + heights[1]) / 2, "showarrow": False}
    return {
        "shapes": [
            paper | {"type": "path", "path": path, "line": {"color": COLOUR, "width": 2.5, "dash": "dash"}}
        ],
        "annotations": [paper | place | _LABEL],
    }


def rims(front: ShownFront, baseline: Plan, rows: Sequence[int]) -> dict[str, Any]:
    """A marker's line, for these plans: dark around those that beat the baseline in all three objectives."""
    beats = np.isin(rows, beating(front.run, baseline))
    return {"color": np.where(beats, COLOUR, "white").tolist(), "width": np.where(beats, 1.6, 0.6).tolist()}
