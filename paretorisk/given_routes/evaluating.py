"""`evaluate`: the objectives of routes that are given, such as those driven today."""

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paretorisk.analysis.minor_roads import minor_road_flag
from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings, quoted
from paretorisk.given_routes.given import GivenLine, GivenRoute
from paretorisk.given_routes.plans import plan_labels, routes_of, scored_plans
from paretorisk.given_routes.reading.sources import read_routes
from paretorisk.io.run_file import save_run
from paretorisk.io.run_output import claimed, refuse_to_overwrite
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.objectives import checked_number
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.tables.frames import FRAME, is_frame
from paretorisk.validation.fingerprint import record_of
from paretorisk.wording import count

if TYPE_CHECKING:
    from pandas import DataFrame


def _read_object(routes: object) -> list[GivenRoute]:
    """The routes of a run, a plan or several plans."""
    plans = routes.plans if isinstance(routes, Run) else [routes] if isinstance(routes, Plan) else routes
    kinds = "routes must be a Run, a Plan, a list of plans, a DataFrame or the path of a file"
    if not isinstance(plans, Iterable) or isinstance(plans, Mapping | Route | Dispatch):
        raise InputError(f"{kinds}, not {quoted(routes)}")
    numbered = dict(enumerate(plans, 1))
    for number, plan in numbered.items():
        if not isinstance(plan, Plan):
            raise InputError(f"{kinds}; the item at index {number - 1} is {quoted(plan)}")
        if not all(isinstance(each, Dispatch) and isinstance(each.route, Route) for each in plan.dispatches):
            raise InputError(f"plan {number}: each of its dispatches must be a Dispatch with a Route")
    return routes_of(numbered, None)


def chosen_plans(plans: Sequence[int] | None, available: int) -> list[int]:
    """The indices that were asked for, or all."""
    if plans is None:
        return list(range(available))
    indices = list(plans) if isinstance(plans, Iterable) and not isinstance(plans, str) else []
    if not indices or not all(isinstance(i, Integral) and not isinstance(i, bool) for i in indices):
        raise InputError(f"plans must be a list of indices, as in [0, 4], not {quoted(plans)}")
    for index in indices:
        if not 0 <= index < available:
            raise InputError(f"there is no plan {index + 1} (index {index}) among {count(available, 'plan')}")
    return list(dict.fromkeys(map(int, indices)))


def evaluate(
    scenario: Scenario | StrPath,
    routes: "Run | Plan | Iterable[Plan] | DataFrame | StrPath",
    *,
    plans: Sequence[int] | None = None,
    max_distance: float | None = None,
    out: StrPath | None = None,
) -> Run:
    """Score given routes in a scenario. With one plan, the result can serve as a baseline.

    Args:
        scenario: A scenario, its folder, or a bundled scenario's name.
        routes: A CSV file, workbook or DataFrame with `shipment` and `links` (ids or streets) or `nodes`, and
            perhaps `trucks`, `amount` and `plan`; such a table of `time`, `lat` and `lon`; lines in GeoJSON,
            GPX or a router's answer; or a run, its file, a plan or a list of plans, of a scenario with the
            same roads. Their objectives are computed anew. An id stands for whichever copies or pieces of its
            road or junction make a connected route. An `InputWarning` says what was left out, and which way
            was taken where the input leaves a choice that changes a figure.
        plans: Only these of the given plans, as indices from 0.
        max_distance: How far a line may lie from its road: 100 metres, unless given. It is in the
            scenario's own coordinates where there are neither a crs nor lengths.
        out: Where to save the run. An unfinished sweep there is kept under another name, with a warning.

    Returns:
        A run with the plans in the order given. It claims no tolerance, and its plans may dominate one
        another. `options["fits"]` says how well each line fits its route; a poor fit is an `InputWarning`.
        So is a route on minor roads that plans keep off, which the run's `message` names too.

    Raises:
        InputError: A route is missing, broken or closed to its load, or a line does not follow the roads.
    """
    started = time.perf_counter()
    if max_distance is not None and not checked_number(max_distance, "max_distance"):
        raise InputError("max_distance must be above zero")
    scenario = as_scenario(scenario)
    file = os.fspath(routes) if isinstance(routes, str | os.PathLike) else None
    if out is not None:
        refuse_to_overwrite(out, [file])
    with claimed(out, scenario) as out:
        run = _scored(scenario, routes, file, plans, max_distance)
        run = replace(run, timings={"total": time.perf_counter() - started})
        if out is not None:
            save_run(run, out)
    return run


def _scored(
    scenario: Scenario,
    routes: object,
    file: str | None,
    plans: Sequence[int] | None,
    max_distance: float | None,
) -> Run:
    findings = Findings()
    if file is not None:
        given, lines = read_routes(file, scenario, findings)
    elif is_frame(routes):
        given, lines = read_routes(routes, scenario, findings)
    else:
        given, lines = _read_object(routes), list[GivenLine]()
    labels = plan_labels(given or [line.route for line in lines], findings)
    findings.settle()
    if not labels:
        name = FRAME if is_frame(routes) else "the run" if isinstance(routes, Run) else "the list of plans"
        raise InputError(Problem("holds no routes" if file else f"{name} holds no routes", file))
    labels = [labels[index] for index in chosen_plans(plans, len(labels))]
    options: dict[str, Any] = {"command": "evaluate", "routes": file and Path(file).name}
    wanted, message = set(labels), ""
    if lines:
        from paretorisk.given_routes.lines import matched_plans

        chosen = [line for line in lines if line.route.plan in wanted]
        scored, fits, message = matched_plans(scenario, chosen, labels, max_distance, findings)
        options |= {"max_distance": max_distance, "fits": fits}
    else:
        scored = scored_plans(scenario, [r for r in given if r.plan in wanted], labels, findings)
    return Run(
        status="complete",
        plans=tuple(scored),
        message="; ".join(filter(None, [message, minor_road_flag(scenario, scored)])),
        scenario=record_of(scenario),
        options=options,
    )
