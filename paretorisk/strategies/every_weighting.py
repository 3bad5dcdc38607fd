"""The weighted sweep that chooses its own weights: the dual form of Benson's algorithm.

Where one plan is best, its score is linear in the weights and the optimum is concave. So the gap between
them is widest at a vertex of that plan's cell. Each vertex is solved until its bound is within the gap, or a
new plan cuts it off.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from paretorisk.front.archive import Entry, Front
from paretorisk.front.goal import ROUNDING, Triple, triple
from paretorisk.front.weight_cells import weight_cells
from paretorisk.objectives import RESOLUTION
from paretorisk.strategies.base import Settings
from paretorisk.strategies.cells import Cell, ranges
from paretorisk.strategies.weighted import Weighted, gap_between

YIELDING = 4
"""The widest gap goes first. Each turn costs more than the last, and makes a gap count so many times less."""


class EveryWeighting(Weighted):
    """What it solves changes with the plans: the vertices of their cells of weights."""

    cell_stage = "Every weighting"

    gap_share = 0.5
    """A plan that only just met the gap would leave open vertices beside its own, without end."""

    def __init__(self, settings: Settings, front: Front, saved: Mapping[str, Any]) -> None:
        self._plans: list[Entry] = []
        self._around: dict[Entry, list[Cell]] = {}
        self._values: dict[Cell, float] = {}
        super().__init__(settings, front, saved)

    def layout(self, table: list[Triple]) -> list[Cell]:
        """A vertex that was there before keeps its bound."""
        self._plans, self._around, self._values = list(self.front.entries), {}, {}
        found = weight_cells(self.front.values / ranges(table), self.settings.objectives)
        vertices = list(map(triple, found.vertices.tolist()))
        known = {cell.weights: cell for cell in self.cells.cells}
        known |= {weights: self.cell_for(weights, table) for weights in vertices if weights not in known}
        for plan, own in found.of_plan.items():
            entry = self._plans[plan]
            self._around[entry] = [known[vertices[at]] for at in own]
            for cell in self._around[entry]:
                self._values[cell] = max(cell.goal.value(entry.solution.values), self._values.get(cell, 0.0))
        return [cell for cell in self._values if cell not in self.cells.payoff]

    def review(self) -> None:
        """Follow the plans, and settle each vertex whose bound is near enough."""
        if self._table is None or self._reviewed == self.front.version:
            return
        self._reviewed = self.front.version
        if self._plans != self.front.entries:
            self.cells.cells = self.cells.payoff + self.layout(self._table)
        self.raise_bounds([cell for cell in self._values if not cell.done])
        for cell, value in self._values.items():
            cell.gap = gap_between(cell.bound, value)
            cell.done = cell.gap <= self.settings.gap
            cell.enough = value * (1 - self.settings.gap * (1 - RESOLUTION))

    def order(self, cell: Cell) -> tuple[float, ...]:
        return (-cell.gap / YIELDING**cell.tries,)

    def answered(self, cell: Cell) -> None:
        """The core's verdict does not settle a vertex; its bound must."""
        self._reviewed = -1
        self.review()
        cell.failures += not cell.done

    @property
    def complete(self) -> bool:
        self.review()
        return super().complete

    @property
    def gap(self) -> float | None:
        return max((gap_between(cell.bound, value) for cell, value in self._values.items()), default=None)

    def chosen(self) -> Iterable[Entry]:
        return self._around

    def reported(self) -> list[Cell]:
        """The middle of each plan's cell, which only that plan wins; then the vertices."""
        self.review()
        if self._table is None:
            return self.cells.payoff
        return [self._middle(entry, self._table) for entry in self._around] + self.cells.cells

    def _middle(self, entry: Entry, table: list[Triple]) -> Cell:
        around = self._around[entry]
        middle = self.cell_for(triple(np.mean([cell.weights or () for cell in around], axis=0)), table)
        share = min(cell.bound / self._values[cell] if self._values[cell] else 1.0 for cell in around)
        middle.bound = share * (1 - ROUNDING) * middle.goal.value(entry.solution.values)
        return middle

    def weighted_gap(self, entries: list[Entry]) -> float | None:
        if self._table is None:
            return super().weighted_gap(entries)
        self.review()
        self.raise_bounds(list(self._values))
        return self.gap
