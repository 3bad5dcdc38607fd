"""`paretorisk evaluate`."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from paretorisk.cli.export import plan_indices
from paretorisk.cli.options import OUT, option
from paretorisk.cli.outcomes import MOST_ROWS
from paretorisk.cli.terminal import note, say, show_table, show_units
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import OUTSIDE_PROOFS, count, number

_DISTANCES = ("typical", "farthest", "strays")
_MOST_PLANS = 1_000_000
"""How many there are is known only once the routes are read, and is checked then."""


def _show_fits(fits: Sequence[Mapping[str, Any]]) -> None:
    shown = fits if len(fits) <= MOST_ROWS else sorted(fits, key=lambda f: -f["farthest"])[: MOST_ROWS // 6]
    rows = []
    for fit in shown:
        distances = [
            f"{fit[key]:,.0f}" if fit["unit"] == "m" else number(round(fit[key], 6), 2) for key in _DISTANCES
        ]
        remarks = [
            word for word, key in (("reversed", "backwards"), ("see the warning", "doubts")) if fit[key]
        ]
        rows.append([fit["line"], fit["shipment"], f"{fit['points']:,}", *distances, ", ".join(remarks)])
    show_table(["line", "shipment", "points", *_DISTANCES, ""], rows, left=[0, 1, 6])
    say(f"In {fits[0]['unit']}: typical and farthest are from points to route, strays from route to line.")
    if len(shown) < len(fits):
        say(f"({len(shown)} of {len(fits):,} lines shown, the farthest off; the run records them all)")
    say()


@click.command("evaluate")
@click.argument("scenario")
@click.argument("routes")
@option("--plans --plan", "LIST", "Only these of the given plans, as in 1,5,10-12.", multiple=True)
@option("--max-distance", "METRES", "How far a line may lie from its road.  [default: 100]", type=float)
@OUT
def command(
    scenario: str, routes: str, plans: tuple[str, ...], max_distance: float | None, out: str | None
) -> None:
    """Score given routes, such as today's, to serve as a baseline.

    ROUTES is a table with the columns shipment and links (ids or streets, joined by |) or nodes, and perhaps
    trucks, amount and plan; or a telematics table with time, lat and lon; or lines in GeoJSON, GPX or a
    router's answer; or a run of a scenario with the same roads.
    """
    from paretorisk.given_routes.evaluating import evaluate

    chosen = plan_indices(plans, _MOST_PLANS) if plans else None
    run = evaluate(scenario, routes, plans=chosen, max_distance=max_distance, out=out)
    if fits := run.options.get("fits"):
        _show_fits(fits)
    rows = [
        [str(i), *map(number, plan.values), str(plan.trucks), plan.origin]
        for i, plan in enumerate(run.plans, 1)
    ]
    show_table(["plan", *OBJECTIVES, "trucks", ""], rows if out is None else rows[:MOST_ROWS], left=[5])
    show_units(run.scenario.units)
    if out is not None and len(rows) > MOST_ROWS:
        say(f"({MOST_ROWS} of {len(rows):,} plans shown; `paretorisk export` writes them all)")
    say()
    say(f"Scored {count(len(rows), 'plan')} as given. Nothing is claimed about other plans.")
    if any(plan.kept_off for plan in run.plans):
        say(f"Some of these routes drive minor roads. {OUTSIDE_PROOFS}")
    if out is not None:
        note(f"Saved {out}." + (f" Compare with it by --baseline {out}." if len(rows) == 1 else ""))
