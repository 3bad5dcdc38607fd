"""Ctrl-C as a request to stop and keep what was found."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def stoppable(should_stop: Callable[[], bool] | None) -> Iterator[Callable[[], bool]]:
    """Yield a test that turns true after SIGINT, SIGTERM or `should_stop`. A third signal raises at once.

    Handlers that the program has installed itself are left alone.
    """
    signals = 0

    def handle(*_: object) -> None:
        nonlocal signals
        signals += 1
        # Wrappers such as `make` and `timeout` pass a signal on, so one key press may arrive twice.
        if signals > 2:
            raise KeyboardInterrupt

    taken = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) in (signal.default_int_handler, signal.SIG_DFL, signal.SIG_IGN):
                taken[number] = signal.signal(number, handle)
    try:
        yield lambda: signals > 0 or bool(should_stop and should_stop())
    finally:
        for number, before in taken.items():
            signal.signal(number, before)
