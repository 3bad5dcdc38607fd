"""Finds the modules that are not where their names say."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

MOVED = {
    "paretorisk.checking": "paretorisk.results",
    "paretorisk.evaluation": "paretorisk.given_routes",
    "paretorisk.evaluation.standing": "paretorisk.given_routes.standing",
    "paretorisk.trips": "paretorisk.results",
    "paretorisk.verification": "paretorisk.results",
}
"""Where each module is now that a release's pickles name. A module's old package must be listed too."""

_PACKAGE = Path(__file__).parent


class _ModuleFinder:
    """Also the loader of moved modules. It inherits from nothing, as `importlib.abc` is slow to import."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        # The dashboards are inside an installed package, and beside it in a checkout.
        if name == "paretorisk.dashboards" and not (_PACKAGE / "dashboards" / "__init__.py").exists():
            return PathFinder.find_spec(name, [str(_PACKAGE.parent)])
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's empty module will do, until it is replaced."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install_finder() -> None:
    """It goes first, or Python would settle for a leftover folder, or for another checkout's editable one."""
    sys.meta_path.insert(0, _ModuleFinder())
