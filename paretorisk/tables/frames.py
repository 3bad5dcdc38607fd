"""From a pandas DataFrame to the cells that a workbook with the same values would give."""

import math
import sys
from collections.abc import Iterable, Mapping, Set
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeGuard

from paretorisk.files.findings import quoted
from paretorisk.tables.ids import SEPARATOR
from paretorisk.tables.workbooks import StoredNumber, Unusable

if TYPE_CHECKING:
    from pandas import DataFrame

FRAME = "the DataFrame"
"""What messages say in place of a file's name."""


def is_frame(value: object) -> TypeGuard["DataFrame"]:
    """Whoever has a DataFrame has imported pandas, so it is never imported for this."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def _scalar(value: Any) -> str:
    if isinstance(value, str | tuple | bool):  # networkx's nodes may be tuples.
        return str(value)
    if isinstance(value, Integral):
        return StoredNumber(int(value))
    if sys.modules["pandas"].isna(value) is True:
        return ""
    if not isinstance(value, Real):
        return str(value)
    if not math.isfinite(value):
        return Unusable("a number that is not finite")
    number = float(value)
    return StoredNumber(int(number) if number.is_integer() and abs(number) < 2**53 else number)


def cell_of(value: Any) -> str:
    """A missing value is blank, a whole number has no point, and a list's or an array's items are joined."""
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", None) == 0:
        return _scalar(value)
    if isinstance(value, Set | Mapping | bytes):
        return Unusable(f"{quoted(value)}, which is neither text, a number nor a list")
    items = list(map(_scalar, value))
    return SEPARATOR.join(items) if all(items) else Unusable("a list with a missing value in it")


def frame_columns(frame: "DataFrame") -> list[tuple[str, Iterable[Any]]]:
    """Each heading with its values. A named level of the index counts as a column, as after `set_index`."""
    columns = [(str(heading), values) for heading, values in frame.items()]
    levels = [(place, name) for place, name in enumerate(frame.index.names) if name is not None]
    return columns + [
        (str(name), frame.index.get_level_values(place))
        for place, name in levels
        if name not in frame.columns
    ]
