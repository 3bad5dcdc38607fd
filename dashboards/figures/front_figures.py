"""The front in 2-D, in 3-D and in parallel coordinates, and several fronts in one picture."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.baseline_marks import (
    baseline_box,
    baseline_line,
    baseline_notes,
    baseline_traces,
    rims,
)
from paretorisk.dashboards.figures.front_data import Mark, ShownFront
from paretorisk.dashboards.figures.front_traces import (
    CROWD,
    colouring,
    landmark_notes,
    mark_traces,
    plan_points,
    plan_traces,
    two_lines,
)
from paretorisk.dashboards.figures.style import Figure
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan

RUN_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x")


def _plane(
    fronts: Sequence[ShownFront],
    axes: Sequence[str],
    limits: Mapping[str, float],
    others: Sequence[Plan | None],
) -> dict[str, Any]:
    """Two axes around all the plans and `others`, with a dashed line for each limit on them."""
    settings: dict[str, Any] = {"shapes": []}
    for letter, other, name in zip("xy", "yx", axes, strict=True):
        low, high = fronts[0].extent(name, [*others, *(plan for f in fronts[1:] for plan in f.run.plans)])
        room = (0.11 if letter == "y" else 0.05) * (high - low)  # Labels stand above and below the plans.
        span = [low - room, high + room]
        titles = {style.title_of(name, front.units) for front in fronts}
        title = titles.pop() if len(titles) == 1 else style.title_of(name, {})
        settings[f"{letter}axis"] = style.axis(title, high) | {"range": span}
        if name in limits:
            ends = {f"{letter}0": limits[name], f"{letter}1": limits[name], f"{other}0": 0, f"{other}1": 1}
            line = {"color": style.MUTED, "width": 1, "dash": "dash"}
            settings["shapes"].append({"type": "line", f"{other}ref": "paper", "line": line} | ends)
    # The page's script reads `meta` to ring the selected plan without a redraw.
    meta = {"kind": "plane", "columns": [OBJECTIVES.index(name) for name in axes]}
    return style.layout(**settings, meta=meta, uirevision=repr(([f.name for f in fronts], axes)))


def _with_baseline(figure: Figure, baseline: Plan | None, axes: Sequence[str]) -> Figure:
    layout = figure["layout"]
    layout["annotations"] = [*layout.get("annotations", ()), *baseline_notes(baseline, axes)]
    layout["shapes"] += baseline_box(baseline, axes)
    # Under the plans, since a click finds the topmost point and the baseline may equal a plan.
    return {"data": [*baseline_traces(baseline, axes), *figure["data"]], "layout": layout}


def scatter_figure(
    front: ShownFront,
    axes: tuple[str, str, str],
    limits: Mapping[str, float],
    marks: Sequence[Mark] = (),
    *,
    backdrop: ShownFront | None = None,
    only: Sequence[int] | None = None,
    baseline: Plan | None = None,
) -> Figure:
    """Two objectives as position and the third as colour.

    Args:
        backdrop: The run that this one was started from, drawn behind it.
        only: Plans that are not among these fade, like those beyond the limits.
        baseline: It is drawn too, and the plans that beat it get a dark rim.
    """
    inside = front.within(limits)
    if only is not None:
        inside &= np.isin(np.arange(len(front)), only)
    data = plan_traces(front, axes[:2], axes[2], inside, 9 if len(front) <= CROWD else 6)
    if baseline:
        data[-1]["marker"]["line"] = rims(front, baseline, np.flatnonzero(inside).tolist())
    others = [baseline]
    if backdrop:
        others += compress(backdrop.run.plans, backdrop.within(front.run.limits))
        earlier = {"x": backdrop.column(axes[0]).tolist(), "y": backdrop.column(axes[1]).tolist()}
        hollow = {"symbol": "circle-open", "size": 7, "color": "#8e9aa8"}
        data.insert(0, {"type": "scatter", "mode": "markers", "marker": hollow} | earlier | style.UNLISTED)
    layout = _plane([front], axes[:2], limits, others) | {
        "annotations": landmark_notes(front, axes[:2], others)
    }
    return _with_baseline({"data": data + mark_traces(marks, axes[:2]), "layout": layout}, baseline, axes[:2])


def _flag(mark: Mark) -> dict[str, Any]:
    """A label for a marked plan in 3-D, where other plans may stand in front of its ring."""
    colour = style.PIN_COLOURS.get(mark.label, style.SELECTED_COLOUR)
    return dict(zip("xyz", mark.values, strict=True)) | {
        "text": f"<b>{mark.label or 'Selected'}</b>",
        "ax": -46,
        "ay": -8 if mark.label else 26,
        "arrowhead": 0,
        "arrowwidth": 1.5,
        "arrowcolor": colour,
        "bgcolor": colour,
        "font": {"color": "white", "size": 11},
    }


def space_figure(
    front: ShownFront, limits: Mapping[str, float], marks: Sequence[Mark] = (), baseline: Plan | None = None
) -> Figure:
    """The three objectives as position."""
    wall = {"showbackground": True, "backgroundcolor": "#f6f8fa", "gridcolor": "#d9dfe7", "nticks": 5}
    scene: dict[str, Any] = {
        "aspectmode": "cube",
        "camera": {"eye": {"x": 1.75, "y": -1.2, "z": 0.65}, "center": {"x": 0, "y": 0, "z": -0.16}},
        "annotations": [
            *landmark_notes(front, OBJECTIVES),
            *map(_flag, marks),
            *baseline_notes(baseline, OBJECTIVES),
        ],
    }
    for letter, name in zip("xyz", OBJECTIVES, strict=True):
        low, high = front.extent(name, [baseline])
        room = 0.04 * (high - low)
        flat = style.axis(style.title_of(name, front.units), high)
        flat["range"] = [low - room, high + room]
        del flat["automargin"], flat["title"]["standoff"]
        if 1e5 <= high < 1e12:
            flat["tickformat"] = (
                ".4~s"  # Long numbers would run into the title, which does not make way here.
            )
        scene[f"{letter}axis"] = flat | wall | {"showspikes": False, "tickfont": {"size": 10}}
    data = plan_traces(
        front, OBJECTIVES, OBJECTIVES[2], front.within(limits), 4.5 if len(front) <= CROWD else 3
    )
    layout = style.layout(scene=scene, margin={"l": 0, "r": 0, "t": 0, "b": 0}, uirevision=front.name)
    layout["meta"] = {"kind": "space"}
    data[-1]["marker"]["colorbar"]["len"] = 0.8
    return {
        "data": data + baseline_traces(baseline, OBJECTIVES) + mark_traces(marks, OBJECTIVES),
        "layout": layout,
    }


def parallel_figure(front: ShownFront, limits: Mapping[str, float], baseline: Plan | None = None) -> Figure:
    """One axis per objective and one line per plan. A limit shows as a brush from the foot of its axis."""
    dimensions: list[dict[str, Any]] = []
    for name in OBJECTIVES:
        low, high = front.extent(name, [baseline])
        room = 0.03 * (high - low)
        dimension = {
            "name": name,
            "label": two_lines(style.plain(style.title_of(name, front.units))),
            "values": front.column(name).tolist(),
            "range": [low - room, high + room],
            "tickformat": style.tick_format(high),
            "multiselect": False,
        }
        if name in limits:
            dimension["constraintrange"] = [min(low, limits[name]) - room, limits[name]]
        dimensions.append(dimension)
    line = colouring(front, OBJECTIVES[2], np.arange(len(front)))
    del line["colorbar"]  # The last axis is the key.
    trace = {
        "type": "parcoords",
        "dimensions": dimensions,
        "line": line,
        "unselected": {"line": {"color": style.FADED, "opacity": 0.6}},
        "labelside": "bottom",  # A second line runs downwards.
        "labelfont": {"size": 12, "color": style.INK},
        "tickfont": {"size": 11, "color": style.INK},
        "rangefont": {"size": 1, "color": "rgba(0,0,0,0)"},
    }
    meta = {"kind": "parallel", "keys": front.keys}
    layout = style.layout(margin={"l": 84, "r": 84, "t": 24, "b": 62}, meta=meta)
    return {
        "data": [trace],
        "layout": layout | baseline_line(baseline, [each["range"] for each in dimensions]),
    }


def run_colour(place: int) -> str:
    """The colour of a run by its place among those open."""
    return style.RUN_COLOURS[place % len(style.RUN_COLOURS)]


def overlay_figure(
    fronts: Mapping[int, ShownFront],
    axes: tuple[str, str, str],
    limits: Mapping[str, float],
    baseline: Plan | None = None,
) -> Figure:
    """Runs with plans, by their place among those open, each in its own colour and symbol."""
    data = []
    for place, front in fronts.items():
        marker = {
            "color": run_colour(place),
            "symbol": RUN_SYMBOLS[place % len(RUN_SYMBOLS)],
            "size": 7 if len(front) <= CROWD else 5,
            "opacity": np.where(front.within(limits), 0.8, 0.15).tolist(),
            "line": {"width": 0},
        }
        trace = plan_points(front, np.arange(len(front)), axes[:2], f"of {front.name}")
        for datum in trace["customdata"]:
            datum[0] += f"@{front.name}"
        data.append(trace | {"name": style.plain(front.name), "marker": marker})
    legend = {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(255,255,255,0.8)", "itemclick": False}
    legend |= {"bordercolor": style.FADED, "borderwidth": 1}  # Or its marks would pass for plans.
    layout = _plane(list(fronts.values()), axes[:2], limits, [baseline])
    title = layout["yaxis"]["title"]
    title["text"] = two_lines(title["text"])  # The table of runs leaves little height.
    figure = {"data": data, "layout": layout | {"showlegend": True, "legend": legend}}
    return _with_baseline(figure, baseline, axes[:2])
