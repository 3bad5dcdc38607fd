"""`paretorisk pick`."""

from typing import TYPE_CHECKING

import click

from paretorisk.cli.options import LIMIT, MOVED_SCENARIO, flag, named_numbers, option
from paretorisk.cli.terminal import say, show_table
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.wording import count, guarantee, number, unit_of

if TYPE_CHECKING:
    from paretorisk.analysis import Choice

REGIONS_SHOWN = 5
"""Enough to see whether one region stands out. An export has them all."""


def _heading(name: str, run: Run) -> str:
    unit = unit_of(name, run.scenario.units)
    return f"{name} ({unit})" if unit else name


def _show_choice(choice: "Choice", run: Run, cheapest: Plan) -> None:
    say(f"Plan {choice.number} of {len(run.plans)}: {choice.reason}.")
    say(
        "It is the cheapest plan."
        if choice.plan is cheapest
        else f"Against the cheapest: {choice.explanation}."
    )
    say()
    values = zip(OBJECTIVES, choice.plan.values, cheapest.values, run.front.min(axis=0), strict=True)
    rows = [[_heading(name, run), *map(number, numbers)] for name, *numbers in values]
    rows.append(
        ["trucks", *map(str, (choice.plan.trucks, cheapest.trucks, min(p.trucks for p in run.plans)))]
    )
    show_table(["", "this plan", "cheapest plan", "least in the run"], rows, left=[0])


def _show_regions(plan: Plan, cheapest: Plan, scenario: Scenario) -> None:
    from paretorisk.analysis import gini, region_risks

    risks, before = region_risks(scenario, plan), region_risks(scenario, cheapest)
    if not risks:
        return
    worst = sorted(risks, key=risks.__getitem__, reverse=True)[:REGIONS_SHOWN]
    rows = [[region, number(risks[region]), number(before[region])] for region in worst]
    say()
    show_table(["most exposed regions", "this plan", "cheapest plan"], rows, left=[0])
    say(
        f"Inequality across {count(len(risks), 'region')} (Gini, 0 is even): "
        f"{gini(risks):.2f}, against {gini(before):.2f} in the cheapest plan."
    )


def _show_dispatches(plan: Plan) -> None:
    rows = [
        [route.shipment, str(n), number(amount), " ".join(route.links)]
        for route, n, amount in plan.dispatches
    ]
    say()
    # The routes are left out of the column widths: on a city, one is hundreds of characters long.
    width = max(len(text) for text in ["shipment", *(row[0] for row in rows)])
    for shipment, trucks, amount, links in [["shipment", "trucks", "amount", "links"], *rows]:
        say(f"{shipment:<{width}}  {trucks:>6}  {amount:>10}  {links}")


def _show_list(indices: list[int], run: Run, cheapest: Plan) -> None:
    from paretorisk.analysis.explaining import explain

    if not indices:
        say("This front has no knee: it is flat, bends the other way, or has too few plans.")
        return
    rows = [
        [
            str(i + 1),
            *map(number, plan.values),
            "the cheapest" if plan is cheapest else explain(plan, cheapest),
        ]
        for i, plan in ((i, run.plans[i]) for i in indices)
    ]
    show_table(
        ["plan", *(_heading(name, run) for name in OBJECTIVES), "against the cheapest"], rows, left=[4]
    )


@click.command("pick")
@click.argument("run")
@option("--weights", "W", "How much each objective matters: cost=1,max_risk=2.")
@option("--target --targets", "NAME=VALUE", "A value to aim for.", multiple=True)
@LIMIT
@flag("--knees", "List the knees of the front instead.")
@option("--shortlist", "K", "List K plans that represent the front instead.", type=int)
@flag("--dispatches", "Show the plan's routes too.")
@option("--out", "FILE", "Export what is picked: .csv, .xlsx, .geojson or .html.")
@MOVED_SCENARIO
def command(
    run: str,
    weights: str | None,
    target: tuple[str, ...],
    limit: tuple[str, ...],
    knees: bool,
    shortlist: int | None,
    dispatches: bool,
    out: str | None,
    scenario: str | None,
) -> None:
    """Choose a plan from a run, and explain it against the cheapest. By default it is the knee."""
    from paretorisk import analysis
    from paretorisk.dashboards.documents.exporting import export
    from paretorisk.exports.writing import refuse_to_overwrite, scenario_if_found
    from paretorisk.io.run_file import load_run

    if sum([weights is not None, bool(target), knees, shortlist is not None]) > 1:
        raise InputError("give only one of --weights, --target, --knees and --shortlist")
    if dispatches and (knees or shortlist is not None):
        raise InputError("--dispatches shows one plan; for a list of plans, use --out with an .xlsx file")
    loaded, limits = load_run(run), named_numbers(limit, "limit")
    choice = analysis.pick(
        loaded,
        weights=None if weights is None else named_numbers(weights, "weight"),
        targets=named_numbers(target, "target"),
        limits=limits,
    )
    cheapest = min(loaded.plans, key=lambda plan: plan.values)
    if knees or shortlist is not None:
        chosen = (
            analysis.knees(loaded, limits=limits)
            if shortlist is None
            else analysis.shortlist(loaded, shortlist, limits=limits)
        )
        _show_list(chosen, loaded, cheapest)
    else:
        chosen, found = [choice.index], scenario_if_found(loaded, scenario, "region risks are not shown")
        _show_choice(choice, loaded, cheapest)
        if found is not None:
            _show_regions(choice.plan, cheapest, found)
        if dispatches:
            _show_dispatches(choice.plan)
    if loaded.bound is None:
        say(f"\n{guarantee(loaded.tolerance)}")
    if out is not None:
        refuse_to_overwrite(out, [run])
        export(loaded, out, plans=chosen, scenario=scenario)
        say(f"Wrote {count(len(chosen), 'plan')} to {out}")
