"""How far an export has come."""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import TypeVar

from paretorisk.exports.cells import ExportTable
from paretorisk.run import Progress

REPORT_SECONDS = 0.1
"""Between two reports within a stage."""

_T = TypeVar("_T")


class Tracker:
    """Tells `on_progress`, if there is one, of the plans that each stage has dealt with."""

    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self._on_progress, self._started = on_progress, time.perf_counter()

    def report(self, stage: str, done: int = 0, total: int | None = None) -> None:
        """Report now."""
        if self._on_progress is not None:
            seconds = time.perf_counter() - self._started
            self._on_progress(Progress(stage=stage, seconds=seconds, done=done, total=total))

    def over(self, stage: str, items: Iterable[_T], total: int | None) -> Iterator[_T]:
        """The items, about `total` if that is known. One is done when the next is asked for."""
        self.report(stage, 0, total)
        due = time.perf_counter() + REPORT_SECONDS
        for done, item in enumerate(items, 1):
            yield item
            if done != total and time.perf_counter() >= due:
                self.report(stage, min(done, total or done), total)
                due = time.perf_counter() + REPORT_SECONDS
        if total:
            self.report(stage, total, total)

    def table(self, name: str, table: ExportTable, plans: int) -> ExportTable:
        """The same table, counting the plans as their rows are read."""
        if "plan" not in table.header:
            return ExportTable(table.header, self.over(f"Writing {name}", table.rows, None))
        by_plan = groupby(table.rows, itemgetter(table.header.index("plan")))
        rows = (row for _, rows in self.over(f"Writing {name}", by_plan, plans) for row in rows)
        return ExportTable(table.header, rows)
