"""The process that runs a page's sweep, solve, evaluation or search for bans.

It reads a pickled command, scenario and options from standard input, and reports in lines of JSON. It
stops and saves when standard input closes. That is how the page's Stop button reaches it, and it happens by
itself however the dashboard ends, so no sweep is left running.
"""

import json
import os
import pickle
import sys
import tempfile
import threading
import warnings
from contextlib import chdir, suppress
from dataclasses import asdict
from pathlib import Path

import paretorisk


def _report(**news: object) -> None:
    # Unbuffered, and harmless once the dashboard has gone: the results must still be saved.
    with suppress(OSError):
        os.write(sys.stdout.fileno(), json.dumps(news).encode() + b"\n")


def _evaluate(scenario: paretorisk.Scenario, routes: tuple[str, bytes], out: Path) -> None:
    """Messages then name the file as its user does."""
    name, content = routes
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path(name).write_bytes(content)
        paretorisk.evaluate(scenario, name, out=out)


def main() -> None:
    """Run the command that standard input asks for."""
    command, scenario, options = pickle.load(sys.stdin.buffer)
    closed = threading.Event()

    def watch() -> None:
        with suppress(OSError):
            os.read(sys.stdin.fileno(), 1)
        closed.set()

    threading.Thread(target=watch, daemon=True).start()
    warnings.showwarning = lambda message, *_, **__: _report(warning=str(message))
    try:
        if command == "evaluate":
            return _evaluate(scenario, **options)
        getattr(paretorisk, command)(
            scenario=scenario,
            **options,
            on_progress=lambda progress: _report(progress=asdict(progress)),
            should_stop=closed.is_set,
        )
    except paretorisk.ParetoRiskError as error:
        _report(error=str(error))
        sys.exit(2)
