"""The command line. Each module holds one command, and imports what is heavy only when it runs."""

import atexit
import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from paretorisk.cli.terminal import ExitCode, note, show_problems
from paretorisk.errors import InputError, InputWarning, ParetoRiskError
from paretorisk.version import VERSION

COMMANDS = (
    "demo",
    "build",
    "check",
    "evaluate",
    "solve",
    "sweep",
    "routes",
    "verify",
    "pick",
    "compare",
    "bans",
    "reassess",
    "export",
    "explore",
)


class _Commands(click.Group):
    """Lists the commands in the order of use, and turns errors into messages and exit codes."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            show_problems(error.problems)
            sys.exit(ExitCode.BAD_INPUT)
        except ParetoRiskError as error:
            note(f"error: {error}")
            sys.exit(ExitCode.BAD_INPUT)
        except KeyboardInterrupt:
            sys.exit(ExitCode.INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[import_module(f"{__name__}.{name}").command for name in COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(VERSION, message="paretorisk %(version)s")
def _app() -> None:
    """Route hazardous materials: the trade-off between cost, the worst region's risk and total risk.

    Start with `paretorisk demo`. A SCENARIO is a folder, or a bundled scenario's name. A RUN is a JSON file
    that solve, sweep, evaluate or bans has saved.
    """


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    note(f"warning: {message}")


def main(arguments: list[str] | None = None) -> None:
    """Run the command line and exit with its code."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Arrays here are small, and idle BLAS threads would take cores from the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing and unloading the libraries is much of a short run, and the collector would double both.
    gc.set_threshold(300_000)
    atexit.register(gc.freeze)
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = _show_warning
        _app.main(arguments, prog_name="paretorisk")
