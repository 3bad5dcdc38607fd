"""`paretorisk pick`."""

import shlex
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from paretorisk.cli.export import ROUTING_TEST
from paretorisk.cli.options import BASELINE, LIMIT, MOVED_SCENARIO, flag, named_numbers, option
from paretorisk.cli.outcomes import show_proof
from paretorisk.cli.terminal import say, show_table
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Run
from paretorisk.wording import count, number, unit_of

if TYPE_CHECKING:
    from paretorisk.analysis import Choice
    from paretorisk.analysis.baselines import Reference
    from paretorisk.scenario import Scenario


def _heading(name: str, run: Run) -> str:
    unit = unit_of(name, run.scenario.units)
    return f"{name} ({unit})" if unit else name


def _show_choice(choice: "Choice", run: Run, reference: "Reference") -> None:
    say(f"Plan {choice.number} of {len(run.plans)}: {choice.reason}.")
    if reference.is_baseline:
        say(f"Against the baseline: {choice.explanation}.")
    elif choice.plan is reference.plan:
        say("It is the cheapest plan.")
    else:
        say(f"Against the cheapest: {choice.explanation}.")
    if choice.failing and len(run.plans) > 1:
        say(f"{choice.routing_test} --passing keeps to the plans that pass.")
    elif choice.routing_test:
        say(choice.routing_test + ("" if choice.failing is None else " The test is no approval."))


def _show_values(choice: "Choice", run: Run, reference: "Reference") -> None:
    values = zip(OBJECTIVES, choice.plan.values, reference.plan.values, run.front.min(axis=0), strict=True)
    rows = [[_heading(name, run), *map(number, numbers)] for name, *numbers in values]
    fewest = min(plan.trucks for plan in run.plans)
    rows.append(["trucks", *map(str, (choice.plan.trucks, reference.plan.trucks, fewest))])
    show_table(["", "this plan", reference.name, "least in the run"], rows, left=[0])


def _show_other_rule(choice: "Choice", other: "Choice", was_sum: bool) -> None:
    rule = "Matching the weights to a place on the front" if was_sum else "The least weighted sum"
    how = "without --weighted-sum" if was_sum else "--weighted-sum, as in solve and the dashboard"
    result = "the same plan" if other.index == choice.index else f"plan {other.number}: {other.explanation}"
    say(f"{rule} ({how}) gives {result}.")


def _show_doubt(run: Run, path: str, limits: Mapping[str, float]) -> None:
    """How far the suggested plan can be relied on."""
    from paretorisk.analysis.suggesting import suggest

    suggestion = suggest(run, limits)
    if suggestion.refine_to is None:
        return
    say(f"{suggestion.caveat} Until then, this plan is provisional.")
    if run.options.get("command") == "sweep" and run.scenario.location:
        words = f"--strategy epsilon --tolerance {100 * suggestion.refine_to:g}% --resume --out"
        say(
            f"  paretorisk sweep {shlex.quote(run.scenario.location)} {words} {shlex.quote(path)}", wrap=False
        )


def _show_failures(indices: list[int], run: Run, scenario: "Scenario | None", reference: "Reference") -> None:
    """Which plans of a list fail the routing test."""
    from paretorisk.analysis.passing import failing, rows_by_plan, verdict

    tested = rows_by_plan(run, indices, scenario, reference.plan, needed=False)
    if isinstance(tested, str):
        say(f"The US routing test was not run: {tested}.")
        return
    failures = [f"Plan {index + 1} {verdict(rows)}." for index, rows in tested.items() if failing(rows)]
    for line in failures or ["None of these fails the US routing test, which is no approval."]:
        say(line)


def _show_list(indices: list[int], run: Run, reference: "Reference") -> None:
    from paretorisk.analysis.explaining import explain

    if not indices:
        say("This front has no knee: it is flat, bends the other way, or has too few plans.")
        return
    rows = [
        [
            str(i + 1),
            *map(number, plan.values),
            f"the {reference.name}" if plan is reference.plan else explain(plan, reference.plan),
        ]
        for i, plan in ((i, run.plans[i]) for i in indices)
    ]
    header = ["plan", *(_heading(name, run) for name in OBJECTIVES), f"against the {reference.name}"]
    show_table(header, rows, left=[4])


@click.command("pick")
@click.argument("run")
@option("--weights", "W", "How much each objective matters: cost=1,max_risk=2.")
@flag("--weighted-sum", "Let the weights choose the least weighted sum, not a place on the front.")
@option("--target --targets", "NAME=VALUE", "A value to aim for.", multiple=True)
@LIMIT
@flag("--knees", "List the knees of the front instead.")
@option("--shortlist", "K", "List K plans that represent the front instead.", type=int)
@flag("--dispatches", "Show the plan's routes too, street by street.")
@flag("--links", "Likewise, with the ids of each street's links.")
@BASELINE
@ROUTING_TEST
@flag("--passing", "Keep to the plans that pass the US routing test.")
@option("--out", "FILE", "Export what is picked: .csv, .xlsx, .geojson, .gpx or .html.")
@MOVED_SCENARIO
def command(
    run: str,
    weights: str | None,
    weighted_sum: bool,
    target: tuple[str, ...],
    limit: tuple[str, ...],
    knees: bool,
    shortlist: int | None,
    dispatches: bool,
    links: bool,
    baseline: str | None,
    routing_test: bool | None,
    passing: bool,
    out: str | None,
    scenario: str | None,
) -> None:
    """Choose a plan from a run, by default the knee, and explain it."""
    from paretorisk import analysis
    from paretorisk.analysis.baselines import reference_of, standing
    from paretorisk.analysis.choosing import only_passing
    from paretorisk.analysis.passing import scenario_to_test
    from paretorisk.cli.effects import show_regions
    from paretorisk.cli.itineraries import show_directions, show_road_use
    from paretorisk.dashboards.documents.exporting import export
    from paretorisk.exports.selection import scenario_if_found
    from paretorisk.exports.writing import WITH_ROUTING_TEST
    from paretorisk.io.run_file import load_run
    from paretorisk.io.run_output import refuse_to_overwrite

    if sum([weights is not None, bool(target), knees, shortlist is not None]) > 1:
        raise InputError("give only one of --weights, --target, --knees and --shortlist")
    is_list = knees or shortlist is not None
    if (dispatches or links) and is_list:
        raise InputError("--dispatches shows one plan; for a list of plans, use --out with an .xlsx file")
    loaded, limits = load_run(run), named_numbers(limit, "limit")
    if is_list or passing or routing_test:
        found = scenario_to_test(loaded, scenario, needed=bool(passing or routing_test))
    else:
        found = scenario_if_found(loaded, scenario, "region risks are not shown")
    pick = partial(
        analysis.pick,
        loaded,
        weights=None if weights is None else named_numbers(weights, "weight"),
        targets=named_numbers(target, "target"),
        limits=limits,
        baseline=baseline,
        routing_test=routing_test,
        passing=passing,
        scenario=found,
    )
    choice, reference = pick(weighted_sum=weighted_sum), reference_of(loaded, baseline)
    if is_list:
        kept, among = list(range(len(loaded.plans))), loaded
        if passing:
            kept, among = only_passing(loaded, limits, found, reference.plan)
        listing = analysis.knees if shortlist is None else partial(analysis.shortlist, size=shortlist)
        chosen = [kept[place] for place in listing(among, limits=limits)]
        _show_list(chosen, loaded, reference)
        if chosen and choice.failing is not None:
            _show_failures(chosen, loaded, found, reference)
        elif chosen and choice.routing_test:
            say(choice.routing_test)
        if knees and choice.caveat:
            say()
            say(choice.caveat)
    else:
        chosen = [choice.index]
        _show_choice(choice, loaded, reference)
        if weights is not None:
            _show_other_rule(choice, pick(weighted_sum=not weighted_sum), weighted_sum)
        elif not target:
            _show_doubt(loaded, run, limits)
        say()
        _show_values(choice, loaded, reference)
        if found is not None and found.period:
            say(f"Period: {found.period}.")
        if found is not None:
            show_road_use(choice.plan, found, "This plan's roads")
            if reference.plan is not choice.plan:
                show_road_use(reference.plan, found, f"The {reference.name}'s")
            show_regions(found, choice.plan, reference)
        if dispatches or links:
            say()
            show_directions(choice.plan, found, links)
    say()
    if reference.is_baseline and (words := standing(loaded, reference.plan)):
        say(words)
    show_proof(loaded, found)
    if out is not None:
        refuse_to_overwrite(out, [run])
        asked = (passing or routing_test) if Path(out).suffix.lower() in WITH_ROUTING_TEST else None
        export(loaded, out, plans=chosen, scenario=found, baseline=baseline, routing_test=asked)
        say(f"Wrote {count(len(chosen), 'plan')} to {out}")
