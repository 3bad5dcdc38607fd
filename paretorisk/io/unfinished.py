"""Keeping an unfinished sweep from being replaced, and saying how to resume it."""

import os
import shlex
import subprocess
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from paretorisk.errors import InputError, warn
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings
from paretorisk.files.locks import locked
from paretorisk.files.sizes import MAX_RUN_BYTES
from paretorisk.files.text import read_json
from paretorisk.io.run_file import read_run, scenario_of
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.validation.fingerprint import record_of

_LONGEST_STEM = 200
"""Bytes of a file's name that leave room for a number."""


def _is_unfinished_sweep(path: Path) -> bool:
    """Told from two fields, so that a damaged run, or one from a newer release, counts too."""
    try:
        data = read_json(path, Findings(), MAX_RUN_BYTES)
    except InputError:
        return False
    match data:
        case {"status": "running" | "interrupted" | "time_limit", "options": {"command": "sweep"}}:
            return True
    return False


def _moved(path: Path) -> Path:
    """Rename a file to the first free name. One that another run is about to save to is not free."""
    stem = os.fsencode(path.stem)[:_LONGEST_STEM].decode(errors="ignore")
    numbers = count(1)
    while True:
        kept = path.with_name(f"{stem}.unfinished-{next(numbers)}{path.suffix}")
        with suppress(FileExistsError, InputError), locked(kept):
            kept.touch(exist_ok=False)
            try:
                return path.replace(kept)
            except OSError:
                kept.unlink()
                raise


def _folder_of(run: Run, scenario: Scenario | StrPath | None) -> str | None:
    """Where the run's scenario is, unchanged: where it was, or where that of the new run is."""
    other = scenario.location if isinstance(scenario, Scenario) else scenario
    for location in (run.scenario.location, os.fspath(other) if other else None):
        with suppress(InputError):
            moved = replace(run, scenario=replace(run.scenario, location=location))
            return record_of(scenario_of(moved)).location
    return None


def _how_to_resume(kept: Path, scenario: Scenario | StrPath | None) -> str:
    try:
        run, _ = read_run(kept, Findings())
    except InputError as error:
        return f"It cannot be resumed as it is: {error.problems[0].cause}"
    folder = _folder_of(run, scenario)
    joined = subprocess.list2cmdline if os.name == "nt" else shlex.join
    command = joined(["paretorisk", "sweep", folder or "SCENARIO", "--resume", "--out", str(kept)])
    if folder:
        return f"To carry on with it:\n  {command}"
    return (
        "No folder is known to hold its scenario as it was. With that scenario, carry on by one of:\n"
        f"  {command}\n  sweep(scenario, resume=True, out={str(kept)!r})"
    )


def set_aside(path: StrPath, scenario: Scenario | StrPath | None) -> None:
    """If `path` holds an unfinished sweep, rename it and warn. `scenario` is that of the run that follows."""
    target = Path(os.path.realpath(path))
    if _is_unfinished_sweep(target):
        kept = _moved(target)
        advice = _how_to_resume(kept, scenario)
        warn(f"{os.fspath(path)} held an unfinished sweep, which is kept as {kept.name}. {advice}")
