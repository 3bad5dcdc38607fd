"""One writer at a time for a file.

The file itself is replaced at each save, so the lock is on an empty, hidden file beside it. The operating
system holds it, and lets go when the process ends in any way. Readers take no lock.
"""

import errno
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from io import FileIO
from pathlib import Path

from paretorisk.errors import InputError, Problem

_LONGEST_NAME = 240
"""Bytes of a file's name that leave room for the additions in its lock's name."""

_TRIES = 20
"""Some file systems number a file anew at each look, so that no try would ever be confirmed."""

_open: set[FileIO] = set()

if sys.platform == "win32":
    import msvcrt

    _FLAGS = 0

    def _lock(file: FileIO) -> None:
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

    def _release(file: FileIO, path: Path) -> None:
        """Windows deletes only a file that nobody has open."""
        file.close()
        path.unlink()

else:
    import fcntl

    _FLAGS = os.O_NOFOLLOW | os.O_NONBLOCK

    def _lock(file: FileIO) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(file: FileIO, path: Path) -> None:
        """Deleted while still locked, or it might be the next writer's lock that went."""
        with file:
            path.unlink()

    def _close_inherited() -> None:
        """A forked child would keep the locks alive after its parent's death."""
        while _open:
            _open.pop().close()

    os.register_at_fork(after_in_child=_close_inherited)


@dataclass
class Held:
    """The path of a locked file. Writing to this is allowed, and to any other spelling of it is refused.

    Attributes:
        make_room: Called when the first draft is complete, just before it takes the file's place.
    """

    path: str | os.PathLike[str]
    make_room: Callable[[], None] | None = None

    def __fspath__(self) -> str:
        return os.fspath(self.path)


def _lock_path(target: Path) -> Path:
    name = os.fsencode(target.name)
    short = target.name if len(name) <= _LONGEST_NAME else hashlib.sha256(name).hexdigest()
    return target.parent / f".{short}.lock"


def _opened(path: Path) -> FileIO:
    """NFS locks only a file that is open for writing, but one that another user left may be read-only."""
    try:
        return FileIO(os.open(path, os.O_RDWR | os.O_CREAT | _FLAGS, 0o666), "r+")
    except PermissionError:
        return FileIO(os.open(path, os.O_RDONLY | _FLAGS))


def _acquired(path: Path) -> FileIO | None:
    """The open lock file, or None if there can be none. Raises `BlockingIOError` if it is taken."""
    for _ in range(_TRIES):
        try:
            file = _opened(path)
        except OSError:
            return None
        try:
            _lock(file)
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                return file  # The file system has no locks.
            file.close()
            raise BlockingIOError from None
        # The last holder may have deleted this file since it was opened.
        with suppress(OSError):
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()
    return None


@contextmanager
def locked(path: str | os.PathLike[str]) -> Iterator[Held]:
    """Keep other writers from a file, which need not exist. Save to what is yielded, in place of `path`.

    Raises:
        InputError: Another writer has it, in this process or another.
    """
    if isinstance(path, Held):
        yield path
        return
    lock_path = _lock_path(Path(os.path.realpath(path)))
    try:
        file = _acquired(lock_path)
    except BlockingIOError:
        cause = "is being written by another run; wait until that has ended, or choose another name"
        raise InputError(Problem(cause, os.fspath(path))) from None
    if file is not None:
        _open.add(file)
    try:
        yield Held(path)
    finally:
        if file is not None and not file.closed:
            with suppress(OSError):
                _release(file, lock_path)
            _open.discard(file)
