"""Saving and loading runs, and finding the scenario that a run belongs to."""

import os
import shlex
from pathlib import Path, PureWindowsPath

from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath, write_text
from paretorisk.files.bundled import bundled
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import MAX_RUN_BYTES, bulk_allocation, refusal
from paretorisk.files.text import read_json
from paretorisk.io.layout import FILES
from paretorisk.io.run_reader import RunReader
from paretorisk.io.run_writer import run_text
from paretorisk.io.scenario_reader import as_scenario, read_scenario
from paretorisk.run import Run, ScenarioRecord
from paretorisk.scenario import Scenario
from paretorisk.validation.fingerprint import differences

WHERE_ADVICE = "; say where it is with --scenario (in Python, scenario=)"


def save_run(run: Run, path: StrPath) -> None:
    """Write a run as JSON, at full precision. A reader sees the old file or the new one, never a part.

    Raises:
        InputError: If `path` cannot be written or another run is writing it, or the run holds a number
            that is not finite.
    """
    if not isinstance(run, Run):
        raise InputError(f"save_run takes a Run and then a path, not {quoted(run)}")
    try:
        with bulk_allocation():
            text = run_text(run)
    except ValueError:
        raise refusal("cannot be written: the run holds a number that is not finite", path) from None
    except TypeError as error:
        raise refusal(f"cannot be written: {error}", path) from None
    write_text(path, text)


def _refuse_lookalike(path: str) -> None:
    """Say so if a path names a scenario, or a run without its ending."""
    is_file = os.path.isfile  # Path.is_file raises on some names.
    if is_file(path):
        return
    if is_file(f"{path}.json"):
        raise refusal(f"is not a run file; did you mean {path}.json?", path)
    if path in bundled() or any(is_file(Path(path, name)) for name in FILES):
        name = shlex.quote(path)
        raise refusal(
            f"is a scenario, but a run is wanted here. Make one with `paretorisk sweep {name} --out run.json`"
            f", or in the page of `paretorisk explore --scenario {name}`",
            path,
        )


def read_run(path: StrPath, faults: Findings) -> tuple[Run, set[int]]:
    """A run as its file has it, and the indices of the plans whose faults were noted in `faults`."""
    if not isinstance(path, str | os.PathLike):
        advice = "; `sweep` or `solve` makes a run from a scenario" * isinstance(path, Scenario)
        raise InputError(f"a run must be a Run or the path of a run file, not {quoted(path)}{advice}")
    _refuse_lookalike(os.fspath(path))
    reader = RunReader(os.fspath(path), faults)
    with bulk_allocation():
        return reader.run(read_json(path, faults, MAX_RUN_BYTES)), reader.broken


def load_run(path: StrPath) -> Run:
    """Read a run file. Plans that use the same route share one `Route`.

    Raises:
        InputError: If the file is missing, malformed, or from a newer release.
    """
    faults = Findings()
    run, _ = read_run(path, faults)
    faults.settle()
    return run


def as_run(source: Run | StrPath) -> Run:
    """A run, loaded if need be."""
    return source if isinstance(source, Run) else load_run(source)


def _places(record: ScenarioRecord) -> list[Path]:
    """Where the scenario was, then where it may be now: bundled, or in the working directory."""
    if not record.location:
        return []
    shipped = bundled()
    name = PureWindowsPath(record.location).name  # It splits at either kind of slash.
    first = shipped.get(record.location, Path(record.location))
    # Only a fingerprint can show that a folder of the same name is the same scenario.
    others = [Path(name), *([shipped[name]] if name in shipped else [])] if record.fingerprint else []
    return [place for place in dict.fromkeys([first, *others]) if os.path.isdir(place)]  # noqa: PTH112


def _mismatch(run: Run, scenario: Scenario) -> list[Problem]:
    """How a scenario differs from the run's. Fingerprint or not, it must have all that the plans name."""
    changes = differences(run.scenario, scenario)
    if not changes:
        routes = {id(d.route): d.route for plan in run.plans for d in plan.dispatches}.values()
        shipments = {route.shipment for route in routes}.difference(s.id for s in scenario.shipments)
        links = set().union(*(route.links for route in routes)).difference(k.id for k in scenario.links)
        for noun, unknown in (("shipment", shipments), ("link", links)):
            changes += [f"it has no {noun} {quoted(name)}" for name in sorted(unknown)[:1]]
    where = str(scenario.location or scenario.name)
    return [Problem(f"is not the scenario that the run was made from: {change}", where) for change in changes]


def scenario_of(run: Run, given: Scenario | StrPath | None = None) -> Scenario:
    """The scenario that a run was made from: `given`, or else the one at the recorded location.

    Raises:
        InputError: If it cannot be found, or has changed since; the message says what differs.
    """
    if given is not None:
        scenario = as_scenario(given)
        if problems := _mismatch(run, scenario):
            raise InputError(problems)
        return scenario
    location = run.scenario.location
    gone = (
        f"the run's scenario is no longer at {location}" if location else "the run names no scenario folder"
    )
    problems = [Problem(gone + WHERE_ADVICE)]
    for place in _places(run.scenario):
        findings = Findings()
        scenario, _ = read_scenario(place, findings)
        wrong = findings.errors or _mismatch(run, scenario)
        if not wrong:
            return scenario
        if place in (Path(location or ""), bundled().get(location or "")):
            problems = [*wrong, Problem("if the original is elsewhere, name it with --scenario")]
    raise InputError(problems)
