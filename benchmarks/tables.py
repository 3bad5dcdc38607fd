"""The benchmark's results as Markdown, printed line by line as they come."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from benchmarks.measuring import Measurement
from paretorisk.run import Run
from paretorisk.wording import number, proved_share

PHASES = ("master", "pricing", "heuristics", "tree")

Verdict = bool | None
"""Whether a target is met. None where a rival was stopped too early to tell, or there is no target."""

_WORDS = {True: "met", False: "**missed**", None: "not shown"}


@dataclass(frozen=True)
class Line:
    """The cells of one case, by heading."""

    cells: Mapping[str, str]
    verdict: Verdict


def seconds(measured: Measurement) -> str:
    return f"{'over ' * measured.cut_short}{number(measured.seconds, 3)} s"


def megabytes(measured: Measurement) -> str:
    return f"{measured.megabytes:,.0f} MB"


def share(value: float | None) -> str:
    return "none" if value is None else proved_share(value)


def phases(run: Run) -> dict[str, str]:
    """One cell with the seconds of each phase."""
    return {f"{' / '.join(PHASES)} (s)": " / ".join(f"{run.timings.get(name, 0):.2f}" for name in PHASES)}


def race(label: str, ours: Measurement, rival: Measurement, target: float | None, **more: str) -> Line:
    """Our time beside a rival's. Unfinished work of ours never meets a target."""
    ratio = rival.seconds / ours.seconds
    verdict: Verdict = target is not None and ratio >= target and not ours.cut_short
    if target is None or (not verdict and rival.cut_short and not ours.cut_short):
        verdict = None
    sense = {(False, True): "over ", (True, False): "under "}.get((ours.cut_short, rival.cut_short), "")
    cells = {
        "scenario": label,
        "paretorisk": seconds(ours),
        "rival": seconds(rival),
        "times faster": "neither finished"
        if ours.cut_short and rival.cut_short
        else sense + number(ratio, 3),
        "needed": "" if target is None else f"{target:g}",
        "peak memory, ours / rival": f"{megabytes(ours)} / {megabytes(rival)}",
        **(phases(ours.saved) if ours.saved else {}),
        **{heading.replace("_", " "): cell for heading, cell in more.items()},
    }
    return Line(cells, verdict)


def _print_cells(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_table(lines: Iterable[Line]) -> list[Verdict]:
    """Print each line as soon as it is made. The first one sets the headings."""
    headings: list[str] = []
    verdicts = []
    for line in lines:
        if not headings:
            headings = list(line.cells)
            _print_cells([*headings, "target"])
            _print_cells(["---"] * (len(headings) + 1))
        _print_cells([*(line.cells.get(heading, "") for heading in headings), _WORDS[line.verdict]])
        verdicts.append(line.verdict)
    if not verdicts:
        print("No scenario suits this row.", flush=True)
    return verdicts
