"""Writing a file so that a reader sees the old one or the new one, never a part."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from paretorisk.errors import InputError, Problem
from paretorisk.files.locks import locked

StrPath = str | os.PathLike[str]


def _unwritable(path: StrPath, error: OSError) -> InputError:
    missing = isinstance(error, FileNotFoundError | NotADirectoryError)
    reason = "its folder does not exist" if missing else error.strerror or str(error)
    return InputError(Problem(f"cannot be written: {reason}", os.fspath(path)))


def _target_and_draft(path: StrPath) -> tuple[Path, Path]:
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        kind = "a folder" if target.is_dir() else "not an ordinary file"
        raise InputError(Problem(f"cannot be written: it is {kind}", os.fspath(path)))
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(Problem("cannot be written: it is read-only", os.fspath(path)))
    return target, target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.tmp")


def require_writable(path: StrPath) -> None:
    """Raise `InputError` now if `path` could not be written later."""
    try:
        _, draft = _target_and_draft(path)
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a draft file that takes the place of `path` if the block ends without an error.

    It is refused while another writer holds `path`.
    """
    draft = None
    try:
        target, draft = _target_and_draft(path)
        with locked(path) as held:
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            if held.make_room:
                held.make_room()
                held.make_room = None
            draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        if draft is not None:
            with suppress(OSError):
                draft.unlink()


def write_text(path: StrPath, text: str) -> None:
    """Replace `path` with `text` in UTF-8."""
    with replacing(path) as draft:
        draft.write_bytes(text.encode())
