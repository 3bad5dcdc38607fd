"""What runs on a Dask worker. News and the wish to stop are kept here, so the scheduler holds nothing."""

import asyncio
import pickle
import threading
from collections import deque

from paretorisk.errors import ParetoRiskError
from paretorisk.paths.caching import KernelCache
from paretorisk.solver.clock import Clock
from paretorisk.version import VERSION
from paretorisk.workers.tasks import Answer, Worker
from paretorisk.workers.warmup import load_kernels

_workers: dict[int, tuple[str, Worker]] = {}
"""By thread, its latest sweep and the warm solver for it."""

_news: dict[tuple[str, str], bytes] = {}
"""By sweep and running task, the latest that has not been fetched."""

_stopped: deque[str] = deque(maxlen=100)
"""The latest sweeps that have ended; a task of theirs may still be on its way."""


async def prepare() -> bool:
    """Get the kernels ready, and say whether they can be kept. The worker stays responsive meanwhile."""
    await asyncio.to_thread(load_kernels)
    return KernelCache.usable


def run(sweep: str, version: str, packed_setup: bytes, name: str, packed: bytes, seconds: float) -> bytes:
    """Do a task. Pickles keep Dask from walking through large arguments."""
    if version != VERSION:
        raise ParetoRiskError(f"a worker has paretorisk {VERSION}, not {version}")
    if sweep in _stopped:
        return pickle.dumps(Answer("stopped"))
    thread = threading.get_ident()
    owner, worker = _workers.get(thread) or ("", None)
    if worker is None or owner != sweep:
        setup, routes = pickle.loads(packed_setup)
        worker = Worker(setup)
        worker.core.offer(routes)
        _workers[thread] = sweep, worker

    def report(news: Answer) -> None:
        _news[sweep, name] = pickle.dumps(news)

    try:
        task, routes = pickle.loads(packed)
        return pickle.dumps(worker.run(task, routes, Clock(seconds, lambda: sweep in _stopped), report))
    finally:
        _news.pop((sweep, name), None)
        if sweep in _stopped:
            _workers.pop(thread, None)


def fetch_news(sweep: str) -> dict[str, bytes]:
    """By task, what it has reported since the last call."""
    taken = {name: _news.pop((own, name), None) for own, name in list(_news) if own == sweep}
    return {name: news for name, news in taken.items() if news}


def stop(sweep: str) -> None:
    """Have a sweep's tasks end with what they have, and free its solvers."""
    if sweep not in _stopped:
        _stopped.append(sweep)
    for thread, (owner, _) in list(_workers.items()):
        if owner == sweep:
            _workers.pop(thread, None)
