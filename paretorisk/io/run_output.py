"""Taking the file that a command will save its run to."""

from collections.abc import Iterator
from contextlib import contextmanager

from paretorisk.files.atomic import StrPath, require_writable
from paretorisk.files.locks import Held, locked


@contextmanager
def claimed(out: StrPath | None) -> Iterator[Held | None]:
    """Hold `out`, if it is given, from before the work until the last save. Save to what is yielded.

    Raises:
        InputError: It cannot be written, or another run is writing it.
    """
    if out is None:
        yield None
        return
    require_writable(out)
    with locked(out) as held:
        yield held
