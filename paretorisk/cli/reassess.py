"""`paretorisk reassess`."""

import click

from paretorisk.cli.export import plan_indices
from paretorisk.cli.options import option
from paretorisk.cli.terminal import say, show_table, show_units
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import number, proved_share

_MOST_DESCRIBED = 3


@click.command("reassess")
@click.argument("run")
@click.argument("fronts", metavar="FRONT...", nargs=-1, required=True)
@option("--plans --plan", "LIST", "The chosen plans, as in 1,5,10-12. By default, all.", multiple=True)
@option("--baseline", "RUN", "Today's routes, which are scored under each FRONT's assumptions too.")
@option("--scenario", "SCENARIO", "The scenario of FRONT, if it has moved.")
def command(
    run: str, fronts: tuple[str, ...], plans: tuple[str, ...], baseline: str | None, scenario: str | None
) -> None:
    """See whether chosen plans survive other assumptions.

    Each FRONT is a sweep of the same roads and shipments as RUN, built with another radius or other rates.
    """
    from paretorisk.given_routes.reassessing import reassess
    from paretorisk.io.run_file import load_run

    if scenario is not None and len(fronts) > 1:
        raise InputError("--scenario belongs to one FRONT; give them one at a time")
    chosen = plan_indices(plans, len(load_run(run).plans)) if plans else None
    for front in fronts:
        standings = reassess(run, front, plans=chosen, baseline=baseline, scenario=scenario)
        record, today = load_run(front).scenario, standings[0].baseline
        header = ["plan", *OBJECTIVES, "behind", "at most", "beats baseline"][: None if today else -1]
        rows = [
            [
                str(each.index + 1),
                *map(number, each.plan.values),
                f"{each.behind:.1%}",
                "unproved" if each.at_most_behind is None else proved_share(each.at_most_behind),
                "yes" if each.beats_baseline else "no",
            ][: len(header)]
            for each in standings
        ]
        say(f"Under the assumptions of {record.name} ({front}):")
        show_table(header, rows + ([["baseline", *map(number, today.values), "", "", ""]] if today else []))
        show_units(record.units)
        if len(standings) > _MOST_DESCRIBED:
            say("Behind: by how much a plan of that front is better in all of its objectives at once.")
            say("At most: the same for any plan within that front's limits and what-ifs.")
        for each in standings if len(standings) <= _MOST_DESCRIBED else ():
            say(f"Plan {each.index + 1}:")
            for sentence in each.sentences():
                say(f"  {sentence}")
        say()
