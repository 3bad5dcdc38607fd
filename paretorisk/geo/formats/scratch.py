"""A temporary folder whose path can be handed to any library."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from paretorisk.files.sizes import refusal

URI_MARKS = frozenset("!?#;")
"""pyogrio takes a path with one of these for a URI, and would open something else."""

_MARKS = URI_MARKS | {","}
"""osmium cuts the path of its index at a comma."""


def _made(stack: ExitStack, parent: str | None = None) -> Path:
    # Windows cannot delete a file that a library has left open.
    folder = TemporaryDirectory(prefix="paretorisk-", dir=parent, ignore_cleanup_errors=True)
    return Path(stack.enter_context(folder)).absolute()


def _plainly_named(stack: ExitStack, folder: Path) -> Path:
    """A link to `folder`, so that large files go where the user has room; or else another folder."""
    for place in ("/tmp", "/var/tmp", os.path.expandvars(r"%SYSTEMROOT%\Temp"), os.curdir):
        try:
            other = _made(stack, place)
        except OSError:
            continue
        if _MARKS.isdisjoint(str(other)):
            with suppress(OSError):
                (other / "link").symlink_to(folder, target_is_directory=True)
                return other / "link"
            return other
    marks = " ".join(sorted(_MARKS))
    raise refusal(f"cannot hold temporary files; set TMPDIR to a path with none of {marks}", folder.parent)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder that is deleted afterwards."""
    with ExitStack() as stack:
        folder = _made(stack)
        yield folder if _MARKS.isdisjoint(str(folder)) else _plainly_named(stack, folder)
