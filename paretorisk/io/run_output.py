"""Taking the file that a command will save its run to."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from paretorisk.files.atomic import StrPath, require_writable
from paretorisk.files.locks import Held, locked
from paretorisk.files.sizes import refusal
from paretorisk.io.layout import FILES
from paretorisk.io.unfinished import set_aside
from paretorisk.scenario import Scenario


def same_file(first: object, second: StrPath) -> bool:
    """Whether `first` is a path, and leads to the same file as `second`."""
    try:
        return isinstance(first, str | os.PathLike) and Path(first).samefile(second)
    except (OSError, ValueError):
        return False


def refuse_to_overwrite(path: StrPath, runs: Iterable[object], folders: Iterable[object] = ()) -> None:
    """Raise `InputError` if `path` is one of the run files, or would be read as part of a scenario folder."""
    if any(same_file(run, path) for run in runs):
        raise refusal("is the run being read, which would be lost; choose another name", path)
    target = Path(os.path.realpath(path))
    if target.name.lower() in FILES and any(same_file(folder, target.parent) for folder in folders):
        raise refusal("would become or replace a part of the scenario; choose another name or folder", path)


@contextmanager
def claimed(
    out: StrPath | None, scenario: Scenario | StrPath | None = None, *, resume: bool = False
) -> Iterator[Held | None]:
    """Hold `out`, if it is given, from before the work until the last save. Save to what is yielded.

    An unfinished sweep there is set aside, unless the command will `resume` it. That waits for the first
    save, so a command that is refused moves nothing. `scenario` is the command's own.

    Raises:
        InputError: It cannot be written, is a part of the scenario, or another run is writing it.
    """
    if out is None:
        yield None
        return
    refuse_to_overwrite(out, (), [scenario.location if isinstance(scenario, Scenario) else scenario])
    require_writable(out)
    with locked(out) as held:
        if not resume:
            held.make_room = partial(set_aside, out, scenario)
        yield held
