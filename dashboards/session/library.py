"""The runs and scenarios that a dashboard was given. Pages name them; they never name a file."""

import difflib
import os
import re
import threading
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from paretorisk.analysis.baselines import baseline_plan
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.errors import InputError, InputWarning
from paretorisk.files.atomic import StrPath
from paretorisk.files.bundled import bundled
from paretorisk.io.run_file import as_run, load_run, scenario_of
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.validation.fingerprint import record_of
from paretorisk.what_ifs.naming import Regions, Streets


def free_name(wish: str, taken: Collection[str]) -> str:
    """A name like `wish` that is not taken, and is safe in an address and as a file's name."""
    stem = re.sub(r"[^\w.-]+", "-", wish)[:60].strip("-.") or "run"
    names = (stem if turn == 1 else f"{stem}-{turn}" for turn in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


@dataclass(eq=False)
class Site:
    """A scenario on offer. It is read, and its map prepared, when first needed."""

    name: str
    source: Scenario | StrPath

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario itself."""
        return as_scenario(self.source)

    @cached_property
    def atlas(self) -> Atlas:
        """Its geometry."""
        return Atlas(self.scenario)

    @cached_property
    def streets(self) -> Streets:
        """Its links, by id and by street."""
        return Streets(self.scenario)

    @cached_property
    def regions(self) -> Regions:
        """Its regions, by id and by name."""
        return Regions(self.scenario)


@dataclass(eq=False)
class RunEntry:
    """An open run.

    Attributes:
        site: Its scenario, or None if that is lost; `trouble` then says why.
        stamp: The state of its file when last read.
        parent: The run that it was started from.
    """

    front: ShownFront
    site: Site | None
    path: Path | None = None
    trouble: str = ""
    stamp: tuple[int, int, int] | None = None
    parent: "RunEntry | None" = None

    @property
    def name(self) -> str:
        """What the page and its address call it."""
        return self.front.name

    @property
    def run(self) -> Run:
        """The run as last read."""
        return self.front.run

    def shares_scenario(self, other: "RunEntry") -> bool:
        """Whether the two runs' plans are alternatives for the same problem."""
        prints = self.run.scenario.fingerprint
        same_site = self.site is not None and self.site is other.site
        return self is other or same_site or bool(prints and prints == other.run.scenario.fingerprint)


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        state = path.stat()
    except OSError:
        return None
    return state.st_mtime_ns, state.st_size, state.st_ino


def _is_scenario(source: Any) -> bool:
    """Whether what was given as a run is a scenario: a folder, or no file but much like a bundled name."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, Scenario)
    name = os.fspath(source)
    alike = not Path(name).suffix and difflib.get_close_matches(name, bundled(), cutoff=0.8)
    return os.path.isdir(name) or bool(alike and not os.path.exists(name))  # noqa: PTH110, PTH112


class Library:
    """What is open. Requests come on several threads, so the tables are replaced, never changed in place.

    Attributes:
        revision: Goes up whenever a run is added or has changed.
        baseline: The run that was given as the baseline.
        saved: The files of runs that are on offer, by name. Each is opened when a page first names it.
        withdrawn: The runs that came to nothing, each with the name of the one that it was started from.
    """

    def __init__(
        self,
        runs: Iterable[Run | StrPath] = (),
        scenarios: Iterable[Scenario | StrPath] = (),
        baseline: Run | StrPath | None = None,
    ) -> None:
        self.entries: dict[str, RunEntry] = {}
        self.sites: dict[str, Site] = {}
        self.revision = 0
        self._lock = threading.RLock()
        self.saved: dict[str, Path] = {}
        self.withdrawn: dict[str, str] = {}
        sources: list[Any] = list(runs)
        meant = [*scenarios, *filter(_is_scenario, sources)]
        self._given = [self._offer(as_scenario(scenario)) for scenario in meant]
        for run in sources:
            if not _is_scenario(run):
                self._open(run)
        self.baseline = None if baseline is None else self._open_baseline(baseline)
        if not self.entries and not self.sites:
            self.sites = {name: Site(name, folder) for name, folder in bundled().items()}

    def _offer(self, scenario: Scenario) -> Site:
        site = Site(free_name(scenario.name, self.sites), scenario)
        self.sites = self.sites | {site.name: site}
        return site

    def _site_of(self, run: Run) -> tuple[Site | None, str]:
        """The given or bundled scenario that is the run's, or else the one at the run's recorded location."""
        misfits = []
        namesake = self.sites.get(run.scenario.name)
        given = [namesake] if namesake and not isinstance(namesake.source, Scenario) else self._given
        for site in sorted(given, key=lambda site: site.scenario.name != run.scenario.name):
            try:
                scenario_of(run, site.scenario)
            except InputError as error:
                if len(self._given) == 1 or site.scenario.name == run.scenario.name:
                    misfits.append(str(error))
            else:
                return site, ""
        for entry in self.entries.values():
            if entry.site and run.scenario.fingerprint and entry.run.scenario == run.scenario:
                return entry.site, ""
        try:
            return self._offer(scenario_of(run)), ""
        except InputError as error:
            return None, "\n".join([*misfits, str(error)])

    def _open(self, source: Run | StrPath, wish: str = "") -> RunEntry:
        if isinstance(source, Run):
            run, path, stamp = source, None, None
        else:
            path = Path(source).absolute()
            stamp, run = _stamp(path), load_run(source)
        name = free_name(path.stem if path else wish or run.scenario.name, self.entries)
        site, trouble = self._site_of(run)
        if trouble:
            warnings.warn(f"{name} opens without its map: {trouble}", InputWarning, stacklevel=4)
        self.add(entry := RunEntry(ShownFront(run, name), site, path, trouble, stamp))
        return entry

    def _open_baseline(self, source: Run | StrPath) -> RunEntry:
        """It must be one plan, of a scenario that is open if any is."""
        others = [entry.run for entry in self.entries.values()]
        others += [Run(status="complete", scenario=record_of(site.scenario)) for site in self._given]
        given = as_run(source)
        fitting = [run for run in others if run.scenario.fingerprint == given.scenario.fingerprint]
        baseline_plan(source, [*fitting, *others, given][0])
        known = (entry for entry in self.entries.values() if entry.run == given)
        return next(known, None) or self._open(source, "baseline")

    def label(self, site: Site) -> str:
        """A scenario's name. Where others have it too, its folder follows, or else its turn among them."""
        if not isinstance(scenario := site.source, Scenario):
            return site.name
        namesakes = [
            each for each in self.sites.values() if getattr(each.source, "name", None) == scenario.name
        ]
        if len(namesakes) < 2:
            return scenario.name
        folders = [each.scenario.location for each in namesakes]
        if scenario.location is None or folders.count(scenario.location) > 1:
            return f"{scenario.name} ({namesakes.index(site) + 1})"
        shared = os.path.commonpath([folder.absolute().parent for folder in folders if folder])
        return f"{scenario.name} ({scenario.location.absolute().relative_to(shared)})"

    def scenario_label(self, entry: RunEntry) -> str:
        """The same for a run's scenario, which may be lost."""
        return self.label(entry.site) if entry.site else entry.run.scenario.name

    def withdraw(self, entry: RunEntry) -> None:
        """Close a run that came to nothing."""
        with self._lock:
            self.withdrawn = self.withdrawn | {entry.name: entry.parent.name if entry.parent else ""}
            self.entries = {name: each for name, each in self.entries.items() if each is not entry}
            self.revision += 1

    def add(self, entry: RunEntry) -> None:
        """Open a run whose name is free."""
        with self._lock:
            self.entries = self.entries | {entry.name: entry}
            self.revision += 1

    def replace(self, entry: RunEntry, run: Run) -> None:
        """Show a newer state of a run."""
        with self._lock:
            if run.scenario.fingerprint != entry.run.scenario.fingerprint:
                entry.site, entry.trouble = self._site_of(run)
            entry.front = ShownFront(run, entry.name)
            self.revision += 1

    def refresh(self) -> None:
        """Read the files that have changed. One that has gone, or cannot be read, stays as it last was."""
        with self._lock:
            for entry in self.entries.values():
                stamp = _stamp(entry.path) if entry.path else None
                if entry.path is None or stamp in (None, entry.stamp):
                    continue
                entry.stamp = stamp
                try:
                    self.replace(entry, load_run(entry.path))
                except InputError as error:
                    warnings.warn(f"{entry.name} stays as it was: {error}", InputWarning, stacklevel=1)

    def find(self, name: str) -> RunEntry | None:
        """The run of that name, if it is open or can be opened."""
        if name in self.saved:
            with self._lock:
                self._open_saved(name)
        return self.entries.get(name)

    def _open_saved(self, name: str) -> None:
        try:
            if name in self.saved:  # Another request may have opened it meanwhile.
                self._open(self.saved[name])
        except InputError as error:
            warnings.warn(f"{name} cannot be opened: {error}", InputWarning, stacklevel=1)
        self.saved = {each: path for each, path in self.saved.items() if each != name}
        self.revision += 1

    def entry(self, name: str) -> RunEntry | None:
        """The run of that name, or else the one that it was started from, or else the first."""
        return self.find(self.withdrawn.get(name, name)) or next(iter(self.entries.values()), None)
