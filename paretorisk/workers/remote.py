"""What runs on a Dask worker. All that a sweep needs or finds is kept here until the sweep's next visit.

So nothing that one worker needs is on another, and the scheduler holds nothing.
"""

import asyncio
import pickle
import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from time import monotonic
from typing import Any, NamedTuple

from paretorisk.errors import ParetoRiskError
from paretorisk.paths.caching import KernelCache
from paretorisk.solver.clock import Clock
from paretorisk.version import VERSION
from paretorisk.workers.tasks import Answer, Worker
from paretorisk.workers.warmup import load_kernels

FORSAKEN_SECONDS = 60
"""A sweep that has not visited for so long was killed, or ended while this worker was frozen."""


class Report(NamedTuple):
    """What a visit finds.

    Attributes:
        enrolled: Whether the worker has the sweep's set-up.
        loading: Whether it is still loading or compiling the kernels.
        cached: Whether it can keep what it compiles.
        paused: Whether Dask lets it start no task, as when its memory is nearly full.
        started: The tasks that it has begun, until their answers are fetched.
        answers: By task, the pickled answer, or else the latest news.
    """

    enrolled: bool
    loading: bool
    cached: bool
    paused: bool
    started: set[str]
    answers: dict[str, bytes]


@dataclass
class _Enrolment:
    """A sweep's belongings. `solvers` has a warm one for each thread."""

    packed_setup: bytes
    visited: float = field(default_factory=monotonic)
    solvers: dict[int, Worker] = field(default_factory=dict)
    started: set[str] = field(default_factory=set)
    unwanted: set[str] = field(default_factory=set)
    news: dict[str, bytes] = field(default_factory=dict)
    answers: dict[str, bytes] = field(default_factory=dict)


_sweeps: dict[str, _Enrolment] = {}

_ended: deque[str] = deque(maxlen=100)
"""The latest sweeps that have ended; a set-up of theirs may still be on its way."""


@cache
def _kernels() -> Future[None]:
    """In a thread, so that the worker stays responsive. If it fails, the tasks' errors say what is wrong."""
    return ThreadPoolExecutor(1).submit(load_kernels)


def enrol(sweep: str, version: str, packed_setup: bytes) -> None:
    """Take on a sweep."""
    if version != VERSION:
        raise ParetoRiskError(f"a worker has paretorisk {VERSION}, not {version}")
    if sweep not in _ended:
        _sweeps[sweep] = _Enrolment(packed_setup)
        _watch(sweep)


def _watch(sweep: str) -> None:
    """Let go of a sweep once it is forsaken. If it comes back after all, it enrols again."""
    if own := _sweeps.get(sweep):
        left = own.visited + FORSAKEN_SECONDS - monotonic()
        if left > 0:
            asyncio.get_running_loop().call_later(left, _watch, sweep)
        else:
            del _sweeps[sweep]


def run(sweep: str, name: str, packed: bytes, seconds: float) -> None:
    """Do a task, and keep its answer for the next visit. Pickles keep Dask from walking through arguments."""
    own, thread = _sweeps.get(sweep), threading.get_ident()
    if own is None:
        return
    own.started.add(name)
    if thread not in own.solvers:
        setup, routes = pickle.loads(own.packed_setup)
        own.solvers[thread] = Worker(setup)
        own.solvers[thread].core.offer(routes)

    def report(news: Answer) -> None:
        own.news[name] = pickle.dumps(news)

    def should_stop() -> bool:
        return name in own.unwanted or sweep not in _sweeps

    task, routes = pickle.loads(packed)
    answer = own.solvers[thread].run(task, routes, Clock(seconds, should_stop), report)
    own.answers[name] = pickle.dumps(answer)


def _taken(items: dict[str, bytes]) -> dict[str, bytes]:
    """Item by item, as tasks add to it meanwhile."""
    return {name: items.pop(name) for name in list(items)}


def visit(sweep: str, unwanted: set[str], dask_worker: Any) -> Report:
    """Have the `unwanted` tasks end with what they have, and hand over what is new."""
    own = _sweeps.get(sweep) or _Enrolment(b"")
    own.visited, own.unwanted = monotonic(), unwanted
    news, answers = _taken(own.news), _taken(own.answers)
    own.started.difference_update(answers)
    return Report(
        enrolled=sweep in _sweeps,
        loading=not _kernels().done(),
        cached=KernelCache.usable,
        paused=dask_worker.status.name != "running",
        started=own.started.copy(),
        answers=news | answers,
    )


def end(sweep: str) -> None:
    """Stop a sweep's tasks, and free its solvers."""
    _ended.append(sweep)
    _sweeps.pop(sweep, None)
