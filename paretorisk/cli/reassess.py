"""`paretorisk reassess`."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from paretorisk.cli.export import plan_indices
from paretorisk.cli.options import option
from paretorisk.cli.terminal import say, show_table, show_units
from paretorisk.errors import InputError
from paretorisk.given_routes.assumptions.reassessment import Reassessment, in_words
from paretorisk.given_routes.assumptions.standard import AS_BUILT, by_reason
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import ScenarioRecord
from paretorisk.wording import count, number, number_ranges, proved_share

if TYPE_CHECKING:
    from paretorisk.given_routes.standing import Standing

_MOST_DESCRIBED = 3
_MOST_LISTED = 12


def _show_standings(standings: Sequence["Standing"], record: ScenarioRecord, front: str) -> None:
    today, beating = standings[0].baseline, [each.index + 1 for each in standings if each.beats_baseline]
    rows = [
        [
            str(each.index + 1),
            *map(number, each.plan.values),
            f"{each.behind:.1%}",
            "unproved" if each.at_most_behind is None else proved_share(each.at_most_behind),
        ]
        for each in standings
    ]
    if today:
        rows.append(["baseline", *map(number, today.values), "", ""])
    say(f"Under the assumptions of {record.name} ({front}):")
    show_table(["plan", *OBJECTIVES, "behind", "at most"], rows)
    show_units(record.units)
    if len(standings) > _MOST_DESCRIBED:
        say("Behind: by how much a plan of that front is better in all of its objectives at once.")
        say("At most: the same for any plan within that front's limits and what-ifs.")
        if beating:
            say(f"Better than the baseline in all three objectives: {number_ranges(beating)}.")
    else:
        for each in standings:
            say(f"Plan {each.index + 1}:")
            for sentence in each.sentences():
                say(f"  {sentence}")
    say()


def _signed(change: float) -> str:
    return "from zero" if math.isinf(change) else f"{change:+.1%}"


def _show_plan(found: Reassessment, index: int) -> None:
    rows = found.by_plan[index]
    say(f"Plan {index + 1}, whose cost is {in_words(rows[AS_BUILT].cost_change)}:")
    cells = [
        [
            name,
            _signed(row.max_risk_change),
            _signed(row.total_risk_change),
            "" if name == AS_BUILT else row.label,
        ]
        for name, row in rows.items()
    ]
    show_table(["assumption", "max_risk", "total_risk", "if"], cells, left=(0, 3))
    say(f"{found.range_sentence(index)} {found.verdict(index)}".rstrip())


def _show_plans(found: Reassessment) -> None:
    """Plans from all along the front, and then the steadiest in full."""
    indices, steadiest = list(found.by_plan), found.steadiest
    spaced = {indices[step * (len(indices) - 1) // (_MOST_LISTED - 1)] for step in range(_MOST_LISTED)}
    cells = []
    for index in sorted(spaced | {steadiest}):
        built, best, worst = found.by_plan[index][AS_BUILT], found.best(index), found.worst(index)
        changes = built.cost_change, built.max_risk_change, best.max_risk_change, worst.max_risk_change
        under = "" if best == worst else worst.assumption
        cells.append([str(index + 1), *map(_signed, changes), under])
    some = f", for {len(cells)} of {len(indices):,} plans" if len(cells) < len(indices) else ""
    say(f"The change in the worst region's risk{some}:")
    show_table(["plan", "cost", "as built", "at best", "at worst", "worst under"], cells, left=(5,))
    gaining = [index for index in indices if found.gains(index)]
    say(_holding(found, gaining))
    say(f"Plan {steadiest + 1} is the one whose worst row is best.")
    if gaining and steadiest not in gaining:
        steadiest = found.steadiest_of(gaining)
        say(f"It has no gain as built. Of the plans that have one, plan {steadiest + 1} is.")
    say()
    _show_plan(found, steadiest)


def _holding(found: Reassessment, gaining: Sequence[int]) -> str:
    if not gaining:
        return "No plan lowers that risk as built."
    holding = [index + 1 for index in gaining if not found.can_vanish(index)]
    start = f"As built, it is lower with {count(len(gaining), 'plan')}."
    if not holding:
        return f"{start} The gain can vanish for each: none keeps it under every assumption tried."
    if len(holding) == len(gaining):
        return f"{start} Each keeps a gain under every assumption tried."
    listed = number_ranges(holding)
    if listed.count(",") < _MOST_LISTED:
        return f"{start} The gain can vanish for all but these: {listed}."
    return f"{start} The gain can vanish for {len(gaining) - len(holding):,} of them."


def _show_reassessment(found: Reassessment) -> None:
    say(f"Changes are against {found.against}.")
    if len(found.by_plan) == 1:
        _show_plan(found, found.steadiest)
    else:
        _show_plans(found)
    for sentence in found.notes:
        say(sentence)
    for reason, names in by_reason(found.missing).items():
        say(f"Not tried: {', '.join(names)}, since {reason}.")


@click.command("reassess")
@click.argument("run")
@click.argument("fronts", metavar="[FRONT]...", nargs=-1)
@option("--plans --plan", "LIST", "The chosen plans, as in 1,5,10-12. By default, all.", multiple=True)
@option("--baseline", "RUN", "Today's routes, which are scored under each assumption too.")
@option("--scenario", "SCENARIO", "The scenario of FRONT, or else of RUN, if it has moved.")
@option("--source", "PATH", "The population or regions file, or its folder, if it has moved.", multiple=True)
@option("--out", "FILE.csv", "Save a row for each plan and assumption.")
def command(
    run: str,
    fronts: tuple[str, ...],
    plans: tuple[str, ...],
    baseline: str | None,
    scenario: str | None,
    source: tuple[str, ...],
    out: str | None,
) -> None:
    """See whether chosen plans survive other assumptions.

    They are scored against the baseline with half and twice the radius, accident rates by class of road,
    other squares as regions, and risk for each resident. Without a baseline, the cheapest plan stands in.

    Or give each FRONT: a sweep of the same roads and shipments, built with assumptions of your own.
    """
    from paretorisk.given_routes.reassessing import FRONT_ALONE, reassess
    from paretorisk.io.run_file import load_run

    if scenario is not None and len(fronts) > 1:
        raise InputError("--scenario belongs to one FRONT; give them one at a time")
    if fronts and (source or out is not None):
        raise InputError(FRONT_ALONE)
    chosen = plan_indices(plans, len(load_run(run).plans)) if plans else None
    for front in fronts:
        standings = reassess(run, front, plans=chosen, baseline=baseline, scenario=scenario)
        _show_standings(standings, load_run(front).scenario, front)
    if not fronts:
        found = reassess(run, plans=chosen, baseline=baseline, scenario=scenario, sources=source, out=out)
        _show_reassessment(found)
        if out is not None:
            say(f"Wrote {out}: {count(len(found.rows), 'row')}.")
