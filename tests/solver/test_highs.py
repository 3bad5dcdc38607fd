"""How HiGHS is run: on one core, beside a caller who uses it too, and the same on any machine."""

import time
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from paretorisk import solve
from paretorisk.solver.masters import highs, master
from tests.exact_cases import case


@pytest.fixture(autouse=True)
def no_tableau(monkeypatch):
    monkeypatch.setattr(master, "MOST_SHIPMENTS", 0)


def callers_solve(threads):
    theirs = highspy.Highs()
    theirs.setOptionValue("output_flag", False)
    theirs.setOptionValue("threads", threads)
    theirs.addVar(0, 1)
    return theirs.run() == highspy.HighsStatus.kOk


def our_solve(**options):
    run = solve(case("grid-equal-1"), minimise="max_risk", gap=0, **options)
    return (run.status, run.value, run.statistics.get("cold_restarts", 0)) == ("complete", 291, 0)


@pytest.mark.parametrize("threads", [0, 1, 3])
@pytest.mark.parametrize("first", [True, False])
def test_a_caller_may_use_any_number_of_threads(threads, first):
    """Before, during and after a solve. HiGHS keeps its threads by calling thread, hence a new one."""

    def work():
        during = []
        ended = [not first or callers_solve(threads), our_solve(), callers_solve(threads)]
        return [*ended, our_solve(on_progress=lambda _: during.append(callers_solve(threads))), *during]

    with ThreadPoolExecutor(1) as thread:
        assert all(thread.submit(work).result())


def test_a_solve_asks_for_one_thread():
    assert highs.HighsSimplex().highs.getOptionValue("threads")[1] == 1


def test_slices_of_a_solve_do_not_depend_on_the_time(monkeypatch):
    """With slices of a few pivots, a machine that stalls in between takes the very same course."""
    monkeypatch.setattr(highs, "SLICE_WORK", 0)
    monkeypatch.setattr(highs, "SHORTEST_SLICE", 3)
    real, seen = highs.run_on_one_core, set()

    def stalling(ours):
        time.sleep(1e-4)
        seen.add((status := real(ours), ours.getOptionValue("time_limit")[1]))
        return status

    quick = solve(case("grid-equal-1"), minimise="max_risk", gap=0)
    monkeypatch.setattr(highs, "run_on_one_core", stalling)
    slow = solve(case("grid-equal-1"), minimise="max_risk", gap=0)
    assert (slow.status, slow.value) == ("complete", 291)
    assert (slow.plans, slow.statistics) == (quick.plans, quick.statistics)
    assert (highspy.HighsModelStatus.kIterationLimit, highspy.kHighsInf) in seen
