"""`paretorisk compare`."""

import math
from typing import TYPE_CHECKING

import click

from paretorisk.cli.options import option
from paretorisk.cli.outcomes import show_proof
from paretorisk.cli.terminal import say, show_table
from paretorisk.errors import InputError
from paretorisk.wording import count, number, proved_share

if TYPE_CHECKING:
    from paretorisk.analysis import Comparison


def _share(share: float | None) -> str:
    return "-" if share is None or math.isinf(share) else proved_share(share)


def _show(names: tuple[str, ...], comparison: "Comparison") -> None:
    rows = [
        [
            name,
            f"{score.plans:,}",
            f"{score.unbeaten:,}",
            f"{score.hypervolume:.4f}",
            f"{score.igd_plus:.4f}" if score.plans else "-",
            "unbounded" if math.isinf(score.lag) else _share(score.lag),
            "refuted" if score.refuted else _share(score.tolerance),
        ]
        for name, score in zip(names, comparison.scores, strict=True)
    ]
    show_table(["run", "plans", "unbeaten", "hypervolume", "IGD+", "lag", "proved tolerance"], rows, left=[0])
    say()
    say(f"The joint front has {count(comparison.joint_plans, 'plan')}; unbeaten plans are on it.")
    say("A larger hypervolume and a smaller IGD+ (the mean distance from the joint front) are better.")
    say("The lag is the most by which a plan of another run beats the run.")
    if comparison.ideal:
        say(f"Objectives are scaled to these ranges, with the reference point at {comparison.reference:g}:")
        for name, low, high in zip(comparison.objectives, comparison.ideal, comparison.nadir, strict=True):
            say(f"  {name}: {number(low)} (0) to {number(high)} (1)")


@click.command("compare")
@click.argument("runs", nargs=-1, required=True, metavar="RUN RUN...")
@option("--objectives", "NAME,NAME", "Compare in these objectives only.")
@option("--out", "RUN", "Also save the runs' joint front as one run.")
def command(runs: tuple[str, ...], objectives: str | None, out: str | None) -> None:
    """Score runs on one scale, and merge them if asked."""
    from paretorisk.analysis import compare, merge
    from paretorisk.io.run_file import load_run, save_run
    from paretorisk.io.run_output import claimed, refuse_to_overwrite
    from paretorisk.what_ifs import described

    if len(runs) < 2:
        raise InputError("compare needs two runs or more")
    loaded = [load_run(path) for path in runs]
    names = None if objectives is None else [name.strip() for name in objectives.split(",")]
    if out is not None:
        refuse_to_overwrite(out, runs, [run.scenario.location for run in loaded])
    with claimed(out) as held:
        _show(runs, compare(loaded, objectives=names))
        for name, run in zip(runs, loaded, strict=True):
            if sentences := described(run):
                say(f"{name} is proved only under its own what-ifs. {' '.join(sentences)}")
        if held is not None:
            merged = merge(loaded)
            save_run(merged, held)
            say()
            say(f"Saved {count(len(merged.plans), 'plan')} to {out}.")
            show_proof(merged, None)
