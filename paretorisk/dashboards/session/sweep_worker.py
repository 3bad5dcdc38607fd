"""The process that runs a page's sweep: `python -m paretorisk.dashboards.session.sweep_worker`.

It reads a pickled scenario and the options of `sweep` from standard input, and reports in lines of JSON. It
stops and saves when standard input closes. That is how the page's Stop button reaches it, and it happens by
itself however the dashboard ends, so no sweep is left running.
"""

import json
import os
import pickle
import sys
import threading
from contextlib import suppress
from dataclasses import asdict

import paretorisk


def _report(**news: object) -> None:
    # Unbuffered, and harmless once the dashboard has gone: the results must still be saved.
    with suppress(OSError):
        os.write(sys.stdout.fileno(), json.dumps(news).encode() + b"\n")


def main() -> None:
    """Run the sweep that standard input asks for."""
    scenario, options = pickle.load(sys.stdin.buffer)
    closed = threading.Event()

    def watch() -> None:
        with suppress(OSError):
            os.read(sys.stdin.fileno(), 1)
        closed.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        paretorisk.sweep(
            scenario,
            **options,
            on_progress=lambda progress: _report(progress=asdict(progress)),
            should_stop=closed.is_set,
        )
    except paretorisk.ParetoRiskError as error:
        _report(error=str(error))
        sys.exit(2)


if __name__ == "__main__":
    main()
