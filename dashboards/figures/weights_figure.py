"""The picture of the weight simplex."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.simplex import STRIP, WeightSimplex, area
from paretorisk.dashboards.figures.style import Figure, Trace
from paretorisk.run import Weighting, chose_its_weights
from paretorisk.wording import LABELS

STEPS = 25
"""Weightings can be pointed at in steps of 1/25: 4%, or about 16 pixels."""

SHADES = 32
"""Cells of about one colour are drawn as one shape, which keeps thousands of cells quick."""

LABELLED_AREA = 0.004
"""A cell this large, in a picture one unit wide, has room for its plan's number."""


def _shape(polygons: Iterable[Floats], fill: str, line: str, width: float) -> dict[str, Any]:
    path = "".join("M" + "L".join(f"{x:.5f},{y:.5f}" for x, y in polygon) + "Z" for polygon in polygons)
    edge = {"color": line, "width": width}
    return {"type": "path", "path": path, "fillcolor": fill, "line": edge, "layer": "between"}


def _targets(
    front: ShownFront, simplex: WeightSimplex, weights: Floats, plans: Sequence[int], note: str = ""
) -> Trace:
    """Weightings that can be pointed at, and clicked for their plans."""
    names = [LABELS[name] for name in front.run.objectives]
    shares = weights / weights.sum(axis=1, keepdims=True)
    x, y = simplex.places_of(weights).T.tolist()
    texts = [
        "<br>".join([f"<b>Plan {plan + 1}</b>{note}", *map("{}: {:.0%}".format, names, row)])
        for plan, row in zip(plans, shares, strict=True)
    ]
    keys = [[front.keys[plan]] for plan in plans]
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "customdata": keys} | {
        "hovertext": texts,
        "hoverinfo": "text",
    }


def dotted(front: ShownFront) -> list[Weighting]:
    """The weightings that were asked for. Those that a sweep chose itself are the cells' own corners."""
    asked = () if chose_its_weights(front.run) else front.run.weightings
    return [weighting for weighting in asked if weighting.weights]


def _weightings(front: ShownFront, simplex: WeightSimplex) -> list[Trace]:
    """An unseen lattice with the middle of each cell, then a dot for each weighting of the sweep."""
    names = front.run.objectives
    steps = STEPS if len(names) == 3 else 2 * STEPS
    lattice = [row for row in itertools.product(range(steps + 1), repeat=len(names)) if sum(row) == steps]
    middles = np.array([cell.mean(axis=0) for cell in simplex.cells.values()])
    weights = np.vstack([np.array(lattice) / steps, simplex.weights_at(middles).clip(0)])
    unseen = {"mode": "none"}
    traces = [_targets(front, simplex, weights, simplex.winners(weights)) | unseen]
    if solved := dotted(front):
        weights = np.array([[(each.weights or {}).get(name, 0) for name in names] for each in solved])
        dots = {"marker": {"size": 6, "color": "white", "line": {"color": style.INK, "width": 1}}}
        traces.append(_targets(front, simplex, weights, [each.plan for each in solved], " (solved)") | dots)
    return traces


def _note(text: str, place: Iterable[float], colour: str, size: int, **settings: Any) -> dict[str, Any]:
    x, y = map(float, place)
    return {
        "text": text,
        "x": x,
        "y": y,
        "showarrow": False,
        "font": {"color": colour, "size": size},
    } | settings


def _corner_notes(front: ShownFront, simplex: WeightSimplex) -> list[dict[str, Any]]:
    sides: list[dict[str, Any]] = [
        {"yshift": -14, "xanchor": "left"},
        {"yshift": -14, "xanchor": "right"},
        {"yshift": 12},
    ]
    return [
        _note(f"All weight on {LABELS[name].lower()}", corner, style.INK, 12, **side)
        for name, corner, side in zip(front.run.objectives, simplex.outline, sides, strict=False)
    ]


def _key(plans: Sequence[int]) -> list[Trace]:
    if len(plans) < 2:
        return []
    ranks = np.unique(np.linspace(0, len(plans) - 1, 6).round()).astype(int).tolist()
    ticks = {"tickvals": ranks, "ticktext": [str(plans[rank] + 1) for rank in ranks]}
    bar = style.colour_bar("Plan, from the cheapest up", 0) | ticks
    return [style.colour_key(style.colour_scale(style.PLAN_COLOURS), 0, len(plans) - 1, bar)]


def leeway(front: ShownFront, simplex: WeightSimplex, plan: int) -> str:
    """How far the weights can move before a plan is no longer the best, as a sentence."""
    if (cell := simplex.cells.get(plan)) is None:
        return f"No weighting gives plan {plan + 1}."
    weights, share = simplex.weights_at(cell).clip(0), area(cell) / area(simplex.outline)
    spans = (
        f"{least:.0%} to {most:.0%} on {LABELS[name].lower()}"
        for name, least, most in zip(front.run.objectives, weights.min(0), weights.max(0), strict=True)
    )
    part = f"{share:.0%}" if share >= 0.01 else "under 1%"
    return f"Plan {plan + 1} wins {part} of all weightings. They put {', '.join(spans)}."


def weights_figure(
    front: ShownFront, simplex: WeightSimplex, limits: Mapping[str, float], marked: Mapping[str, int]
) -> Figure:
    """Each plan's cell, coloured in the order of the plans. `marked` holds plans by the labels of `Mark`."""
    inside = front.within(limits)
    groups: dict[str, list[Floats]] = defaultdict(list)
    notes = _corner_notes(front, simplex)
    for rank, (plan, cell) in enumerate(simplex.cells.items()):
        share = round(rank / max(len(simplex.cells) - 1, 1) * SHADES) / SHADES
        groups[style.shade(style.PLAN_COLOURS, share) if inside[plan] else style.FADED].append(cell)
        if area(cell) >= LABELLED_AREA * (2 if simplex.outline is STRIP else 1):
            ink = "white" if inside[plan] and share > 0.4 else style.INK
            notes.append(
                _note(str(plan + 1), cell.mean(axis=0), ink, 11, yshift=9 * (simplex.outline is STRIP))
            )
    shapes = [_shape(cells, fill, "white", 0.8) for fill, cells in groups.items()]
    for label, plan in marked.items():
        if plan in simplex.cells:
            edge = style.PIN_COLOURS.get(label, style.SELECTED_COLOUR)
            shapes.append(_shape([simplex.cells[plan]], "rgba(0,0,0,0)", edge, 3))
    top, planes = float(simplex.outline[:, 1].max()), simplex.planes.tolist()
    layout = style.layout(
        xaxis={"visible": False, "range": [-0.03, 1.03]},
        yaxis={"visible": False, "range": [-0.07, top + 0.07], "scaleanchor": "x"},
        margin={"l": 10, "r": 10, "t": 6, "b": 6},
        shapes=shapes,
        annotations=notes,
        hoverdistance=20 if len(front.run.objectives) == 3 else 70,
        uirevision=front.name,
        meta={"kind": "weights", "planes": [[front.keys[plan], *planes[plan]] for plan in simplex.cells]},
    )
    return {"data": [*_weightings(front, simplex), *_key(list(simplex.cells))], "layout": layout}
