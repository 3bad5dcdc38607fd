"""What a plan does to the regions, in the terminal."""

from paretorisk.analysis.baselines import Reference, changes
from paretorisk.analysis.regions import gini
from paretorisk.cli.terminal import say, show_table
from paretorisk.plan import Plan
from paretorisk.scenario import Scenario
from paretorisk.wording import count, number

REGIONS_SHOWN = 5
"""Enough to see whether one region stands out. An export has them all."""


def _ratio(before: float, after: float) -> str:
    if not before:
        return "from 0"
    return f"{after / before:,.3g} times" if after >= 10 * before else f"{after / before - 1:+.1%}"


def show_changes(scenario: Scenario, before: Plan, after: Plan, against: str) -> None:
    """How many gain and lose, and the regions that do so most. `against` is what to call `before`."""
    who = changes(scenario, before, after)
    say(who.summary)
    for heading, regions in (("largest rises", who.losing), ("largest falls", who.gaining)):
        if not regions:
            continue
        counted = who.residents_gaining is not None
        rows = [
            [
                each.name,
                *map(number, (each.after, each.before)),
                _ratio(each.before, each.after),
                *(["" if each.residents is None else f"{each.residents:,.0f}"] * counted),
            ]
            for each in regions[:REGIONS_SHOWN]
        ]
        say()
        show_table([heading, "this plan", against, "change", *(["residents"] * counted)], rows, left=[0])
    if max(len(who.losing), len(who.gaining)) > REGIONS_SHOWN:
        say("(`paretorisk export --table changes` lists them all)")


def show_regions(scenario: Scenario, plan: Plan, reference: Reference) -> None:
    """The most exposed regions, the inequality among all, and who gains or loses."""
    regions = changes(scenario, reference.plan, plan).regions
    if not regions:
        return
    worst = sorted(regions, key=lambda each: each.after, reverse=True)[:REGIONS_SHOWN]
    rows = [[each.name, number(each.after), number(each.before)] for each in worst]
    say()
    show_table(["most exposed regions", "this plan", reference.name], rows, left=[0])
    now, before = gini(each.after for each in regions), gini(each.before for each in regions)
    say(
        f"Inequality across {count(len(regions), 'region')} (Gini, 0 is even): "
        f"{now:.2f}, against {before:.2f} in the {reference.name}."
    )
    if reference.is_baseline or plan is not reference.plan:
        say()
        show_changes(scenario, reference.plan, plan, reference.name)
