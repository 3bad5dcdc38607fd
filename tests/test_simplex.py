"""The tableau against SciPy's solver, through every kind of change."""

import numpy as np
import pytest
from scipy.optimize import linprog

from paretorisk import simplex
from paretorisk.simplex import BASIC, NONBASIC, new_tableau, optimise

COLUMN, ROW = range(2)


def add_coefficients(lp, row, values):
    """`values` are by the program's column."""
    for side in (BASIC, NONBASIC):
        for at, name in enumerate(lp.names[side, 1 : lp.size[side]], 1):
            if name >= 0:
                simplex.add_coefficient(lp, row, side, at, values[name])


def assert_optimal(lp, costs, matrix, most):
    truth = linprog(costs, matrix, most)
    assert optimise(lp, 1000, np.inf) == truth.success
    assert not truth.success or lp.cells[0, 0] == pytest.approx(truth.fun, abs=1e-8)


@pytest.mark.parametrize("seed", range(20))
def test_it_stays_optimal_as_the_program_changes(seed):
    """Small whole numbers make many bases degenerate. The first column keeps the program feasible."""
    rng, lp = np.random.default_rng(seed), new_tableau(12, 16)
    matrix, most = rng.integers(-3, 3, (10, 14)) * 1.0, rng.integers(-4, 2, 10) * 1.0
    costs = rng.integers(0, 5, 14) * 1.0
    matrix[:, 0], costs[0], rows, columns = -1, 50, 0, 0
    for step in [COLUMN, ROW, *rng.permutation([ROW] * 9 + [COLUMN] * 13)]:
        if step == ROW:
            simplex.append_row(lp, most[rows])
            add_coefficients(lp, rows + 1, matrix[rows])
        else:
            simplex.append_column(lp, columns, matrix[:, columns])
            simplex.add_coefficient(lp, 0, NONBASIC, lp.size[NONBASIC] - 1, -costs[columns])
        rows, columns = rows + (step == ROW), columns + (step == COLUMN)
        if rows:
            assert_optimal(lp, costs[:columns], matrix[:rows, :columns], most[:rows])
    simplex.add_entries(lp, 0, change := rng.normal(size=10))
    assert_optimal(lp, costs, matrix, most + change)
    before, costs = costs, rng.random(14)
    add_coefficients(lp, 0, before - costs)
    copy = new_tableau(12, 16)
    simplex.copy_tableau(lp, copy)
    assert_optimal(copy, costs, matrix, most + change)
