"""Taking the file that a command will save its run to."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from paretorisk.files.atomic import StrPath, require_writable
from paretorisk.files.locks import Held, locked
from paretorisk.io.unfinished import set_aside
from paretorisk.scenario import Scenario


@contextmanager
def claimed(
    out: StrPath | None, scenario: Scenario | StrPath | None = None, *, resume: bool = False
) -> Iterator[Held | None]:
    """Hold `out`, if it is given, from before the work until the last save. Save to what is yielded.

    An unfinished sweep there is set aside, unless the command will `resume` it. That waits for the first
    save, so a command that is refused moves nothing. `scenario` is the command's own.

    Raises:
        InputError: It cannot be written, or another run is writing it.
    """
    if out is None:
        yield None
        return
    require_writable(out)
    with locked(out) as held:
        if not resume:
            held.make_room = partial(set_aside, out, scenario)
        yield held
