"""What is asked of `export` and `to_frame`: some plans of a run, and one of its tables by name."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from numbers import Integral
from typing import NamedTuple

from paretorisk.analysis.baselines import Baseline, baseline_of, reference_of
from paretorisk.errors import InputError, warn
from paretorisk.exports.ban_tables import bans_table
from paretorisk.exports.cells import ExportTable, Numbered
from paretorisk.exports.contents import routing_test_table
from paretorisk.exports.plan_tables import changes_table, plans_table, regions_table, weightings_table
from paretorisk.exports.progress import Tracker
from paretorisk.exports.route_tables import directions_table, dispatches_table
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import quoted
from paretorisk.io.run_file import as_run, scenario_of
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count

TABLES = (
    *("plans", "dispatches", "routes", "regions", "changes"),
    *("directions", "weightings", "routing-test", "bans"),
)
"""The routes are the dispatches by another name."""


class Excerpt(NamedTuple):
    """Plans of a run, the scenario if one was given, and the baseline if there is one."""

    run: Run
    plans: Numbered
    given: Scenario | None
    baseline: Plan | None

    def scenario(self) -> Scenario:
        """The run's scenario, which must be found."""
        return self.given or scenario_of(self.run)

    def scenario_if_found(self, loss: str) -> Scenario | None:
        """The same, or else None with a warning of the `loss`."""
        return self.given or scenario_if_found(self.run, None, loss)


def scenario_if_found(run: Run, given: Scenario | StrPath | None, loss: str) -> Scenario | None:
    """The run's scenario. If none is `given` and it cannot be found, warn of the `loss` and go on."""
    try:
        return scenario_of(run, given)
    except InputError as error:
        if given is not None:
            raise
        warn(f"{loss}: {'; '.join(map(str, error.problems))}")
        return None


def _selected(run: Run, indices: Sequence[int] | None) -> Numbered:
    if indices is not None and (isinstance(indices, str) or not isinstance(indices, Iterable)):
        raise InputError(f"plans must be a list of indices, as in [0, 4], not {indices!r}")
    chosen = list(range(len(run.plans)) if indices is None else indices)
    for index in chosen:
        if isinstance(index, bool) or not isinstance(index, Integral) or not 0 <= index < len(run.plans):
            raise InputError(
                f"there is no plan at index {index!r}: the run has {count(len(run.plans), 'plan')}, "
                "and indices start at 0"
            )
    return {int(index) + 1: run.plans[index] for index in chosen}


def excerpt_of(
    run: Run | StrPath,
    plans: Sequence[int] | None,
    scenario: Scenario | StrPath | None,
    baseline: Baseline | None,
) -> Excerpt:
    """The arguments of `export`, read and checked."""
    run = as_run(run)
    chosen = _selected(run, plans)
    given = None if scenario is None else scenario_of(run, scenario)
    return Excerpt(run, chosen, given, baseline_of(run, baseline, given))


def check_table(name: str) -> None:
    """Refuse a name that is none of `TABLES`."""
    if not isinstance(name, str) or name not in TABLES:
        raise InputError(f"unknown table {quoted(name)}; choose from {', '.join(TABLES)}")


def named_table(name: str, excerpt: Excerpt, tracker: Tracker) -> ExportTable:
    """One of `TABLES`. The scenario is looked for only where it is needed."""
    run, plans, found, baseline = excerpt
    if name == "plans":
        if baseline is not None:
            found = excerpt.scenario_if_found("the table does not say who gains or loses")
        else:
            with suppress(InputError):  # Most of this table is the run's own, so nothing is said.
                found = excerpt.scenario()
        return plans_table(run, plans, found, baseline)
    if name == "weightings":
        if not run.weightings:
            raise InputError("the run has no weightings; they come from `sweep --strategy weighted`")
        return weightings_table(run, plans)
    if name in ("dispatches", "routes"):
        return dispatches_table(plans, excerpt.scenario_if_found("routes are listed without their nodes"))
    scenario = excerpt.scenario()
    if name == "bans":
        return bans_table(run, scenario)
    if name == "regions":
        return regions_table(plans, scenario, baseline)
    if name == "changes":
        return changes_table(plans, scenario, reference_of(run, baseline).plan if plans else None)
    if name == "directions":
        if not scenario.link_names:
            warn("the scenario names no streets, so the directions list links; give links.csv a name column")
        return directions_table(plans, scenario)
    if baseline is None:
        raise InputError(
            "the routing test compares with today's routes: give --baseline (in Python, baseline=)"
        )
    return routing_test_table(plans, scenario, baseline, tracker)
