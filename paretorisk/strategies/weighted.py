"""The weighted-sum sweep.

Each weighting is solved to the gap, so each plan is within the gap of a supported point of the front. Plans
in a dent of the front are out of its reach whatever the grid; the proved tolerance shows how much that may
cost.

The weighting with the widest gap goes first. Among those that share a best plan it is an outermost one, as
the bound is concave in the weights. So the inner ones are mostly settled by their neighbours, with no solve.
"""

import numpy as np

from paretorisk.front.archive import Entry
from paretorisk.front.envelope import weighted_bounds
from paretorisk.front.goal import Goal, Triple, described, inequality_of, triple
from paretorisk.front.refuting import rows_of
from paretorisk.front.weight_cells import weight_cells
from paretorisk.objectives import OBJECTIVES, RESOLUTION
from paretorisk.paths.arrays import Floats, floats
from paretorisk.run import Weighting
from paretorisk.solver.search import EXACT
from paretorisk.strategies.cells import Cell, ranges
from paretorisk.strategies.gridded import Gridded


def simplex_grid(objectives: tuple[int, ...], size: int) -> list[Triple]:
    """Weights that add up to 1, with `size` values along each axis, each next to the one before."""
    parts = size - 1
    if len(objectives) == 2:
        rows = [(parts - i, i) for i in range(size)]
        return [
            triple(dict(zip(objectives, row, strict=True)).get(i, 0) / parts for i in range(3))
            for row in rows
        ]
    grid = []
    # The master is warm from the least max_risk, whose many routes serve the weightings near it.
    for rest in range(size):
        shares = range(rest + 1) if rest % 2 else range(rest, -1, -1)
        grid += [(cost / parts, (parts - rest) / parts, (rest - cost) / parts) for cost in shares]
    return grid


def normalised(weights: Triple, table: list[Triple]) -> Triple:
    """Raw weights from ones that are relative to each objective's range."""
    return triple(weight / size for weight, size in zip(weights, ranges(table), strict=True))


def gap_between(bound: float, value: float) -> float:
    """(value - bound) / value; zero if it is too fine to tell, as for a tolerance."""
    gap = 1 - bound / value if value else 0.0
    return gap if gap > RESOLUTION else 0.0


def _values_of(entries: list[Entry]) -> Floats:
    return floats([entry.solution.values for entry in entries])


class Weighted(Gridded):
    """A simplex grid of weights, or the user's own."""

    cell_stage = "Weightings"
    _reviewed = -1

    def layout(self, table: list[Triple]) -> list[Cell]:
        settings, limits = self.settings, self.front.limits
        if settings.raw_weights:
            return [Cell(Goal(raw, limits), f"raw weights {described(raw)}") for raw in settings.raw_weights]
        asked = settings.weights or simplex_grid(settings.objectives, settings.grid or 2)
        solved = [cell.weights for cell in self.cells.payoff]
        return [self.cell_for(weights, table) for weights in asked if weights not in solved]

    def cell_for(self, weights: Triple, table: list[Triple]) -> Cell:
        """Of weights that are relative to the ranges in a payoff table."""
        goal = Goal(normalised(weights, table), self.front.limits)
        return Cell(goal, f"weights {described(weights)}", weights)

    def review(self) -> None:
        """Settle each weighting whose best plan is near enough to what other bounds prove for it."""
        if self._reviewed == self.front.version or not self.front.entries:
            return
        self._reviewed = self.front.version
        cells = [cell for cell in self.cells.cells[len(self.cells.payoff) :] if not cell.done]
        for cell, value in zip(cells, self.raise_bounds(cells), strict=True):
            cell.gap = 1 - cell.bound / value if value else 0.0
            # An optimum may still be dominated in an objective that has no weight, until ties are broken.
            may_tie = not (self.settings.gap or all(cell.goal.weights[i] for i in self.settings.objectives))
            cell.done = cell.gap <= max(self.settings.gap, EXACT) and not may_tie

    def raise_bounds(self, cells: list[Cell]) -> list[float]:
        """Raise these cells' bounds to what the front's proof gives. Returns each one's best score."""
        if not cells:
            return []
        weights, values = floats([cell.goal.weights for cell in cells]), self.front.values
        bounds = weighted_bounds(self.front.proof.inequalities, weights, values.max(axis=0))
        for cell, bound in zip(cells, bounds.tolist(), strict=True):
            cell.bound = max(cell.bound, bound)
        return list((weights @ values.T).min(axis=1).tolist())

    def reported(self) -> list[Cell]:
        """Those that a run lists."""
        waiting = self.layout(self.cells.payoff_table()) if self._table is None else []
        return self.cells.cells + waiting

    def weightings(self, entries: list[Entry]) -> tuple[Weighting, ...]:
        """Every weighting has its best plan and bound, even if the sweep stops before its turn."""

        def named(weights: Triple) -> dict[str, float]:
            return {OBJECTIVES[i]: weights[i] for i in self.settings.objectives}

        if not entries:
            return ()
        cells, values, found = self.reported(), _values_of(entries), []
        self.raise_bounds(cells)
        for cell in cells:
            plan = int((values @ cell.goal.weights).argmin())
            value = cell.goal.value(entries[plan].solution.values)
            weights = named(cell.weights) if cell.weights else None
            raw, bound = named(cell.goal.weights), min(cell.bound, value)
            found.append(Weighting(weights=weights, raw_weights=raw, plan=plan, value=value, bound=bound))
        return tuple(found)

    def weighted_gap(self, entries: list[Entry]) -> float | None:
        """The widest gap at a vertex of the cells of weights in which one plan is best."""
        if not entries:
            return None
        values = _values_of(entries)
        cells = weight_cells(values, self.settings.objectives)
        # The front keeps only its latest inequalities.
        solved = (inequality_of(cell.goal, cell.bound) for cell in self.cells.cells if cell.tries)
        restated = rows_of(row for each in solved for row in self.front.proof.restated(each))
        rows = np.vstack([self.front.proof.inequalities, restated])
        bounds = weighted_bounds(rows, cells.vertices, values.max(axis=0))
        return max(map(gap_between, bounds.tolist(), cells.values(values).tolist()))
