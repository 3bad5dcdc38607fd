"""Sweeps on a real Dask scheduler and workers, each a process of its own on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from paretorisk import InputError, ParetoRiskError, load_scenario, sweep
from paretorisk.front.goal import Goal
from paretorisk.paths.network import Network
from paretorisk.solver.clock import Clock
from paretorisk.solver.search import StopRule
from paretorisk.workers import cluster, contact, remote
from paretorisk.workers.tasks import Setup, Task
from tests.api.test_what_ifs import drawn_what_ifs
from tests.exact_cases import assert_honest, assert_same_front, assert_valid, case, expected
from tests.generators import random_scenario
from tests.oracle import full_front

distributed = pytest.importorskip("distributed")
posix = pytest.mark.skipif(os.name != "posix", reason="needs SIGSTOP")

ENDLESS = Goal((3e-4, 1.0, 0.0))
"""In synthetic31, this takes very long to prove."""


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The scheduler's address, and the processes of its two workers. Only the last test may end them."""
    tmp_path = tmp_path_factory.mktemp("dask")
    processes, card = [], tmp_path / "scheduler.json"

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", card]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        while not (card.exists() and card.read_text().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.05)
        address = json.loads(card.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@contextmanager
def frozen(worker):
    """Yields what stops a worker's process, until the block ends."""
    try:
        yield lambda: worker.send_signal(signal.SIGSTOP)
    finally:
        worker.send_signal(signal.SIGCONT)


def set_status(address, worker, name):
    """As Dask does when a worker's memory is nearly full, and when it has room again."""

    def change(dask_worker):
        if os.getpid() == pid:
            dask_worker.memory_manager.memory_pause_fraction = False
            dask_worker.status = distributed.Status[name]

    pid = worker.pid
    with distributed.Client(address, set_as_default=False) as client:
        client.run(change)


def collect_until(executor, answers, condition):
    patience = Clock(60)
    while not condition():
        assert not patience.expired()
        executor.collect(lambda task, answer: answers.append((task, answer)))


def assert_complete_front(address, **options):
    patience = Clock(60)
    run = sweep(case("grid-equal-1"), tolerance=0, scheduler=address, should_stop=patience.expired, **options)
    assert not patience.expired()
    assert (run.status, run.tolerance) == ("complete", 0)
    assert_same_front(run, expected(case("grid-equal-1"))["front"])


def assert_nothing_left(address):
    def left(dask_scheduler):
        topics = [topic for topic in dask_scheduler.get_events() if not topic.startswith(("Client-", "tcp:"))]
        names = [*dask_scheduler.tasks, *dask_scheduler.extensions["events"]._events, *topics]
        names += [*dask_scheduler.task_prefixes]
        return set(names) - {"all", "scheduler", "stealing", "paretorisk"}

    def sweeps():
        return len(sys.modules["paretorisk.workers.remote"]._sweeps)

    patience = Clock(10)
    with distributed.Client(address, set_as_default=False) as client:
        while (found := client.run_on_scheduler(left)) or any(client.run(sweeps).values()):
            assert not patience.expired(), found
            time.sleep(0.05)


def test_closures_and_caps_hold_on_a_cluster(dask):
    bitten = 0
    for seed in range(4):
        scenario = random_scenario(seed, "equal", regions=4)
        asked, edited, caps = drawn_what_ifs(scenario, seed)
        run, front = sweep(scenario, tolerance=0, scheduler=dask[0], **asked), full_front(edited, caps=caps)
        assert run.status == ("complete" if front else "infeasible")
        assert_valid(scenario, run)
        if front:
            assert_same_front(run, front)
            bitten += front not in (full_front(edited), full_front(scenario, caps=caps))
    assert bitten


@posix
def test_news_and_answers_come_although_another_worker_is_frozen(dask, monkeypatch):
    """A long search sends its best plan on the way, and ends when it is asked to."""
    monkeypatch.setattr(contact, "SILENT_SECONDS", float("inf"))
    (address, workers), answers = dask, []
    executor = cluster.Cluster(Setup(Network(load_scenario("synthetic31"))), address, [], Clock())
    with frozen(workers[0]) as freeze:
        try:
            for _ in workers:
                collect_until(executor, answers, lambda: executor.idle)
                executor.submit(Task(ENDLESS, StopRule(), "test"))
            freeze()
            collect_until(executor, answers, lambda: answers)
            executor.stop()
            collect_until(executor, answers, lambda: answers[-1][1].verdict)
        finally:
            executor.close()
    (_, news), (_, last) = answers[0], answers[-1]
    assert (news.verdict, last.verdict) == (None, "stopped")
    assert news.solutions
    assert last.solutions


@posix
def test_the_work_of_a_frozen_worker_goes_to_another(dask, monkeypatch):
    monkeypatch.setattr(contact, "SILENT_SECONDS", 0.3)
    address, workers = dask
    with frozen(workers[1]) as freeze:
        assert_complete_front(address, on_progress=lambda progress: progress.stage == "Refining" and freeze())


@posix
def test_frozen_workers_do_not_hold_the_clock(dask):
    (address, workers), patience = dask, Clock(20)
    with frozen(workers[0]) as freeze, frozen(workers[1]) as freeze_the_other:
        freeze()
        freeze_the_other()
        run = sweep(case("one-point"), scheduler=address, time_limit=0.2, should_stop=patience.expired)
    assert run.status == "time_limit"


def test_a_task_that_waits_on_a_paused_worker_is_taken_back(dask):
    (address, workers), answers = dask, []
    executor = cluster.Cluster(Setup(Network(load_scenario("synthetic31"))), address, [], Clock())
    try:
        collect_until(executor, answers, lambda: executor.idle)
        for worker in workers:
            set_status(address, worker, "paused")
        executor.submit(Task(ENDLESS, StopRule(), "test"))
        collect_until(executor, answers, lambda: not executor.busy)
        assert [answer.verdict for _, answer in answers] == ["stopped"]
        set_status(address, workers[0], "running")
        assert_complete_front(address)
    finally:
        executor.close()
        for worker in workers:
            set_status(address, worker, "running")


def test_workers_let_go_of_a_sweep_that_stops_visiting_and_take_it_on_again(dask, monkeypatch):
    def forsake_after(seconds):
        remote.FORSAKEN_SECONDS = seconds

    address, answers = dask[0], []
    monkeypatch.setattr(contact, "VISIT_SECONDS", 600)
    with distributed.Client(address, set_as_default=False) as client:
        client.run(forsake_after, 0.2)
        executor = cluster.Cluster(Setup(Network(load_scenario(case("one-point")))), address, [], Clock())
        try:
            collect_until(executor, answers, lambda: executor.idle)
            assert_nothing_left(address)
            client.run(forsake_after, remote.FORSAKEN_SECONDS)
            while not (answers and answers[-1][1].verdict == "settled"):
                collect_until(executor, answers, lambda: executor.idle)
                executor.submit(Task(Goal((1.0, 0.0, 0.0)), StopRule(), "test"))
                collect_until(executor, answers, lambda: not executor.busy)
                assert len(answers) < 10
        finally:
            client.run(forsake_after, remote.FORSAKEN_SECONDS)
            executor.close()


def test_workers_of_another_version_end_the_sweep_with_a_reason(dask, monkeypatch):
    monkeypatch.setattr(contact, "VERSION", "0.0.0")
    monkeypatch.setattr(cluster, "MOST_ERRORS", 2)
    with pytest.raises(ParetoRiskError, match=r"cannot run this sweep.*not 0\.0\.0"):
        sweep(case("one-point"), scheduler=dask[0])


def test_sweeps_on_a_cluster_that_loses_a_worker_and_then_all(dask):
    address, workers = dask
    scenario = load_scenario(case("grid-split-2"))
    for way in ({"strategy": "weighted"}, {"strategy": "labelling", "tolerance": 0.02}):
        run = sweep(scenario, scheduler=address, **way)
        assert run.status == "complete"
        assert_honest(scenario, run)
    assert_nothing_left(address)

    def kill_one(progress):
        if progress.stage == "Refining":
            workers[0].kill()

    assert_complete_front(address, on_progress=kill_one)
    assert workers[0].poll() is not None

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
