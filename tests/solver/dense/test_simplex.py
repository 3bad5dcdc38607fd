"""The tableau against SciPy's solver, through every kind of change."""

import numpy as np
import pytest
from scipy.optimize import linprog

from paretorisk.solver.dense import simplex
from paretorisk.solver.dense.simplex import BASIC, NONBASIC, new_tableau, optimise

COLUMN, ROW = range(2)


def in_python(lp):
    """Functions that only kernels call read fields as attributes."""
    return lp._replace(variables=lp.variables.view(np.recarray))


def enter(lp, kind, values):
    """Lay out `values`, which are by the index of each variable of one kind."""
    lp.entries[:] = 0
    for side in (BASIC, NONBASIC):
        for at, variable in enumerate(lp.variables[side, 1 : lp.size[side]], 1):
            if variable["kind"] == kind:
                lp.entries[side, at] = values[variable["index"]]


def assert_optimal(lp, costs, matrix, most):
    truth = linprog(costs, matrix, most)
    assert optimise(lp, 1000) == truth.success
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
            enter(lp, COLUMN, matrix[rows])
            simplex.append_row(in_python(lp), ROW, rows, most[rows])
        else:
            enter(lp, ROW, matrix[:, columns])
            simplex.append_column(in_python(lp), COLUMN, columns, 0.0, costs[columns])
        rows, columns = rows + (step == ROW), columns + (step == COLUMN)
        if rows:
            assert_optimal(lp, costs[:columns], matrix[:rows, :columns], most[:rows])
    enter(lp, ROW, change := rng.normal(size=10))
    simplex.add_entries(lp, 0)
    assert_optimal(lp, costs, matrix, most + change)
    enter(lp, COLUMN, costs := rng.random(14))
    simplex.set_costs(lp)
    copy = new_tableau(12, 16)
    simplex.copy_tableau(lp, copy)
    assert_optimal(copy, costs, matrix, most + change)
