"""The weighted-sum sweep.

Each weighting is solved to the gap, so each plan is within the gap of a supported point of the front. Plans
in a dent of the front are out of its reach whatever the grid; the proved tolerance shows how much that may
cost.
"""

from paretorisk.front.archive import Entry
from paretorisk.front.goal import Goal, Triple, described, triple
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Weighting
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

    def weightings(self, entries: list[Entry]) -> tuple[Weighting, ...]:

        def named(weights: Triple) -> dict[str, float]:
            return {OBJECTIVES[i]: weights[i] for i in self.settings.objectives}

        found = []
        for cell in self.cells.cells:
            if (cell.tries or cell.done) and entries:
                value, plan = min(
                    (cell.goal.value(entry.solution.values), i) for i, entry in enumerate(entries)
                )
                weights = named(cell.weights) if cell.weights else None
                raw, bound = named(cell.goal.weights), min(cell.bound, value)
                found.append(Weighting(weights=weights, raw_weights=raw, plan=plan, value=value, bound=bound))
        return tuple(found)
