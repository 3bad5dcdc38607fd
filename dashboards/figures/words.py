"""What the page and the report say about a run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from paretorisk.analysis.ban_list import finding
from paretorisk.analysis.fronts import is_evaluated
from paretorisk.analysis.minor_roads import minor_road_flag
from paretorisk.analysis.sites import sites_of
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.objectives import OBJECTIVES, RESOLUTION
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.version import DOUBTED_VERSION
from paretorisk.wording import (
    LABELS,
    OUTSIDE_PROOFS,
    count,
    guarantee,
    number,
    proved_share,
    unit_of,
    weighted_guarantee,
)

STATUS = {
    "complete": "complete",
    "time_limit": "time ran out",
    "interrupted": "stopped early",
    "infeasible": "infeasible",
    "running": "running",
}


def capital(text: str) -> str:
    """With a first capital. Names in the rest keep theirs."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """A clause with a capital and a full stop."""
    return capital(text).rstrip(".") + "." * (not text.endswith("?")) if text else ""


def weights_of(options: Mapping[str, Any]) -> dict[str, float]:
    """The weights above zero that a solve was asked for, by the objectives' labels."""
    weights = options.get("weights") or options.get("raw_weights") or {}
    return {LABELS[name].lower(): weight for name, weight in weights.items() if weight}


def _aim(options: Mapping[str, Any]) -> str:
    """What a solve's plan is the best for."""
    used = weights_of(options)
    if not used:
        return "its weights"
    scale = "" if options.get("weights") or len(used) == 1 else ", each in its own unit"
    return f"its weights: {', '.join(f'{name} {number(weight)}' for name, weight in used.items())}{scale}"


def limit_words(limits: Mapping[str, float], units: Mapping[str, str]) -> str:
    """As in "cost at most 120 USD and total risk at most 3"."""
    return " and ".join(
        f"{LABELS[name].lower()} at most {number(limit)} {unit_of(name, units)}".rstrip()
        for name, limit in limits.items()
    )


def proof(run: Run) -> str:
    """What a run has proved, with the limits, what-ifs and objectives that the proof holds for."""
    limits = limit_words(run.limits, run.scenario.units)
    what_ifs = {"closures": run.closed, "caps": run.caps, "single routes": run.single_route}
    kept = " and ".join(name for name, is_set in what_ifs.items() if is_set)
    if run.enforcement:
        return finding(run.enforcement)
    if run.status == "infeasible":
        under = f" under this run's {kept}" if kept else ""
        return f"No plan has {limits}{under}." if limits else f"No plan is feasible{under}."
    if is_evaluated(run):
        return "These routes were given, not searched for. Nothing is proved about better ones."
    if run.gap is not None and run.tolerance is None:
        near = f"within {proved_share(run.gap)} of " if run.gap > 0 else ""
        words = f"This plan is proved {near}the best for {_aim(run.options)}."
    elif run.tolerance is None and run.weighted_gap is None:
        return guarantee(None)
    else:
        words = guarantee(run.tolerance)
        if run.weighted_gap is not None:
            words = f"{weighted_guarantee(run.weighted_gap)} {words}"
        if len(run.objectives) < len(OBJECTIVES):
            words += f" Only {' and '.join(LABELS[name].lower() for name in run.objectives)} count."
    among = " ".join(filter(None, [limits and f"with {limits}", kept and f"that keep to this run's {kept}"]))
    return " ".join(filter(None, [words, among and f"This holds among plans {among}.", _checked(run)]))


def _checked(run: Run) -> str:
    """What `verify` has derived of the proof, if that was saved."""
    claimed, checked = run.tolerance, run.checked.get("tolerance")
    if claimed is None:
        bound = run.checked.get("bound")
        claimed, checked = run.gap, None if bound is None else replace(run, bound=bound).gap
    elif checked is None and run.version == DOUBTED_VERSION:
        return f"Version {run.version} could state too small a figure, and this one has not been checked."
    if claimed is None or checked is None:
        return ""
    rest = ", and takes the rest on trust" if checked > claimed + RESOLUTION else ""
    return f"An independent check proves {proved_share(checked if checked > RESOLUTION else 0)}{rest}."


def summary(run: Run, scenario: str = "") -> str:
    """As in "coquimbo · 212 plans · epsilon · complete". `scenario` replaces the recorded name."""
    method = run.options.get("strategy") or run.options.get("command")
    parts = [scenario or run.scenario.name, count(len(run.plans), "plan"), method, STATUS[run.status]]
    return " · ".join(str(part) for part in parts if part)


def no_plans(front: ShownFront) -> tuple[str, str]:
    """A heading and some advice for a run without plans."""
    run = front.run
    if run.status == "running":
        return "Waiting for the first plan", "Plans appear here as they are found."
    if run.status == "infeasible":
        return "No plan is feasible", f"{sentence(run.message)} Loosen the request and sweep again.".lstrip()
    return "This run has no plans", "It ended before it found one. Sweep again with more time."


def on_minor_roads(scenario: Scenario | None, plan: Plan) -> str:
    """Where given routes drive roads that plans keep off, and what follows. Empty if they do not."""
    if not plan.kept_off:
        return ""
    where = minor_road_flag(scenario, [plan]) if scenario else ""
    return f"{sentence(where or 'the given routes drive minor roads')} {OUTSIDE_PROOFS}"


def to_check(scenario: Scenario, plan: Plan) -> str:
    """How many of a plan's routes have notes, on their links or at their sites. Empty if none has."""
    routes = [dispatch.route for dispatch in plan.dispatches]
    passing = sum(not scenario.link_notes.keys().isdisjoint(route.links) for route in routes)
    reaching = sum(any(site.notes for site in sites_of(scenario, route.shipment)) for route in routes)
    found = {"restrictions that were not applied": passing, "a doubt about the way to a site": reaching}
    clauses = [f"{what}, on {count(number, 'route')}" for what, number in found.items() if number]
    return sentence("; ".join(clauses))
