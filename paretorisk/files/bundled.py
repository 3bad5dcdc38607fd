"""Scenarios that ship with the package, one folder each."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def bundled() -> dict[str, Path]:
    """The folder of each, by name. They are inside an installed package, and beside it in a checkout."""
    for home in (_PACKAGE, _PACKAGE.parent):
        if found := sorted(home.glob("scenarios/*/links.csv")):
            return {links.parent.name: links.parent for links in found}
    return {}
