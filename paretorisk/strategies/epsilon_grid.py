"""The epsilon-constraint method on a grid, as in Mavrotas and Florios's AUGMECON2.

The first objective is minimised under limits on the others, which run across the payoff table from loose to
tight. A second stage removes weak dominance. A cell is skipped if a looser one is infeasible, or has a plan
that fits it. Nothing is sought between the grid's lines or beyond the table; the proved tolerance shows what
that may cost.

Next to the least possible max_risk, a hair's change in the limit moves the cost by many times the gap, and no
search closes such a cell. So in a cell that resists, the gap applies to the limits too: it is done once no
plan that is inside the limits by the gap is better by the gap.
"""

import itertools

import numpy as np

from paretorisk.front.goal import Goal, Triple, described, triple
from paretorisk.objectives import OBJECTIVES
from paretorisk.strategies.cells import Cell
from paretorisk.strategies.gridded import Gridded


class EpsilonGrid(Gridded):
    """`grid` limits on each objective but the first."""

    cell_stage = "Grid cells"

    def layout(self, table: list[Triple]) -> list[Cell]:
        first, *limited = self.settings.objectives
        axes = [[limit] for limit in self.front.limits]
        for i in limited:
            values = [row[i] for row in table]
            levels = np.linspace(max(values), min(values), self.settings.grid or 2).tolist()
            axes[i] = list(dict.fromkeys(min(level, self.front.limits[i]) for level in levels))
        weights = triple(i == first for i in range(3))
        cells = []
        for limits in map(triple, itertools.product(*axes)):
            inner = triple(limits[i] * (1 - self.settings.gap * (i in limited)) for i in range(3))
            origin = f"least {OBJECTIVES[first]} with {described(limits, ' <= ')}"
            cells.append(Cell(Goal(weights, limits), origin, inner=inner))
        return cells

    def answered(self, cell: Cell) -> None:
        """Skip the tighter cells that this one answers."""
        best = self.front.best(cell.goal)
        for other in self.cells.cells:
            tighter = all(a <= b for a, b in zip(other.goal.limits, cell.goal.limits, strict=True))
            if tighter and other.goal.weights == cell.goal.weights and not other.done:
                other.bound = max(other.bound, cell.bound)
                other.done = other.goal.admits(best.solution.values) if best else cell.bound == np.inf

    def _lay_out(self, table: list[Triple]) -> None:
        super()._lay_out(table)
        for cell in self.cells.payoff:
            if cell.done:
                self.answered(cell)
