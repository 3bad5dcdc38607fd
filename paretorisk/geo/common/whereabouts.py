"""Noting where a build's inputs lie, and finding them again by their digests."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath, write_text

RECORD = "build.toml"

READ_AGAIN = ("population", "regions")
"""The inputs that other assumptions need."""


class RecordedInput(NamedTuple):
    """A file's name, its digest, and the way to its folder from the scenario's, if that was noted."""

    file: str
    sha256: str
    folder: str = ""


def digest_of(path: StrPath) -> str:
    """A geodatabase is a folder: its digest is that of its tables, one after another."""
    digest = hashlib.sha256()
    for part in sorted(Path(path).glob("*.gdbtable")) if Path(path).is_dir() else [Path(path)]:
        with part.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def _reminder(sha256: str) -> Path:
    """The user's own note of where a file lies, which is not shared along with a scenario."""
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state, "paretorisk", "inputs", sha256)


def _way_between(start: Path, folder: Path) -> str | None:
    """None where it leads through the root or above the user's home, and so spells out an absolute path."""
    shared = next((each for each in (start, *start.parents) if folder.is_relative_to(each)), None)
    home = Path(os.path.realpath(os.path.expanduser("~")))  # noqa: PTH111 - Path raises without a home.
    if shared is None or shared == shared.parent or shared in home.parents:
        return None
    return Path(os.path.relpath(folder, start)).as_posix()


def described(role: str, path: StrPath, out: StrPath) -> dict[str, str]:
    """An input's entry in the record of the scenario in `out`. A distant one gets a reminder instead."""
    name, sha256 = Path(path).name, digest_of(path)
    entry = {"file": name, "sha256": sha256}
    if not role.startswith(READ_AGAIN):
        return entry
    folder = Path(path).parent.resolve()
    if way := _way_between(Path(out).resolve(), folder):
        return entry | {"folder": way}
    # Without the reminder, the user is asked for the file.
    with suppress(OSError, RuntimeError, UnicodeError, InputError):
        _reminder(sha256).parent.mkdir(parents=True, exist_ok=True)
        write_text(_reminder(sha256), str(folder / name))
    return entry


def places_of(wanted: RecordedInput, scenario: Path, named: Sequence[StrPath]) -> Iterator[Path]:
    """Where an input may be, the likeliest first. `named` are the user's own files and folders."""
    for path in map(Path, named):
        yield path / wanted.file if path.is_dir() and path.suffix.lower() != ".gdb" else path
    for folder in (scenario / wanted.folder, scenario, scenario.parent, Path()):
        yield Path(os.path.normpath(folder / wanted.file))
    with suppress(OSError, RuntimeError, UnicodeError):
        yield Path(_reminder(wanted.sha256).read_text(encoding="utf-8"))
