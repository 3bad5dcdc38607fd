"""`to_frame`: the exported tables as DataFrames. pandas is imported only here, and only when it is needed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from paretorisk.analysis.baselines import Baseline
from paretorisk.errors import InputError
from paretorisk.exports.cells import Cell
from paretorisk.exports.progress import Tracker
from paretorisk.exports.selection import check_table, excerpt_of, named_table
from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import bulk_allocation
from paretorisk.run import Run
from paretorisk.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

_TEXT_COLUMNS = {
    *("shipment", "material", "origin", "destination", "links", "nodes", "region"),
    *("street", "label", "road_class", "weights", "raw_weights", "beats_baseline", "outcome"),
    *("from_street", "to_street", "direction", "stretch"),
}
_TEXT_ENDINGS = ("name", "notes")


def _kind(heading: str, cells: Sequence[Cell]) -> type | None:
    """The type of a column that is wholly blank, and so cannot show it."""
    if any(cell is not None for cell in cells):
        return None
    return str if heading in _TEXT_COLUMNS or heading.endswith(_TEXT_ENDINGS) else float


def to_frame(
    run: Run | StrPath,
    table: str = "plans",
    *,
    plans: Sequence[int] | None = None,
    scenario: Scenario | StrPath | None = None,
    baseline: Baseline | None = None,
) -> "DataFrame":
    """A table that `export` writes, as a pandas DataFrame with the same columns.

    Ids and names are text, exactly as the scenario has them. A blank cell is a missing value. The column
    `plan` counts from 1, so plan n is `run.plans[n - 1]`.

    Args:
        run: A run or its file.
        table: "plans", "dispatches" (or "routes"), "regions", "changes", "directions", "weightings",
            "routing-test" or "bans".
        plans: Indices into the run's plans, from 0; by default all.
        scenario: Where the run's scenario is, if it has moved or was made in memory.
        baseline: A run of the same scenario with one plan, or that plan, to compare the plans with. By
            default it is the one that the run was made with, if any.

    Raises:
        InputError: An argument is wrong, the table needs what is not there, or pandas is not installed.
    """
    try:
        import pandas
    except ImportError:
        raise InputError(
            "a DataFrame needs pandas, which is not installed: pip install pandas. "
            "`export` writes the same tables without it"
        ) from None
    check_table(table)
    header, rows = named_table(table, excerpt_of(run, plans, scenario, baseline), Tracker())
    with bulk_allocation():
        listed, columns = list(rows), {}
        for place, heading in enumerate(header):
            cells = [None if row[place] == "" else row[place] for row in listed]
            columns[heading] = pandas.Series(cells, dtype=_kind(heading, cells))
    return pandas.DataFrame(columns)
