"""Scenarios that ship with the package, one folder each."""

from pathlib import Path

_HOME = Path(__file__).resolve().parent


def bundled() -> dict[str, Path]:
    """The folder of each bundled scenario, by name."""
    return {links.parent.name: links.parent for links in sorted(_HOME.glob("*/links.csv"))}
