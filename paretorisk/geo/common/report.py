"""What a build tells its user, kept so that the folder can record it too."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any
from unicodedata import normalize

from paretorisk.errors import InputWarning
from paretorisk.files.atomic import StrPath
from paretorisk.scenario import NoteKind
from paretorisk.tables.reader import Conventions, Findings

EXAMPLES = 5
"""Enough ids to find the fault, and few enough for one line."""


def examples(names: Iterable[object], most: int = EXAMPLES) -> str:
    """The first few of `names`, as in "a, b, c and 7 more"."""
    listed = [str(name) for name in names]
    shown = ", ".join(listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"


@dataclass
class BuildReport:
    """Notes, warnings, and the values that were settled along the way.

    Attributes:
        account: What the rules of the roads came to. It is held back, so that the build ends with it.
        unapplied: The restrictions that could not be applied, for the account.
        assumptions: Sentences for the scenario, each with its kind.
        credits: Whom the roads come from.
    """

    on_note: Callable[[str], None] | None = None
    inputs: dict[str, StrPath] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    used: dict[str, Any] = field(default_factory=dict)
    snaps: list[dict[str, Any]] = field(default_factory=list)
    account: list[str] = field(default_factory=list)
    unapplied: list[str] = field(default_factory=list)
    assumptions: dict[str, NoteKind] = field(default_factory=dict)
    credits: list[str] = field(default_factory=list)
    conventions: Conventions = field(default_factory=Conventions)

    def note(self, text: str) -> None:
        """Say what was done."""
        self.notes.append(text)
        if self.on_note:
            self.on_note(text)

    def assume(self, text: str, kind: NoteKind = "driving") -> None:
        """Say what was taken for granted, and keep it with the scenario. Drivers are told of "driving"."""
        self.assumptions[text] = kind
        self.note(text)

    def warn(self, text: str) -> None:
        """Say what may not be as the user intended."""
        self.doubts.append(text)
        warnings.warn(text, InputWarning, stacklevel=2)

    def warn_of_twins(self, regions: Iterable[str]) -> None:
        """Warn of names that differ only as typing does, since they cut one region's risk in two."""
        first: dict[str, str] = {}
        twins = [
            f"{other!r} and {name!r}"
            for name in regions
            if (other := first.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)) != name
        ]
        if twins:
            self.warn(f"these count as different regions, though their names are alike: {examples(twins, 3)}")

    def settle(self, findings: Findings) -> None:
        """Warn of the doubts among `findings`, and raise their errors."""
        self.doubts += map(str, findings.doubts)
        findings.settle()
