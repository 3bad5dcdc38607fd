"""Sweeps on local worker processes."""

import time

import psutil
import pytest

from paretorisk import InputError, ParetoRiskError, load_scenario, sweep
from paretorisk.front.goal import Goal
from paretorisk.paths.network import Network
from paretorisk.solver.clock import Clock
from paretorisk.solver.search import StopRule
from paretorisk.workers import processes
from paretorisk.workers.tasks import Setup, Task
from tests.exact_cases import assert_honest, assert_same_front, case, expected


def living_workers():
    children = (child for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE)
    return [child for child in children if "paretorisk.workers.processes" in "".join(child.cmdline())]


@pytest.mark.parametrize(
    ("loading", "way"),
    [
        ("split", {"tolerance": 0.02, "workers": 3}),
        ("split", {"strategy": "weighted", "workers": 2}),
        ("equal", {"grid": 4, "workers": 2}),
        ("equal", {"strategy": "labelling", "tolerance": 0.02, "workers": 2}),
    ],
)
def test_the_guarantee_is_the_same_with_workers(loading, way):
    scenario = load_scenario(case(f"grid-{loading}-2"))
    run = sweep(scenario, **way)
    assert run.status == "complete"
    assert run.tolerance <= way.get("tolerance", float("inf"))
    assert_honest(scenario, run)
    assert not living_workers()


def test_the_complete_front_is_the_same_although_a_worker_is_killed():
    killed = []

    def kill_one(progress):
        if progress.stage == "Refining" and not killed:
            killed.append(living_workers()[0])
            killed[0].kill()

    run = sweep(case("grid-equal-1"), tolerance=0, workers=2, on_progress=kill_one)
    assert killed
    assert (run.status, run.tolerance) == ("complete", 0)
    assert_same_front(run, expected(case("grid-equal-1"))["front"])


def test_workers_that_keep_dying_end_the_sweep_with_a_reason():
    def kill_all():
        for worker in living_workers():
            worker.kill()

    with pytest.raises(ParetoRiskError, match="keep dying"):
        sweep(case("grid-equal-1"), workers=2, should_stop=kill_all)


def test_the_clock_waits_while_workers_compile(monkeypatch):
    slow = (
        "import time; from numba.core import event as e; from paretorisk.workers import processes as p; "
        "real, kind = p.Worker, 'numba:compile'; "
        "p.Worker = lambda setup: (e.start_event(kind), time.sleep(1), e.end_event(kind), real(setup))[-1]; "
        "p.serve()"
    )
    monkeypatch.setattr(processes, "_START", slow)
    started, clock, answers = time.perf_counter(), Clock(), []
    executor = processes.Processes(Setup(Network(load_scenario(case("one-point")))), 1, [], clock)
    try:
        executor.submit(Task(Goal((1.0, 0.0, 0.0)), StopRule(), "test"))
        while executor.busy:
            executor.collect(lambda _, answer: answers.append(answer.verdict))
        assert answers == ["settled"]
        assert time.perf_counter() - started - clock.elapsed > 0.5
        before = clock.elapsed
        time.sleep(0.01)
        assert clock.elapsed > before
    finally:
        executor.close()


def test_workers_prove_infeasibility():
    run = sweep(case("no-reloading"), limits={"max_risk": 11}, workers=2)
    assert run.status == "infeasible"
    assert "lowest possible max_risk is 12" in run.message


def test_workers_and_a_scheduler_exclude_each_other():
    with pytest.raises(InputError, match="either workers or a scheduler"):
        sweep(case("one-point"), workers=2, scheduler="tcp://127.0.0.1:8786")
