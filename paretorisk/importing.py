"""Finds the modules that are not where their names say."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

_PACKAGE = Path(__file__).parent


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """The dashboards are inside an installed package, and beside it in a checkout."""
        if name == "paretorisk.dashboards" and not (_PACKAGE / "dashboards" / "__init__.py").exists():
            return PathFinder.find_spec(name, [str(_PACKAGE.parent)])
        return None


def install_finder() -> None:
    """It goes first, or Python would settle for a leftover folder, or for another checkout's editable one."""
    sys.meta_path.insert(0, _Finder())
