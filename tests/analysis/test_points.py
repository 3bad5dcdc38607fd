"""Fronts from elsewhere are scored and drawn like runs, and prove or refute nothing."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from paretorisk import (
    OBJECTIVES,
    InputError,
    InputWarning,
    ScenarioRecord,
    Weighting,
    compare,
    figure,
    hypervolume,
    igd_plus,
)
from tests.made_runs import run_of

pytestmark = pytest.mark.filterwarnings("error::paretorisk.InputWarning")

OURS = run_of([(1, 4, 4), (2, 2, 2), (4, 1, 1)], tolerance=0.1)
THEIRS = [[2, 2, 2], [3, 3, 3], [2, 2, 2], [3.8, 1, 1]]


class NSGA2:
    pass


def result(values, **more):
    return SimpleNamespace(F=values, **more)


@pytest.mark.parametrize("given", [THEIRS, np.array(THEIRS), result(np.array(THEIRS), CV=np.zeros((4, 1)))])
def test_points_score_as_a_run_with_their_values_does(given):
    comparison = compare([OURS, given])
    assert comparison == compare([OURS, run_of(THEIRS)])
    assert [(s.plans, s.unbeaten, s.tolerance) for s in comparison.scores] == [(3, 2, 0.1), (4, 3, None)]
    assert hypervolume(given) == hypervolume(run_of(THEIRS))


def test_columns_go_by_their_names():
    frame = pytest.importorskip("pandas").DataFrame(THEIRS, columns=OBJECTIVES).assign(F="a note")
    shuffled = frame[["F", "total_risk", "max_risk", "cost"]].rename(columns={"cost": "Cost (EUR)"})
    unnamed = frame.drop(columns="F").set_axis(["f1", "f2", "f3"], axis=1)
    for given in (shuffled, unnamed, shuffled.to_dict("list")):
        assert compare([OURS, given]) == compare([OURS, THEIRS])
    with pytest.raises(InputError, match="front 2: needs one column 'max_risk', and has none"):
        compare([OURS, frame.drop(columns="max_risk")])


def test_one_point_no_points_and_two_objectives():
    one, none = compare([OURS, result(np.array([3.0, 3, 3])), np.empty((0, 3))]).scores[1:]
    assert (one.plans, one.unbeaten, none.plans, none.hypervolume) == (1, 0, 0, 0)
    pair = replace(OURS, objectives=OBJECTIVES[:2])
    assert compare([[[3, 3, 0]], pair]).objectives == OBJECTIVES[:2]
    assert igd_plus(OURS.front, pair) == 0


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (result(None), "F is None"),
        (np.ones((4, 2)), r"columns cost, max_risk, total_risk, but its shape is \(4, 2\)"),
        (np.ones((3, 5)), "is it transposed"),
        (np.ones(4), r"its shape is \(4,\)"),
        ([[1, 1, 1], [1, np.nan, 1]], "row 2: max_risk must be a finite number, zero or more, not nan"),
        ([[-1, 1, 1]], "row 1: cost must be"),
        ([[1, 1, np.inf]], "row 1: total_risk must be"),
        ([[1, 1, 1], [1, 1]], "must be a run, its file, or numbers"),
        (OURS.plans, "must be a run, its file, or numbers"),
        (None, "must be a run, its file, or numbers"),
    ],
)
def test_what_is_no_front_is_refused(given, words):
    for use in (compare, figure):
        with pytest.raises(InputError, match=f"^front 2.*{words}"):
            use([OURS, given])


@pytest.mark.parametrize(
    "run",
    [
        OURS,
        run_of([(2, 2, 2)], value=4.0, bound=3.9, options={"raw_weights": {"cost": 1, "max_risk": 1}}),
        run_of(
            [(2, 2, 2)],
            weightings=(Weighting(weights=None, raw_weights={"total_risk": 1}, plan=0, value=2, bound=1.9),),
        ),
        run_of([], status="infeasible", limits={"cost": 1.8}),
    ],
)
def test_a_point_that_beats_a_proof_is_neither_verified_nor_a_refutation(run, recwarn):
    ours, theirs = compare([run, [[1.95, 2, 2], [1.5, 1.5, 1.5]]]).scores
    assert (ours.tolerance, ours.refuted, theirs.tolerance) == (run.tolerance, False, None)
    assert "1 point better than run 1 proves possible (row 2)" in str(recwarn[-1].message)


def test_points_beyond_the_limits_or_their_own_constraints_are_told():
    limited = replace(OURS, options={"limits": {"cost": 4}})
    with pytest.warns(InputWarning, match="front 2 has 1 point beyond the limits of run 1") as caught:
        compare([limited, [[9, 0.1, 0.1]]])
    assert len(caught) == 1
    with pytest.warns(InputWarning, match="constraints are broken at 1 point"):
        compare([OURS, result([[3, 3, 3]], CV=[[0.5]])])


def test_figures_name_points_as_not_verified():
    ours = replace(OURS, scenario=ScenarioRecord(units={"cost": "EUR"}))
    drawn = figure([result(THEIRS, algorithm=NSGA2()), ours, THEIRS, THEIRS])
    names = ["NSGA2 (not verified)", "run", "points (not verified)", "points-2 (not verified)"]
    assert [trace.name for trace in drawn.data] == names
    assert (drawn.data[0].x, drawn.layout.xaxis.title.text) == ((2, 3, 2, 3.8), "Cost (EUR)")
    with pytest.warns(InputWarning, match="refute nothing"):
        figure([OURS, [[1, 1, 1]]])


def test_points_alone_are_one_front():
    for given in (THEIRS, np.array(THEIRS), result(THEIRS)):
        assert figure(given, plan=1).data[1].x == (2, 3, 2, 3.8)
    assert figure([1, 2, 3], "3d").data[1].z == (3,)
    assert figure(THEIRS, "parallel").data[0].dimensions[1].values == (2, 3, 2, 1)
    with pytest.raises(InputError, match="points have no routes"):
        figure(THEIRS, "map")
    with pytest.raises(InputError, match="as a list"):
        compare(np.array(THEIRS))
