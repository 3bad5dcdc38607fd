"""What the weighted sweep and the epsilon grid share: a payoff table, fixed cells, then a proof."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import Goal, Triple, inequality_of, triple
from paretorisk.solver.search import StopRule
from paretorisk.strategies.base import Settings, Strategy
from paretorisk.strategies.cells import Cell, Cells, by_turns
from paretorisk.workers.tasks import Answer, Task

PROOF = StopRule(gap=0.01, effort=0, plans=False)
"""A corner's linear program alone."""


class Gridded(Strategy):
    """Solves each cell to the gap, then bounds the worst corners that its plans leave."""

    cell_stage: str

    gap_share = 1.0
    """Of the asked gap, the share to which a cell is solved."""

    def __init__(self, settings: Settings, front: Front, saved: Mapping[str, Any]) -> None:
        super().__init__(settings, front, saved)
        self.cells = Cells(front, self.gap_share * settings.gap, payoff=not settings.raw_weights)
        self._table: list[Triple] | None = None
        self._bounded: set[Triple] = set()
        self._shown: Front | None = None
        # A sweep of raw weights saves an empty table, as it needs none.
        if saved.get("payoff"):
            self._lay_out([triple(row) for row in saved["payoff"]])
        elif settings.raw_weights:
            self._lay_out([])
        earlier = {tuple(row[:-3]): row[-3:] for row in saved.get("cells", ())}
        for cell in self.cells.cells:
            if (row := earlier.get(self._key(cell))) is not None:
                cell.bound, cell.tries = math.inf if row[0] is None else float(row[0]), int(row[1])
                cell.done = bool(row[2]) and saved["gap"] <= settings.gap
        front.prove(inequality_of(cell.goal, cell.bound) for cell in self.cells.cells if cell.bound)
        if front.proof.refutations:
            self.cells.reopen()

    @abstractmethod
    def layout(self, table: list[Triple]) -> list[Cell]:
        """The cells that follow from the payoff table."""

    def order(self, cell: Cell) -> tuple[float, ...]:
        """The least goes first."""
        return by_turns(cell)

    def answered(self, cell: Cell) -> None:
        """Called when a cell is done."""

    def review(self) -> None:
        """Called before a cell is chosen."""

    def _lay_out(self, table: list[Triple]) -> None:
        self._table = table
        self.cells.cells += self.layout(table)

    @staticmethod
    def _key(cell: Cell) -> tuple[float | None, ...]:
        return (*cell.goal.weights, *(None if limit == math.inf else limit for limit in cell.goal.limits))

    def next_task(self) -> Task | None:
        if self._table is None and self.cells.payoff_ready:
            self._lay_out(self.cells.payoff_table())
        self.review()
        self.stage = "Payoff table" if self._table is None else self.cell_stage
        task = self.cells.next_task(1 if self._table is None and self.cells.out else math.inf, self.order)
        if task or self.cells.out or self.infeasible or not self.front.entries:
            return task
        self.stage = "Proving the tolerance"
        shown = self._shown = self._shown or self.listed(lambda: False)
        corner = triple(shown.corners[shown.ratios.argmin()])
        if corner in self._bounded or shown.tolerance == 0:
            return None
        self._bounded.add(corner)
        return Task(Goal(limits=self.front.limits, corner=corner), PROOF, "proof")

    def take(self, task: Task, answer: Answer) -> None:
        if task.goal.corner:
            assert self._shown
            self._shown.prove(answer.inequalities)
            return
        cell = self.cells.take(task, answer)
        self.infeasible = self.cells.infeasible
        if cell.done:
            self.answered(cell)

    @property
    def complete(self) -> bool:
        return self._table is not None and all(cell.done for cell in self.cells.cells)

    @property
    def steps(self) -> tuple[int, int | None]:
        cells = self.cells.cells
        return sum(cell.done for cell in cells), None if self._table is None else len(cells)

    def chosen(self) -> Iterable[Entry]:
        """The plan of each cell."""
        return filter(None, (self.front.best(cell.goal) for cell in self.cells.cells))

    def listed(self, hurry: Callable[[], bool]) -> Front:
        """The chosen plans. Those met on the way stay while the grid is unfinished, or on request."""
        if self._shown or self.settings.keep_all or not self.complete:
            return self._shown or self.front
        return self.front.only(self.chosen())

    def state(self) -> dict[str, Any]:
        cells = [
            [*self._key(cell), None if cell.bound == math.inf else cell.bound, cell.tries, cell.done]
            for cell in self.cells.cells
        ]
        return {"payoff": self._table, "cells": cells, "gap": self.settings.gap}
