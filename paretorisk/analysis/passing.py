"""Where the US routing test applies, and which plans pass it: those with no shipment that fails."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.routing_test import RoutingTestRow, routing_test
from paretorisk.analysis.united_states import lies_in_us
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.run_file import scenario_of
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count

MOST_NAMED = 20
"""So many failing shipments are named in a sentence. The table has them all."""


def applies(scenario: Scenario | None, asked: bool | None = None) -> bool:
    """Whether to show the test: as `asked`, or else if the scenario lies in the United States."""
    if asked is None:
        return scenario is not None and lies_in_us(scenario)
    return asked


def check_wish(asked: object) -> None:
    """Refuse a `routing_test` such as "no", which would be taken for yes."""
    if not isinstance(asked, bool | None):
        raise InputError(f"routing_test must be True, False or None, not {asked!r}")


def _if_found(run: Run) -> Scenario | None:
    with suppress(InputError):
        return scenario_of(run)
    return None


def scenario_to_test(run: Run, given: Scenario | StrPath | None, *, needed: bool) -> Scenario | None:
    """The run's scenario. One that is neither `given` nor `needed` may be lost without a word.

    That one is read once for a run, since a program may pick from it many times.
    """
    if needed or given is not None:
        return scenario_of(run, given)
    return kept_with(run, _if_found)


def rows_or_reason(
    scenario: Scenario | None, baseline: Plan | None, plans: Mapping[int, Plan]
) -> list[RoutingTestRow] | str:
    """The test of some plans, or why it cannot be run."""
    if baseline is None:
        return "it needs today's routes as a baseline"
    if scenario is None:
        return "it needs the run's scenario"
    if not scenario.lengths:
        return "it needs the lengths of the roads, and the scenario has none"
    try:
        return routing_test(scenario, baseline, plans)
    except InputError as error:
        return "; ".join(map(str, error.problems))


def failing(rows: Iterable[RoutingTestRow]) -> tuple[str, ...]:
    """The shipments that fail, of one plan's rows."""
    return tuple(row.shipment for row in rows if row.outcome == "fails")


def verdict(rows: Sequence[RoutingTestRow], test: str = "the US routing test") -> str:
    """What one plan does, as in "fails the US routing test for 2 of 8 shipments: fuel, gas"."""
    shipments = count(len(rows), "shipment")
    if names := failing(rows):
        more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
        return f"fails {test} for {len(names):,} of {shipments}: {', '.join(names[:MOST_NAMED])}{more}"
    if changed := sum(row.outcome == "meets" for row in rows):
        return f"passes {test}, with {changed:,} of {shipments} rerouted"
    return f"leaves every shipment unchanged, so {test} has nothing to judge"


def rows_by_plan(
    run: Run, indices: Iterable[int], scenario: Scenario | None, baseline: Plan | None, *, needed: bool
) -> dict[int, list[RoutingTestRow]] | str:
    """The test of some of a run's plans, by index. Or why there is none: an error if it is `needed`."""
    by_plan: dict[int, list[RoutingTestRow]] = {index: [] for index in indices}
    rows = rows_or_reason(scenario, baseline, {index: run.plans[index] for index in by_plan})
    if isinstance(rows, str):
        if needed:
            advice = "; give --baseline (in Python, baseline=)" if baseline is None else ""
            raise InputError(f"the US routing test cannot be run: {rows}{advice}")
        return rows
    for row in rows:
        by_plan[row.plan].append(row)
    return by_plan


def passing_plans(tested: Mapping[int, Sequence[RoutingTestRow]], among: str) -> list[int]:
    """The indices of those that pass. `among` says which plans were tested, as in "of this run".

    Raises:
        InputError: None does. It names the plan that comes nearest.
    """
    failures = {index: len(failing(rows)) for index, rows in tested.items()}
    nearest = min(failures, key=failures.__getitem__)
    if failures[nearest]:
        raise InputError(
            f"no plan {among} passes; the nearest, plan {nearest + 1}, {verdict(tested[nearest])}. "
            "A sweep does not aim at the test, so a plan that it did not find may pass"
        )
    return [index for index, number in failures.items() if not number]
