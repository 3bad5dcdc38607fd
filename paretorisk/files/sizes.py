"""How large an input may be, and reading within those limits. All are far above any real use."""

import gc
import os
import stat
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TypeVar

from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath

MEGABYTE = 10**6

MAX_FILE_BYTES = 500 * MEGABYTE
"""The risk table of a network of 200,000 links takes about 30 MB."""

MAX_RUN_BYTES = 2_000 * MEGABYTE
"""2,000 plans of 250 dispatches take about 50 MB."""

MAX_SETTINGS_BYTES = MEGABYTE
"""Settings are a few lines."""

MAX_ROWS = 10_000_000
MAX_COLUMNS = 16_384
"""As many as a spreadsheet has."""

MAX_CELLS = 100_000_000
"""Each cell takes memory even when it is empty."""

MAX_CELL_CHARACTERS = 10_000_000
"""Room for a long road's geometry in one cell."""

MAX_ARCHIVE_MEMBERS = 10_000
MAX_PACKING_RATIO = 200
"""Real tables shrink about tenfold. A small archive that unpacks to far more would take minutes to read."""

_SMALL_ARCHIVE_BYTES = 10 * MEGABYTE
"""So little is read quickly, however tightly it was packed."""

MAX_NESTING = 100
"""Levels of lists and objects in JSON. A GeoJSON multipolygon needs eight."""

ROWS_AT_ONCE = 20_000
"""The text of a whole table would take as much memory again as its records."""

_T = TypeVar("_T")


def refusal(cause: str, path: StrPath, row: int | None = None) -> InputError:
    """The error for a file that cannot be used at all."""
    return InputError(Problem(cause, os.fspath(path), row))


def read_bytes(path: StrPath, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of an ordinary file of at most `limit` bytes."""
    if "\0" in os.fspath(path):
        raise refusal("cannot be a file's name: it holds a zero byte", path)
    try:
        facts = Path(path).stat()
        if stat.S_ISDIR(facts.st_mode):
            raise refusal("is a folder, not a file", path)
        if not stat.S_ISREG(facts.st_mode):
            raise refusal("is not an ordinary file", path)
        if facts.st_size > limit:
            size = f"{facts.st_size / MEGABYTE:,.1f} MB"
            raise refusal(f"is too large: {size}, and the limit is {limit // MEGABYTE:,} MB", path)
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise refusal("there is no such file", path) from None
    except OSError as error:
        raise refusal(f"cannot be read: {error.strerror or error}", path) from None


def check_archive(archive: zipfile.ZipFile, path: StrPath, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse an archive that would unpack to too much, without unpacking it."""
    members = archive.infolist()
    if len(members) > MAX_ARCHIVE_MEMBERS:
        raise refusal(f"holds {len(members):,} files, and the limit is {MAX_ARCHIVE_MEMBERS:,}", path)
    unpacked = sum(member.file_size for member in members)
    packed = sum(member.compress_size for member in members)
    too_large = f"is too large: it unpacks to {unpacked / MEGABYTE:,.0f} MB, and the limit is"
    if unpacked > limit:
        raise refusal(f"{too_large} {limit // MEGABYTE:,} MB", path)
    if unpacked > max(_SMALL_ARCHIVE_BYTES, MAX_PACKING_RATIO * packed):
        raise refusal(f"{too_large} {MAX_PACKING_RATIO} times its packed size", path)


def in_batches(rows: Iterable[_T]) -> Iterator[list[_T]]:
    """The rows of a table that is being written, a few at a time."""
    rest = iter(rows)
    while batch := list(islice(rest, ROWS_AT_ONCE)):
        yield batch


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, which would otherwise rescan a growing table again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
