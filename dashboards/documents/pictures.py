"""From the arguments of `figure` to a picture."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple, cast

from paretorisk.analysis.baselines import baseline_of
from paretorisk.analysis.comparing import doubts
from paretorisk.analysis.fronts import is_points
from paretorisk.analysis.points import AnyFront, as_fronts, is_one_front
from paretorisk.dashboards.figures import style, words
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.front_data import Mark, ShownFront
from paretorisk.dashboards.figures.front_figures import (
    overlay_figure,
    parallel_figure,
    scatter_figure,
    space_figure,
)
from paretorisk.dashboards.figures.map_data import FROM_BASELINE, change_map, plan_map
from paretorisk.dashboards.figures.map_figure import map_figure
from paretorisk.dashboards.figures.region_figure import region_figure
from paretorisk.dashboards.figures.simplex import WeightSimplex
from paretorisk.dashboards.figures.style import Figure
from paretorisk.dashboards.figures.weights_figure import weights_figure
from paretorisk.dashboards.session.library import free_name
from paretorisk.errors import InputError, InputWarning
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import scenario_of
from paretorisk.objectives import checked_values, objective_index
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count

UNVERIFIED = " (not verified)"
"""After the name of points that have no routes."""


class Request(NamedTuple):
    """The options of `figure`."""

    plan: int | None
    against: int | None
    x: str | None
    y: str | None
    limits: Mapping[str, float] | None
    scenario: Scenario | StrPath | None
    tiles: bool
    baseline: Run | StrPath | None


def _fronts(given: AnyFront | Iterable[AnyFront]) -> list[ShownFront]:
    sources: list[Any] = [given] if is_one_front(given) else list(cast(Iterable[AnyFront], given))
    fronts: list[ShownFront] = []
    for source, run in zip(sources, as_fronts(sources), strict=True):
        is_file = isinstance(source, str | os.PathLike)
        wish = Path(source).stem if is_file else str(run.options.get("strategy", "run"))
        name = free_name(wish, [front.name.removesuffix(UNVERIFIED) for front in fronts])
        fronts.append(ShownFront(run, name + UNVERIFIED * is_points(run)))
    return fronts


def _check(fronts: Sequence[ShownFront], kind: str, request: Request) -> None:
    if kind in ("map", "regions") and is_points(fronts[0].run):
        raise InputError(
            f'points have no routes, and the kind "{kind}" needs them; give a run from `evaluate`'
        )
    indices = [index for index in (request.plan, request.against) if index is not None]
    if len(fronts) > 1 and (kind != "front" or indices):
        raise InputError('several runs can only be overlaid, in the kind "front" and with no plan')
    for index in indices:
        if isinstance(index, bool) or not isinstance(index, Integral) or not 0 <= index < len(fronts[0]):
            plans = count(len(fronts[0]), "plan")
            raise InputError(
                f"there is no plan at index {index!r}: the run has {plans}, and indices start at 0"
            )
    axes = [objective_index(name) for name in (request.x, request.y) if name is not None]
    if len(set(axes)) < len(axes):
        raise InputError("x and y must be different objectives")


def _of_plan(front: ShownFront, kind: str, request: Request, place: int, baseline: Plan | None) -> Figure:
    atlas, plans = Atlas(scenario_of(front.run, request.scenario)), front.run.plans
    if request.against is None and request.baseline is not None and baseline is not None:
        data = change_map(atlas, front, baseline, plans[place], sides=FROM_BASELINE)
        title = f"From the baseline to plan {place + 1}"
    elif request.against is None:
        data, title = plan_map(atlas, front, plans[place]), f"Plan {place + 1}"
    else:
        data = change_map(atlas, front, plans[request.against], plans[place])
        title = f"From plan {request.against + 1} (A) to plan {place + 1} (B)"
    data = data.under(front.run)
    if kind == "regions":
        drawn = region_figure(atlas.region_names, data.shading)
    else:
        drawn = map_figure(atlas, data, tiles=request.tiles)
        title += " (a diagram: the scenario lacks coordinates)" * atlas.schematic
    drawn["layout"]["margin"]["t"] = 40
    drawn["layout"]["title"] = {"text": title, "x": 0.01, "font": {"size": 14, "color": style.INK}}
    return drawn


def picture(sources: AnyFront | Iterable[AnyFront], kind: str, request: Request) -> Figure:
    fronts, limits = _fronts(sources), checked_values(request.limits, "limit")
    _check(fronts, kind, request)
    front = fronts[0]
    if not any(map(len, fronts)):
        return style.blank(words.no_plans(front)[0])
    run = next((each.run for each in fronts if not is_points(each.run)), front.run)
    baseline = baseline_of(run, request.baseline)
    axes = front.axes(request.x, request.y)
    if len(fronts) > 1:
        for doubt in doubts([each.run for each in fronts]):
            warnings.warn(doubt, InputWarning, stacklevel=3)
        return overlay_figure({i: each for i, each in enumerate(fronts) if len(each)}, axes, limits, baseline)
    if kind in ("map", "regions"):
        place = front.suggestion(limits) if request.plan is None else request.plan
        return _of_plan(front, kind, request, place or 0, baseline)
    asked = {"": request.plan} if request.against is None else {"A": request.against, "B": request.plan}
    places = {label: place for label, place in asked.items() if place is not None}
    marks = [Mark(label, front.run.plans[place].values) for label, place in places.items()]
    if kind == "weights":
        return weights_figure(front, WeightSimplex.of(front), limits, places)
    if kind == "parallel":
        return parallel_figure(front, limits, baseline)
    if kind == "3d":
        return space_figure(front, limits, marks, baseline)
    return scatter_figure(front, axes, limits, marks, baseline=baseline)
