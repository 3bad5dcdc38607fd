"""Sweeps on a real Dask scheduler and workers, each a process of its own on loopback."""

import json
import socket
import subprocess
import sys
import time

import pytest

from paretorisk import InputError, load_scenario, sweep
from paretorisk.paths.network import Network
from paretorisk.solver.clock import Clock
from paretorisk.solver.goal import Goal
from paretorisk.solver.search import StopRule
from paretorisk.workers import cluster
from paretorisk.workers.tasks import Setup, Task
from tests.exact_cases import assert_honest, assert_same_front, case, expected

distributed = pytest.importorskip("distributed")


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, and the processes of its two workers."""
    processes, contact = [], tmp_path / "scheduler.json"

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.05)
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def assert_reports_and_stops(address):
    """A search that would run for long sends its best plan on the way, and ends when it is asked to."""
    network, answers = Network(load_scenario("synthetic31")), []
    executor, patience = cluster.Cluster(Setup(network), address, [], Clock()), Clock(120)
    try:
        while not executor.idle:
            time.sleep(0.05)
        executor.submit(Task(Goal((1e-5, 1.0, 0.0)), StopRule(), "test"))
        while not answers and not patience.expired():
            executor.collect(lambda _, answer: answers.append(answer))
        executor.stop()
        while executor.busy and not patience.expired():
            executor.collect(lambda _, answer: answers.append(answer))
    finally:
        executor.close()
    assert (answers[0].verdict, answers[-1].verdict) == (None, "stopped")
    assert answers[0].solutions


def assert_nothing_left(address):
    def left(dask_scheduler):
        topics = [topic for topic in dask_scheduler.get_events() if not topic.startswith(("Client-", "tcp:"))]
        names = [*dask_scheduler.tasks, *dask_scheduler.extensions["events"]._events, *topics]
        names += [*dask_scheduler.task_prefixes]
        return set(names) - {"all", "scheduler", "stealing", "paretorisk", "paretorisk-setup"}

    def solvers():
        return len(sys.modules["paretorisk.workers.remote"]._workers)

    patience = Clock(10)
    with distributed.Client(address, set_as_default=False) as client:
        while (found := client.run_on_scheduler(left)) and not patience.expired():
            time.sleep(0.05)
        assert not found
        assert not any(client.run(solvers).values())


def test_sweeps_on_a_cluster_that_loses_a_worker_and_then_all(dask):
    address, workers = dask
    scenario = load_scenario(case("grid-split-2"))
    for way in ({"strategy": "weighted"}, {"strategy": "labelling", "tolerance": 0.02}):
        run = sweep(scenario, scheduler=address, **way)
        assert run.status == "complete"
        assert_honest(scenario, run)
    assert_reports_and_stops(address)
    assert_nothing_left(address)

    def kill_one(progress):
        if progress.stage == "Refining":
            workers[0].kill()

    run = sweep(case("grid-equal-1"), tolerance=0, scheduler=address, on_progress=kill_one)
    assert workers[0].poll() is not None
    assert (run.status, run.tolerance) == ("complete", 0)
    assert_same_front(run, expected(case("grid-equal-1"))["front"])

    def kill_the_last(progress):
        if progress.stage == "Refining":
            workers[1].kill()

    def gone():
        return workers[1].poll() is not None

    run = sweep(scenario, tolerance=1e-4, scheduler=address, on_progress=kill_the_last, should_stop=gone)
    assert run.status == "interrupted"
    assert run.plans
    assert_honest(scenario, run)


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            sweep(case("one-point"), scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="'cluster' extra"):
        sweep(case("one-point"), scheduler="tcp://127.0.0.1:8786")
