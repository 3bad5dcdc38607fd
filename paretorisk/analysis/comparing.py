"""Several runs side by side, on one scale."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from paretorisk.analysis.fronts import (
    NOISE,
    Floats,
    columns,
    is_points,
    joint_objectives,
    meets,
    non_dominated,
    scenario_differences,
    what_ifs_of,
)
from paretorisk.analysis.indicators import REFERENCE, hypervolume, igd_plus, lag
from paretorisk.analysis.points import AnyFront, as_fronts, is_one_front
from paretorisk.analysis.refuting import impossible, is_refuted, refutation
from paretorisk.errors import InputError, warn
from paretorisk.objectives import checked_objectives
from paretorisk.run import Run, has_what_ifs
from paretorisk.what_ifs.naming import listed
from paretorisk.wording import count


@dataclass(frozen=True, kw_only=True)
class Score:
    """How one run does against the joint front: the plans that no plan of any run beats.

    Attributes:
        plans: How many it lists.
        unbeaten: How many of them are on the joint front.
        hypervolume: Larger is better; 0 with no plans.
        igd_plus: Its mean distance from the joint front. Smaller is better; infinite with no plans.
        lag: No plan of the other runs beats this run by more than this share. It may be infinite.
        tolerance: What the run itself has proved, in its own objectives, limits and what-ifs. None if that
            is nothing, or is refuted.
        refuted: Whether a plan of the runs shows that its tolerance is false.
    """

    plans: int
    unbeaten: int
    hypervolume: float
    igd_plus: float
    lag: float
    tolerance: float | None
    refuted: bool = False


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The scores of several runs, in the order given, and the scale that they share.

    Attributes:
        ideal: The least value of each objective in any run, which is scaled to 0. Empty with no plans.
        nadir: The largest, which is scaled to 1.
        reference: The hypervolume's reference point on each scaled axis.
        joint_plans: The size of the joint front.
    """

    scores: tuple[Score, ...]
    objectives: tuple[str, ...]
    ideal: tuple[float, ...]
    nadir: tuple[float, ...]
    reference: float
    joint_plans: int


def _doubts_of_points(fronts: Sequence[Run]) -> Iterator[str]:
    for (number, points), (other, run) in permutations(enumerate(fronts, 1), 2):
        if not is_points(points) or is_points(run):
            continue
        if beyond := int((~meets(points.front, run.limits)).sum()):
            yield f"front {number} has {count(beyond, 'point')} beyond the limits of run {other}"
        if len(rows := impossible(run, points.front)):
            what_ifs = " They may break its what-ifs." * has_what_ifs(run)
            yield (
                f"front {number} has {count(len(rows), 'point')} better than run {other} proves possible "
                f"(row {listed(str(row + 1) for row in rows.tolist())}). Points have no routes, so they are "
                f"scored as given, are not verified, and refute nothing.{what_ifs} Check their columns, "
                "units and constraints, or score their routes with `evaluate` and compare that run"
            )


def doubts(fronts: Sequence[Run]) -> list[str]:
    """Why the scores may not be comparable, in words."""
    found, runs = list(_doubts_of_points(fronts)), [front for front in fronts if not is_points(front)]
    if differences := scenario_differences(runs):
        found.append(f"the runs belong to different scenarios, which differ in {', '.join(differences)}")
    elif len(runs) > 1 and not all(run.scenario.fingerprint for run in runs):
        found.append("not every run records its scenario, so they may belong to different scenarios")
    if any(run.objectives != runs[0].objectives for run in runs):
        found.append("the runs were made for different objectives")
    if any(run.limits != runs[0].limits for run in runs):
        found.append("the runs were made under different limits")
    if any(what_ifs_of(run) != what_ifs_of(runs[0]) for run in runs):
        found.append(
            "the runs were made under different what-ifs, so one may have plans that another forbids"
        )
    if any(plan.kept_off for run in runs for plan in run.plans):
        found.append(
            "some given routes drive minor roads that plans keep off, so they may beat a proved front"
        )
    return found


def _unbeaten(points: Floats, joint: Floats) -> int:
    """Rounding alone does not beat a plan: two runs may add up the same routes in another order."""
    best = joint.T.copy()
    beaten = (
        ((best <= point * (1 + NOISE)).all(axis=0) & (best < point * (1 - NOISE)).any(axis=0)).any()
        for point in points[:, :, None]
    )
    return len(points) - int(sum(beaten))


def comparison_of(runs: Sequence[Run], objectives: tuple[str, ...] | None = None) -> Comparison:
    """As `compare`, leaving it to the caller to show the `doubts`."""
    objectives = objectives or joint_objectives(runs)
    fronts = [run.front[:, columns(objectives)] for run in runs]
    pooled = np.vstack(fronts)
    joint = pooled[non_dominated(pooled)]
    ideal, nadir = (pooled.min(axis=0), pooled.max(axis=0)) if len(pooled) else (np.empty(0), np.empty(0))
    refutations = [is_refuted(run, runs) for run in runs]
    scores = (
        Score(
            plans=len(points),
            unbeaten=_unbeaten(points, joint),
            hypervolume=hypervolume(points, ideal=ideal, nadir=nadir),
            igd_plus=igd_plus(points, joint, ideal=ideal, nadir=nadir) if len(points) else np.inf,
            lag=lag(points, joint),
            tolerance=None if refuted else run.tolerance,
            refuted=refuted,
        )
        for run, points, refuted in zip(runs, fronts, refutations, strict=True)
    )
    return Comparison(
        scores=tuple(scores),
        objectives=objectives,
        ideal=tuple(ideal.tolist()),
        nadir=tuple(nadir.tolist()),
        reference=REFERENCE,
        joint_plans=len(joint),
    )


def compare(runs: Iterable[AnyFront], *, objectives: Iterable[str] | None = None) -> Comparison:
    """Score several runs against their joint front, on one scale.

    Runs of different scenarios, objectives, limits or what-ifs are compared with an `InputWarning`. There
    is one too for a run whose tolerance a plan of theirs refutes. Points have no routes and so refute
    nothing: those that beat a proof are scored as given, with a warning.

    Args:
        runs: Runs, their files, or points from elsewhere: an array with a row for each point and `OBJECTIVES`
            as columns, a DataFrame with those columns, or a result with such an `F`, as pymoo's have.
        objectives: The two or three to compare in; by default, all that count in any of the runs.
    """
    if is_one_front(runs):
        raise InputError("give the runs as a list, as in [first, second]")
    given = as_fronts(runs)
    chosen = None if objectives is None else checked_objectives(objectives)
    for doubt in doubts(given):
        warn(doubt)
    comparison = comparison_of(given, chosen)
    for number, score in enumerate(comparison.scores, 1):
        if score.refuted:
            warn(refutation(f"run {number}"))
    return comparison
