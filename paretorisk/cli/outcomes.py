"""A run as tables, and the exit code that goes with it."""

import sys
from collections.abc import Sequence

from paretorisk.cli.terminal import ExitCode, note, say, show_table, show_units
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run, chose_its_weights, has_what_ifs, is_front
from paretorisk.scenario import Scenario
from paretorisk.wording import count, guarantee, number, proved_share, weighted_guarantee

MOST_ROWS = 60
"""A longer front that is also saved is shown as an even sample."""

_ENDINGS = {"complete": "Finished", "time_limit": "Stopped unfinished", "interrupted": "Interrupted"}


def show_what_ifs(run: Run, scenario: Scenario | None) -> None:
    """The run's what-ifs, if it has any."""
    if has_what_ifs(run):
        from paretorisk.what_ifs import described

        for sentence in described(run, scenario):
            say(sentence)


def show_proof(run: Run, scenario: Scenario | None) -> None:
    """The what-ifs, and the tolerance that is proved under them."""
    show_what_ifs(run, scenario)
    if run.enforcement:
        from paretorisk.analysis.ban_list import finding

        say(finding(run.enforcement))
    if run.bound is None and is_front(run):
        say(guarantee(run.tolerance, has_what_ifs(run)))
    if run.weighted_gap is not None:
        say(weighted_guarantee(run.weighted_gap))


def ending(run: Run) -> str:
    """As in "Finished after 1.2 s"."""
    return f"{_ENDINGS[run.status]} after {run.timings['total']:.1f} s"


def change_text(value: float, base: float) -> str:
    """As in "+1.5%"; empty where there is none."""
    if value == base:
        return ""
    return f"{value / base - 1:+.1%}" if base else "from 0"


def _show_plans(run: Run, shown: Sequence[int], heading: str = "", remarks: Sequence[str] = ()) -> None:
    """A row for each of some plans, with each objective's change from the baseline, or else the cheapest.

    `remarks` are a last column, under `heading`.
    """
    cheapest = min(range(len(run.plans)), key=lambda i: run.plans[i].values)
    base, versus = (run.baseline, "vs base") if run.baseline else (run.plans[cheapest], f"vs {cheapest + 1}")

    def row(name: str, plan: Plan, remark: str) -> list[str]:
        pairs = zip(plan.values, base.values, strict=True)
        cells = [cell for value, old in pairs for cell in (number(value), change_text(value, old))]
        return [name, *cells, str(plan.trucks), *([remark] if heading else [])]

    header = ["plan", *(cell for name in OBJECTIVES for cell in (name, versus)), "trucks"]
    rows = [row("base", base, "")] if run.baseline else []
    rows += [
        row(str(i + 1), run.plans[i], remarks[place] if heading else "") for place, i in enumerate(shown)
    ]
    show_table([*header, *([heading] if heading else [])], rows, left=[len(header)], joined=[2, 4, 6])


def _weights(run: Run) -> list[str]:
    """For each plan, the first few weightings that led to it."""
    led: list[list[str]] = [[] for _ in run.plans]
    for weighting in run.weightings:
        weights = weighting.weights or weighting.raw_weights
        led[weighting.plan].append(":".join(f"{weight:.3g}" for weight in weights.values()))
    if chose_its_weights(run):  # The rest are where it ties with its neighbours.
        return ["".join(each[:1]) for each in led]
    return ["  ".join(each[:3]) + (f"  and {len(each) - 3} more" if len(each) > 3 else "") for each in led]


def show_front(run: Run, sample: bool, scenario: Scenario | None = None) -> None:
    """One row per plan, which of them beat the baseline, and what is proved."""
    plans, weights = run.plans, _weights(run)
    shown = list(range(len(plans)))
    if sample and len(plans) > MOST_ROWS:
        extremes = {min(shown, key=lambda i: plans[i].values[axis]) for axis in range(3)}
        shown = sorted(
            {i * (len(plans) - 1) // (MOST_ROWS // 2) for i in range(MOST_ROWS // 2 + 1)} | extremes
        )
    heading = f"weights {':'.join(run.objectives)}" if run.weightings else ""
    _show_plans(run, shown, heading, [weights[i] for i in shown])
    show_units(run.scenario.units, scenario.period if scenario else "")
    if len(shown) < len(plans):
        say(f"({len(shown)} of {len(plans):,} plans shown; `paretorisk export` writes them all)")
    say()
    if run.baseline:
        from paretorisk.analysis.baselines import standing

        if words := standing(run, run.baseline):
            say(words)
    say(f"{ending(run)} with {count(len(plans), 'plan')}.")
    show_proof(run, scenario)


def show_plan(run: Run, scenario: Scenario | None = None) -> None:
    """The routes of a solve's plan, its objectives, and how close to the optimum it is."""
    from paretorisk.cli.itineraries import show_routes

    plan = run.plans[0]
    show_routes(plan, scenario)
    say()
    if run.baseline:
        _show_plans(run, [0])
    else:
        show_table(OBJECTIVES, [[number(value) for value in plan.values]])
    show_units(run.scenario.units, scenario.period if scenario else "")
    say()
    if run.baseline:
        from paretorisk.analysis.baselines import standing
        from paretorisk.cli.effects import show_changes

        if words := standing(run, run.baseline):
            say(words)
        if scenario is not None:
            show_changes(scenario, run.baseline, plan, "baseline")
            say()
    assert run.value is not None and run.bound is not None and run.gap is not None
    show_what_ifs(run, scenario)
    say(f"{ending(run)}: value {number(run.value)}, bound {number(run.bound)}, gap {proved_share(run.gap)}.")


def report(run: Run, out: str | None, scenario: Scenario | None = None) -> None:
    """Print a run, and exit unless all went well."""
    if run.status == "infeasible":
        say(f"Infeasible: {run.message}.")
        show_what_ifs(run, scenario)
    elif not run.plans:
        say(f"{_ENDINGS[run.status]} before any plan was found. That does not show that there is none.")
        show_what_ifs(run, scenario)
    elif run.options["command"] == "solve":
        show_plan(run, scenario)
    else:
        show_front(run, out is not None, scenario)
    conclude(run, out)


def conclude(run: Run, out: str | None) -> None:
    """Say where a run is saved, and exit unless all went well."""
    if run.message and run.status != "infeasible" and not run.enforcement:
        note(f"note: {run.message}")
    if out is not None:
        unfinished = run.options["command"] == "sweep" and run.status in ("time_limit", "interrupted")
        note(f"Saved {out}." + (" Add --resume to carry on." if unfinished else ""))
    codes = {"infeasible": ExitCode.INFEASIBLE, "interrupted": ExitCode.INTERRUPTED}
    if code := codes.get(run.status, ExitCode.OK if run.plans else ExitCode.NO_PLAN):
        sys.exit(code)
