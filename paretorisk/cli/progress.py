"""Progress on standard error: a live bar in a terminal, and an occasional line anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from paretorisk.cli.terminal import note
from paretorisk.run import Progress
from paretorisk.wording import count, proved_share

LINE_SECONDS = 5.0


def _news(progress: Progress) -> str:
    parts = [f"{progress.done}/{progress.total}"] if progress.total else []
    if progress.gap is not None:
        parts.append(f"gap {proved_share(progress.gap)}")
    elif progress.plans:
        proved = "not proved yet" if progress.tolerance is None else proved_share(progress.tolerance)
        parts += [count(progress.plans, "plan"), f"tolerance {proved}"]
    return ", ".join(parts)


@contextmanager
def progress_display(
    opening: str = "Reading the scenario", quiet_seconds: float = 0.0
) -> Iterator[Callable[[Progress], None]]:
    """Yield what to pass as `on_progress`. No line is written of work that ends within `quiet_seconds`."""
    if not sys.stderr.isatty():
        stage, due = "", LINE_SECONDS

        def write(progress: Progress) -> None:
            nonlocal stage, due
            if progress.seconds >= quiet_seconds and (progress.stage != stage or progress.seconds >= due):
                stage, due = progress.stage, progress.seconds + LINE_SECONDS
                note(f"[{progress.seconds:5.1f} s] {stage}: {_news(progress)}".removesuffix(": "))

        yield write
        return

    from rich import progress as bars
    from rich.console import Console

    columns = bars.SpinnerColumn(), "{task.description}", bars.BarColumn(20), "{task.fields[news]}"
    with bars.Progress(
        *columns, bars.TimeElapsedColumn(), console=Console(stderr=True, soft_wrap=True), transient=True
    ) as bar:
        task = bar.add_task(opening, total=None, news="")
        yield lambda p: bar.update(
            task, description=p.stage, completed=p.done, total=p.total and p.total + 1e-9, news=_news(p)
        )
