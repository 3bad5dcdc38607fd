"""What the pictures of a front are made of: plans, rings and labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Indices
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.front_data import Mark, ShownFront
from paretorisk.dashboards.figures.style import Trace
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.wording import LABELS, number

CROWD = 400
"""With more plans than this, markers shrink so that they hide each other less."""

_VALUE_LINES = "".join(f"<br>{LABELS[name]}: %{{customdata[{i + 2}]}}" for i, name in enumerate(OBJECTIVES))
_HOVER = f"<b>Plan %{{customdata[1]}}</b> %{{text}}{_VALUE_LINES}<extra></extra>"


def two_lines(title: str) -> str:
    """With the unit on the second."""
    return title.replace(" (", "<br>(", 1)


def plan_points(front: ShownFront, rows: Indices, axes: Sequence[str], note: str = "") -> Trace:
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


def colouring(front: ShownFront, objective: str, rows: Indices) -> dict[str, Any]:
    """Marker settings that show an objective as colour."""
    low, high = front.extent(objective)
    return {
        "color": front.column(objective)[rows].tolist(),
        "cmin": low,
        "cmax": high,
        "colorscale": style.colour_scale(style.PLAN_COLOURS),
        "colorbar": style.colour_bar(style.title_of(objective, front.units), high),
    }


def plan_traces(
    front: ShownFront, axes: Sequence[str], colour: str, inside: np.ndarray[Any, Any], size: float
) -> list[Trace]:
    """The excluded plans, faded, under the others."""
    kept, excluded = np.flatnonzero(inside), np.flatnonzero(~inside)
    rim = {"line": {"color": "white", "width": 0.6}} if len(axes) == 2 and len(front) <= CROWD else {}
    faded = {"name": "excluded", "marker": {"color": style.FADED, "size": size * 0.8}}
    coloured = {"name": "plans", "marker": colouring(front, colour, kept) | {"size": size} | rim}
    return [
        plan_points(front, excluded, axes, "(excluded)") | faded,
        plan_points(front, kept, axes) | coloured,
    ]


def mark_traces(marks: Sequence[Mark], axes: Sequence[str]) -> list[Trace]:
    """A ring for each marked plan."""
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


def landmark_notes(
    front: ShownFront, axes: Sequence[str], others: Sequence[Plan | None] = ()
) -> list[dict[str, Any]]:
    """One label for each landmark, clear of those before it, leaning to the middle of all plans drawn."""
    notes: list[dict[str, Any]] = []
    taken: list[tuple[float, float]] = []
    for index in dict.fromkeys(front.landmarks.values()):
        place = [float(front.column(name)[index]) for name in axes]
        across, up = (float(np.interp(place[i], front.extent(axes[i], others), (0, 1))) for i in (0, 1))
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
