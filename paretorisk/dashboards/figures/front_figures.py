"""The front in 2-D, in 3-D and in parallel coordinates, and several fronts in one picture."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Indices
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.front_data import Front, Mark
from paretorisk.dashboards.figures.style import Figure, Trace
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import LABELS, number

RUN_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x")

CROWD = 400
"""With more plans than this, markers shrink so that they hide each other less."""

_VALUE_LINES = "".join(f"<br>{LABELS[name]}: %{{customdata[{i + 2}]}}" for i, name in enumerate(OBJECTIVES))
_HOVER = f"<b>Plan %{{customdata[1]}}</b> %{{text}}{_VALUE_LINES}<extra></extra>"


def _two_lines(title: str) -> str:
    """With the unit on the second."""
    return title.replace(" (", "<br>(", 1)


def _points(front: Front, rows: Indices, axes: Sequence[str], note: str = "") -> Trace:
    """Plans that can be clicked: each one's first custom datum is its key."""
    chosen = rows.tolist()
    return {
        "type": "scatter" if len(axes) == 2 else "scatter3d",
        "mode": "markers",
        **{letter: front.column(name)[rows].tolist() for letter, name in zip("xyz", axes, strict=False)},
        "customdata": [[front.keys[i], i + 1, *map(number, front.run.plans[i].values)] for i in chosen],
        "text": [style.plain(note)] * len(chosen),
        "hovertemplate": _HOVER,
    }


def _colouring(front: Front, objective: str, rows: Indices) -> dict[str, Any]:
    low, high = front.extent(objective)
    return {
        "color": front.column(objective)[rows].tolist(),
        "cmin": low,
        "cmax": high,
        "colorscale": style.colour_scale(style.PLAN_COLOURS),
        "colorbar": style.colour_bar(style.title_of(objective, front.units), high),
    }


def _plans(
    front: Front, axes: Sequence[str], colour: str, inside: np.ndarray[Any, Any], size: float
) -> list[Trace]:
    """The excluded plans, faded, under the others."""
    kept, excluded = np.flatnonzero(inside), np.flatnonzero(~inside)
    rim = {"line": {"color": "white", "width": 0.6}} if len(axes) == 2 and len(front) <= CROWD else {}
    faded = {"name": "excluded", "marker": {"color": style.FADED, "size": size * 0.8}}
    coloured = {"name": "plans", "marker": _colouring(front, colour, kept) | {"size": size} | rim}
    return [_points(front, excluded, axes, "(excluded)") | faded, _points(front, kept, axes) | coloured]


def _marks(marks: Sequence[Mark], axes: Sequence[str]) -> list[Trace]:
    flat = len(axes) == 2
    return [
        {
            "type": "scatter" if flat else "scatter3d",
            "name": mark.label or "selected",
            "mode": "markers+text",
            **{xyz: [mark.values[OBJECTIVES.index(name)]] for xyz, name in zip("xyz", axes, strict=False)},
            "text": [f"<b>{mark.label}</b>" if mark.label and flat else ""],
            "textposition": "middle left",
            "textfont": {"color": colour, "size": 14},
            "marker": {"symbol": "circle-open", "size": 18 if flat else 9, "color": colour}
            | {"line": {"width": 3, "color": colour}},
        }
        | style.UNLISTED
        for mark in marks
        for colour in [style.PIN_COLOURS.get(mark.label, style.SELECTED_COLOUR)]
    ]


def _landmark_notes(front: Front, axes: Sequence[str]) -> list[dict[str, Any]]:
    """One label for each landmark plan, leaning towards the middle and clear of the labels before it."""
    notes: list[dict[str, Any]] = []
    taken: list[tuple[float, float]] = []
    for index in dict.fromkeys(front.landmarks.values()):
        place = [float(front.column(name)[index]) for name in axes]
        across, up = (float(np.interp(place[i], front.extent(axes[i]), (0, 1))) for i in (0, 1))
        neighbours = sum(abs(across - x) < 0.3 and abs(up - y) < 0.1 for x, y in taken)
        taken.append((across, up))
        # Nothing lies below the lowest plan, and above the highest there is room for one label.
        lowest = up == 0 and len(axes) == 2
        drop = 22 if lowest else (22 + 20 * neighbours) * (1 if up > 0.9 and neighbours else -1)
        notes.append(
            dict(zip("xyz", place, strict=False))
            | {
                "text": " · ".join(front.labels_of(index)),
                "ax": -18 if across > 0.6 else 22,
                "ay": drop,
                "xanchor": "right" if across > 0.6 else "left",
                "arrowhead": 0,
                "arrowwidth": 1,
                "arrowcolor": style.MUTED,
                "standoff": 5,
                "bgcolor": "rgba(255,255,255,0.88)",
                "font": {"color": style.INK, "size": 11},
            }
        )
    return notes


def _plane(fronts: Sequence[Front], axes: Sequence[str], limits: Mapping[str, float]) -> dict[str, Any]:
    """Two axes around all the plans, with a dashed line for each limit on them."""
    settings: dict[str, Any] = {"shapes": []}
    for letter, other, name in zip("xy", "yx", axes, strict=True):
        low, high = min(f.extent(name)[0] for f in fronts), max(f.extent(name)[1] for f in fronts)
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


def scatter_figure(
    front: Front,
    axes: tuple[str, str, str],
    limits: Mapping[str, float],
    marks: Sequence[Mark] = (),
    *,
    backdrop: Front | None = None,
    only: Sequence[int] | None = None,
) -> Figure:
    """Two objectives as position and the third as colour.

    Args:
        backdrop: The run that this one adds detail to, drawn behind it.
        only: Plans that are not among these fade, like those beyond the limits.
    """
    inside = front.within(limits)
    if only is not None:
        inside &= np.isin(np.arange(len(front)), only)
    data = _plans(front, axes[:2], axes[2], inside, 9 if len(front) <= CROWD else 6)
    if backdrop:
        earlier = {"x": backdrop.column(axes[0]).tolist(), "y": backdrop.column(axes[1]).tolist()}
        hollow = {"symbol": "circle-open", "size": 7, "color": "#aab4c0"}
        data.insert(0, {"type": "scatter", "mode": "markers", "marker": hollow} | earlier | style.UNLISTED)
    layout = _plane([front], axes[:2], limits) | {"annotations": _landmark_notes(front, axes[:2])}
    return {"data": data + _marks(marks, axes[:2]), "layout": layout}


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


def space_figure(front: Front, limits: Mapping[str, float], marks: Sequence[Mark] = ()) -> Figure:
    """The three objectives as position."""
    wall = {"showbackground": True, "backgroundcolor": "#f6f8fa", "gridcolor": "#d9dfe7", "nticks": 5}
    scene: dict[str, Any] = {
        "aspectmode": "cube",
        "camera": {"eye": {"x": 1.75, "y": -1.2, "z": 0.65}, "center": {"x": 0, "y": 0, "z": -0.16}},
        "annotations": [*_landmark_notes(front, OBJECTIVES), *map(_flag, marks)],
    }
    for letter, name in zip("xyz", OBJECTIVES, strict=True):
        low, high = front.extent(name)
        room = 0.04 * (high - low)
        flat = style.axis(style.title_of(name, front.units), high)
        flat["range"] = [low - room, high + room]
        del flat["automargin"], flat["title"]["standoff"]
        if 1e5 <= high < 1e12:
            flat["tickformat"] = (
                ".4~s"  # Long numbers would run into the title, which does not make way here.
            )
        scene[f"{letter}axis"] = flat | wall | {"showspikes": False, "tickfont": {"size": 10}}
    data = _plans(front, OBJECTIVES, OBJECTIVES[2], front.within(limits), 4.5 if len(front) <= CROWD else 3)
    layout = style.layout(scene=scene, margin={"l": 0, "r": 0, "t": 0, "b": 0}, uirevision=front.name)
    layout["meta"] = {"kind": "space"}
    data[-1]["marker"]["colorbar"]["len"] = 0.8
    return {"data": data + _marks(marks, OBJECTIVES), "layout": layout}


def parallel_figure(front: Front, limits: Mapping[str, float]) -> Figure:
    """One axis per objective and one line per plan. A limit shows as a brush from the foot of its axis."""
    dimensions = []
    for name in OBJECTIVES:
        low, high = front.extent(name)
        room = 0.03 * (high - low)
        dimension = {
            "name": name,
            "label": _two_lines(style.plain(style.title_of(name, front.units))),
            "values": front.column(name).tolist(),
            "range": [low - room, high + room],
            "tickformat": style.tick_format(high),
            "multiselect": False,
        }
        if name in limits:
            dimension["constraintrange"] = [min(low, limits[name]) - room, limits[name]]
        dimensions.append(dimension)
    colouring = _colouring(front, OBJECTIVES[2], np.arange(len(front)))
    del colouring["colorbar"]  # The last axis is the key.
    trace = {
        "type": "parcoords",
        "dimensions": dimensions,
        "line": colouring,
        "unselected": {"line": {"color": style.FADED, "opacity": 0.6}},
        "labelside": "bottom",  # A second line runs downwards.
        "labelfont": {"size": 12, "color": style.INK},
        "tickfont": {"size": 11, "color": style.INK},
        "rangefont": {"size": 1, "color": "rgba(0,0,0,0)"},
    }
    meta = {"kind": "parallel", "keys": front.keys}
    return {"data": [trace], "layout": style.layout(margin={"l": 84, "r": 84, "t": 24, "b": 62}, meta=meta)}


def run_colour(place: int) -> str:
    """The colour of a run by its place among those open."""
    return style.RUN_COLOURS[place % len(style.RUN_COLOURS)]


def overlay_figure(
    fronts: Mapping[int, Front], axes: tuple[str, str, str], limits: Mapping[str, float]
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
        trace = _points(front, np.arange(len(front)), axes[:2], f"of {front.name}")
        for datum in trace["customdata"]:
            datum[0] += f"@{front.name}"
        data.append(trace | {"name": style.plain(front.name), "marker": marker})
    legend = {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(255,255,255,0.8)", "itemclick": False}
    legend |= {"bordercolor": style.FADED, "borderwidth": 1}  # Or its marks would pass for plans.
    layout = _plane(list(fronts.values()), axes[:2], limits)
    title = layout["yaxis"]["title"]
    title["text"] = _two_lines(title["text"])  # The table of runs leaves little height.
    return {"data": data, "layout": layout | {"showlegend": True, "legend": legend}}
