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
from paretorisk.front.goal import Goal, Triple, described, triple
from paretorisk.objectives import OBJECTIVES
from paretorisk.paths.arrays import floats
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


class Weighted(Gridded):
    """A simplex grid of weights, or the user's own."""

    cell_stage = "Weightings"
    _reviewed = -1

    def layout(self, table: list[Triple]) -> list[Cell]:
        settings, limits = self.settings, self.front.limits
        if settings.raw_weights:
            return [Cell(Goal(raw, limits), f"raw weights {described(raw)}") for raw in settings.raw_weights]
        asked = settings.weights or simplex_grid(settings.objectives, settings.grid or 2)
        return [
            Cell(Goal(normalised(weights, table), limits), f"weights {described(weights)}", weights)
            for weights in asked
            if weights not in [cell.weights for cell in self.cells.payoff]
        ]

    def review(self) -> None:
        """Settle each weighting whose best plan is near enough to what other bounds prove for it."""
        if self._reviewed == self.front.version or not self.front.entries:
            return
        self._reviewed = self.front.version
        cells = [cell for cell in self.cells.cells[len(self.cells.payoff) :] if not cell.done]
        for cell, value in zip(cells, self._bound(cells), strict=True):
            cell.gap = 1 - cell.bound / value if value else 0.0
            # An optimum may still be dominated in an objective that has no weight, until ties are broken.
            may_tie = not (self.settings.gap or all(cell.goal.weights[i] for i in self.settings.objectives))
            cell.done = cell.gap <= max(self.settings.gap, EXACT) and not may_tie

    def _bound(self, cells: list[Cell]) -> list[float]:
        """Raise these cells' bounds to what the front's proof gives. Returns each one's best score."""
        if not cells:
            return []
        weights, values = floats([cell.goal.weights for cell in cells]), self.front.values
        sizes = values.max(axis=0)
        bounds = weighted_bounds(self.front.proof.inequalities, weights, np.where(sizes > 0, sizes, 1.0))
        for cell, bound in zip(cells, bounds.tolist(), strict=True):
            cell.bound = max(cell.bound, bound)
        return list((weights @ values.T).min(axis=1).tolist())

    def weightings(self, entries: list[Entry]) -> tuple[Weighting, ...]:
        """Every weighting has its best plan and bound, even if the sweep stops before its turn."""

        def named(weights: Triple) -> dict[str, float]:
            return {OBJECTIVES[i]: weights[i] for i in self.settings.objectives}

        if not entries:
            return ()
        cells, found = self.cells.cells, []
        if self._table is None:
            cells = cells + self.layout(self.cells.payoff_table())
        self._bound(cells)
        values = floats([entry.solution.values for entry in entries])
        for cell in cells:
            plan = int((values @ cell.goal.weights).argmin())
            value = cell.goal.value(entries[plan].solution.values)
            weights = named(cell.weights) if cell.weights else None
            raw, bound = named(cell.goal.weights), min(cell.bound, value)
            found.append(Weighting(weights=weights, raw_weights=raw, plan=plan, value=value, bound=bound))
        return tuple(found)
