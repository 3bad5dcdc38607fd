"""What a scenario's build.toml says of its risks, and the files that they came from."""

import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import read_bytes
from paretorisk.geo.common.whereabouts import READ_AGAIN, RECORD, RecordedInput, digest_of, places_of
from paretorisk.given_routes.assumptions.standard import UnavailableError
from paretorisk.scenario import Scenario

RISK_PARAMETERS = ("radius", "accident_rate", "release_probability")

DAMAGED = "the record of how the scenario was built cannot be read"


@dataclass(frozen=True)
class BuildRecord:
    """The tables of a build.toml.

    Attributes:
        inputs: Those that are read again, by role.
        values: By parameter, material and road class. One that is alike on all classes has only a blank one.
    """

    folder: Path
    inputs: Mapping[str, RecordedInput]
    options: Mapping[str, Any]
    used: Mapping[str, Any]
    values: Mapping[str, Mapping[str, Mapping[str, float]]]
    has_own_rates: bool
    """Whether the road file gave accident rates link by link, which are not recorded."""

    def by_class(self, name: str, material: str) -> Mapping[str, float]:
        """A parameter's values. A material that was added since can only have the first one's risks."""
        return self.values[name].get(material) or next(iter(self.values[name].values()), {})

    def varies_by_class(self, name: str) -> bool:
        """Whether a parameter does so for some material."""
        return any(len(each) > 1 for each in self.values[name].values())

    def sources(self, named: Sequence[StrPath]) -> dict[str, Path]:
        """The very files that the build read, by role. All that are lost are named at once."""
        found, lost = {}, []
        for role in self.inputs:
            try:
                found[role] = self._source(role, named)
            except UnavailableError as error:
                lost.append(error)
        if lost:
            advice = "name what the scenario was built from with --source (in Python, sources=)"
            if named:
                advice += f"; the same content is not in {', '.join(map(str, named))}"
            reason = ", and ".join(error.reason for error in lost)
            raise UnavailableError(reason, f"{', and '.join(error.advice for error in lost)}: {advice}")
        return found

    def _source(self, role: str, named: Sequence[StrPath]) -> Path:
        wanted, changed = self.inputs[role], None
        for place in dict.fromkeys(places_of(wanted, self.folder, named)):
            found = _digest_if_readable(place)
            if found == wanted.sha256:
                return place
            if found and changed is None and place.name == wanted.file:
                changed = place
        what = f"the {role.split()[0]} file {wanted.file}"
        if changed:
            raise UnavailableError(f"{what} has changed since the build", f"{changed} has changed")
        raise UnavailableError(f"{what} was not found", f"{wanted.file} has moved or is missing")


def _digest_if_readable(place: Path) -> str | None:
    try:
        return digest_of(place) if place.is_file() or place.is_dir() else None
    except (OSError, ValueError):
        return None


def _input(entry: Mapping[str, Any]) -> RecordedInput:
    """A record may come from anyone, so it names only a file near the scenario."""
    file, sha256, folder = entry["file"], entry["sha256"], entry.get("folder", "")
    if not re.fullmatch(r"[0-9a-f]{64}", sha256) or Path(file).name != file or PureWindowsPath(folder).anchor:
        raise ValueError(file)
    return RecordedInput(file, sha256, folder)


def _parsed(folder: Path, record: Mapping[str, Any]) -> BuildRecord:
    values: dict[str, dict[str, dict[str, float]]] = {name: {} for name in RISK_PARAMETERS}
    for entry in record["parameters"]:
        for name in values.keys() & entry.keys():
            values[name].setdefault(entry["material"], {})[str(entry["road_class"])] = float(entry[name])
    for by_material in values.values():
        for material, by_class in by_material.items():
            if len(distinct := set(by_class.values())) == 1:
                by_material[material] = {"": distinct.pop()}
    inputs = {role: _input(entry) for role, entry in record["inputs"].items() if role.startswith(READ_AGAIN)}
    used = dict(record["used"])
    has_own_rates = "population" not in inputs or "accident_rate" in used.get("fields", {})
    return BuildRecord(folder, inputs, dict(record["options"]), used, values, has_own_rates)


def read_record(scenario: Scenario) -> BuildRecord | None:
    """The record in the scenario's folder, if it has one."""
    if scenario.location is None or not os.path.lexists(path := Path(scenario.location, RECORD)):
        return None
    try:
        return _parsed(path.parent.resolve(), tomllib.loads(read_bytes(path).decode("utf-8-sig")))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise UnavailableError(DAMAGED, f"{path} is damaged: restore it, or build again") from None
