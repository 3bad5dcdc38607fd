"""Starting another Python that imports the same modules as this one."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

_HOME = Path(__file__).absolute().parents[2]
"""The folder from which paretorisk was imported."""

# As arguments, because PYTHONPATH cannot hold a folder with a colon in its name.
_TAKE_PATH = "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]"


def _import_path() -> list[str]:
    """Python passes over entries that are not text. The empty one would let in any file that lies about."""
    folders = [entry for entry in sys.path if isinstance(entry, str) and entry]
    return folders if _HOME in map(Path, folders) else [str(_HOME), *folders]


def start_python(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Run `code` in a process of its own. `options` are those of `subprocess.Popen`."""
    command = [sys.executable, "-P", "-c", f"{_TAKE_PATH}; {code}", *_import_path()]
    # Arrays here are small, and idle BLAS threads would take cores from other processes.
    return subprocess.Popen(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, **options)
