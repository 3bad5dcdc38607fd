"""What a pane of the page shows: a heading, and a stage with a figure, a table or a message."""

from dataclasses import dataclass
from typing import Any

from paretorisk.dashboards.figures.style import Figure
from paretorisk.dashboards.figures.table_rows import Row


@dataclass(frozen=True, kw_only=True)
class Pane:
    """The content of a pane.

    Attributes:
        table: Columns and rows.
        note: What goes below the stage.
        card: What takes the place of the heading's sentence, where it hides no part of a map.
    """

    head: Any = None
    figure: Figure | None = None
    table: tuple[list[Row], list[Row]] | None = None
    message: Any = None
    note: Any = None
    card: Any = None

    @property
    def showing(self) -> str:
        """Which of the stage's three layers is on top."""
        return "figure" if self.figure else "table" if self.table else "message"
