"""A goal in the master's terms: the costs of its fixed columns, and the rows that hold the objectives."""

import math
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import UNLIMITED, Goal
from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import inner, kernel, wide
from paretorisk.solver.masters.program import RATIO, ROWS, TYPICAL, Program, add_row
from paretorisk.solver.rows import CORNER, CUT, FLOOR, LIMIT

PENALTY = 10 * TYPICAL
"""The usual price of the excess. It only steers the duals; infeasibility is proved without it."""

LARGEST = 1e10
"""A larger cost or corner is cut down to this. No proof rests on the program."""

NO_CUTS = math.nan
"""In place of a level: every cut is lifted, those of caps too."""


class Aim(NamedTuple):
    """What the master is solved for.

    Attributes:
        reference: A score of the expected size.
        level: Only the cuts that hold for every plan with max_risk up to this are in force.
        tie: Beside a corner's ratio, the weight of cost and of total risk, each as a share of its corner. It
            decides between equal optima.
        least_gain: What a recent route must add to the score, for each truck, to be worth a column.
    """

    goal: Goal
    reference: float
    level: float = NO_CUTS
    penalty: float = PENALTY
    tie: float = 0.0
    least_gain: float = 0.0

    def score_of(self, optimum: float) -> float:
        """The program's optimum in the goal's units, without what the ties add."""
        corner = self.goal.corner or UNLIMITED
        ties = self.tie * ((corner[COST] < math.inf) + (corner[TOTAL_RISK] < math.inf))
        return optimum * self.reference / TYPICAL / (1 + ties)


def take_aim(program: Program, aim: Aim) -> None:
    """Give a program an aim. It must have room for seven more rows."""
    goal, score_factor, aims = aim.goal, TYPICAL / aim.reference, []
    for i, factor in enumerate(program.aims["factor"][:RATIO].tolist()):
        corner, limit = goal.corner[i] if goal.corner else math.inf, goal.limits[i]
        weight = goal.weights[i] + (aim.tie / corner if i != MAX_RISK else 0.0)
        slope = min(corner * factor / score_factor, LARGEST) if corner < math.inf else math.inf
        dearest = weight if corner == limit == math.inf else math.inf
        aims.append((min(weight * score_factor / factor, LARGEST), factor, slope, limit * factor, dearest))
    aims.append((float(bool(goal.corner)), score_factor, math.inf, math.inf, 0.0))
    aims.append((aim.penalty, 1.0, math.inf, math.inf, 0.0))
    program.aims[:] = aims
    _set_sides(program, min(goal.least_max_risk, goal.limits[MAX_RISK]), aim.level)


@inner
def _set_side(program: Program, kind: int, objective: int, side: float) -> None:
    for row in program.rows[: program.size[ROWS]]:
        if row.kind == kind and row.index == objective:
            row.side = side
            return
    if side < np.inf:
        add_row(program, kind, objective, side)


@kernel
def _set_sides(program: Program, least_max_risk: float, level: float) -> None:
    aims = program.aims
    for objective in range(RATIO):
        _set_side(program, wide(CORNER), objective, 0.0 if aims[objective].corner < np.inf else np.inf)
        _set_side(program, wide(LIMIT), objective, aims[objective].limit)
    floor = -least_max_risk * aims[MAX_RISK].factor if least_max_risk else np.inf
    _set_side(program, wide(FLOOR), wide(MAX_RISK), floor)
    for row in program.rows[: program.size[ROWS]]:
        if row.kind == CUT:
            holds = not np.isnan(level) and row.level >= min(level, program.model.caps[row.index])
            row.side = np.rint(row.level / row.divisor - row.fraction) if holds else np.inf
