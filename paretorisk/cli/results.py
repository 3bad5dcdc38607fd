"""A run as tables, and the exit code that goes with it."""

import sys
from collections.abc import Mapping

from paretorisk.cli.terminal import ExitCode, note, say, show_table
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Run
from paretorisk.wording import count, guarantee, number, proved_share

MOST_ROWS = 60
"""A longer front that is also saved is shown as an even sample."""

_ENDINGS = {"complete": "Finished", "time_limit": "Stopped unfinished", "interrupted": "Interrupted"}


def show_units(units: Mapping[str, str]) -> None:
    """A line under a table, which units in its headings would make too wide."""
    if named := [f"{kind} in {units[kind]}" for kind in ("cost", "risk") if units.get(kind)]:
        say(f"Units: {'; '.join(named)}.")


def _change(value: float, base: float) -> str:
    return f"{value / base - 1:+.1%}" if base and value != base else ""


def _weights(run: Run) -> dict[int, list[str]]:
    led: dict[int, list[str]] = {}
    for weighting in run.weightings:
        weights = weighting.weights or weighting.raw_weights
        led.setdefault(weighting.plan, []).append(":".join(f"{weight:.3g}" for weight in weights.values()))
    return led


def show_front(run: Run, sample: bool) -> None:
    """One row per plan, with each objective's change from the cheapest plan."""
    plans, led = run.plans, _weights(run)
    shown = list(range(len(plans)))
    if sample and len(plans) > MOST_ROWS:
        extremes = {min(shown, key=lambda i: plans[i].values[axis]) for axis in range(3)}
        shown = sorted(
            {i * (len(plans) - 1) // (MOST_ROWS // 2) for i in range(MOST_ROWS // 2 + 1)} | extremes
        )
    header = ["plan", *(cell for name in OBJECTIVES for cell in (name, "vs 1")), "trucks"]
    rows = []
    for i in shown:
        pairs = zip(plans[i].values, plans[0].values, strict=True)
        cells = [cell for value, base in pairs for cell in (number(value), _change(value, base))]
        weights = led.get(i, [])
        listed = "  ".join(weights[:3]) + (f"  and {len(weights) - 3} more" if len(weights) > 3 else "")
        rows.append([str(i + 1), *cells, str(plans[i].trucks), *([listed] if led else [])])
    show_table([*header, *([f"weights {':'.join(run.objectives)}"] if led else [])], rows, left=[len(header)])
    show_units(run.scenario.units)
    if len(shown) < len(plans):
        say(f"({len(shown)} of {len(plans):,} plans shown; `paretorisk export` writes them all)")
    say()
    say(f"{_ENDINGS[run.status]} after {run.timings['total']:.1f} s with {count(len(plans), 'plan')}.")
    say(guarantee(run.tolerance))


def show_plan(run: Run) -> None:
    """The dispatches of a solve's plan, its objectives, and how close to the optimum it is."""
    plan = run.plans[0]
    rows = []
    for dispatch in plan.dispatches:
        links = dispatch.route.links
        way = (
            " ".join(links)
            if len(links) <= 8
            else f"{' '.join(links[:3])} ... {links[-1]} ({len(links)} links)"
        )
        rows.append([dispatch.route.shipment, str(dispatch.trucks), number(dispatch.amount), way])
    show_table(["shipment", "trucks", "amount", "route"], rows, left=[0, 3])
    say()
    show_table(OBJECTIVES, [[number(value) for value in plan.values]])
    show_units(run.scenario.units)
    say()
    assert run.value is not None and run.bound is not None and run.gap is not None
    proof = f"value {number(run.value)}, bound {number(run.bound)}, gap {proved_share(run.gap)}"
    say(f"{_ENDINGS[run.status]} after {run.timings['total']:.1f} s: {proof}.")


def report(run: Run, out: str | None, sample: bool = False) -> None:
    """Print a run, and exit unless all went well."""
    if run.status == "infeasible":
        say(f"Infeasible: {run.message}.")
    elif not run.plans:
        say(f"{_ENDINGS[run.status]} before any plan was found. That does not show that there is none.")
    elif run.options["command"] == "solve":
        show_plan(run)
    else:
        show_front(run, sample or out is not None)
    if run.message and run.status != "infeasible":
        note(f"note: {run.message}")
    if out is not None:
        unfinished = run.options["command"] == "sweep" and run.status in ("time_limit", "interrupted")
        note(f"Saved {out}." + (" Add --resume to carry on." if unfinished else ""))
    codes = {"infeasible": ExitCode.INFEASIBLE, "interrupted": ExitCode.INTERRUPTED}
    if code := codes.get(run.status, ExitCode.OK if run.plans else ExitCode.NO_PLAN):
        sys.exit(code)
