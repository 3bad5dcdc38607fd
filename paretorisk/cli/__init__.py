"""The command line. Each module holds one command, and imports what is heavy only when it runs."""

import atexit
import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from paretorisk.cli.terminal import ExitCode, note, show_problems
from paretorisk.errors import InputError, InputWarning, ParetoRiskError
from paretorisk.version import VERSION

COMMANDS = (
    "demo",
    "build",
    "check",
    "solve",
    "sweep",
    "routes",
    "verify",
    "pick",
    "compare",
    "export",
    "explore",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"{__name__}.{_name}").command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"paretorisk {VERSION}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Route hazardous materials: the trade-off between cost, the worst region's risk and total risk.

    Start with `paretorisk demo`.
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
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="paretorisk")
        except InputError as error:
            show_problems(error.problems)
            sys.exit(ExitCode.BAD_INPUT)
        except ParetoRiskError as error:
            note(f"error: {error}")
            sys.exit(ExitCode.BAD_INPUT)
        except KeyboardInterrupt:
            sys.exit(ExitCode.INTERRUPTED)
