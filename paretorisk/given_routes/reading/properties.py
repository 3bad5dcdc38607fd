"""What the properties of a file's lines say of shipment, plan, trucks and amount."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.values import is_number
from paretorisk.given_routes.given import GivenRoute, RouteSource
from paretorisk.given_routes.reading.headings import DISPATCH, doubt_unread
from paretorisk.tables.headers import Column, find_header
from paretorisk.tables.ids import tidied

_COLUMNS = (*DISPATCH, Column("name", aliases=("id",)))


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else tidied(str(value))


class Properties:
    """Reads those of one file. Their names may be worded as a table's headings may."""

    def __init__(self, file: str, findings: Findings) -> None:
        self._file, self._findings = file, findings
        self._seen, self._read = dict[str, None](), dict[str, str]()

    def _quantity(self, text: str, name: str, source: RouteSource) -> float | None:
        if not text:
            return None
        try:
            number = float(text)
        except ValueError:
            number = np.nan
        if is_number(number) and (name != "trucks" or number.is_integer()):
            return number
        kind = "a whole number" if name == "trucks" else "a number with a decimal point"
        source.error(self._findings, f"{name} must be {kind}, not {quoted(text)}")
        return None

    def route(self, source: RouteSource, properties: Mapping[str, Any]) -> tuple[GivenRoute, str]:
        """A line's route, as yet without links, and its name."""
        texts = {str(key).strip(): text for key, value in properties.items() if (text := _text(value))}
        header = find_header([list(texts)], _COLUMNS)
        keys = {name: list(texts)[places[0]] for name, places in header.places.items()} if header else {}
        self._seen |= dict.fromkeys(texts)
        self._read |= {key: key for key in keys.values()}
        shipment, plan, trucks, amount, name = (texts.get(keys.get(c.name, ""), "") for c in _COLUMNS)
        number, load = self._quantity(trucks, "trucks", source), self._quantity(amount, "amount", source)
        return GivenRoute(source, plan, shipment, (), None if number is None else int(number), load), name

    def doubt_unread(self) -> None:
        """Once for the file."""
        doubt_unread(self._seen, self._read, self._file, self._findings)
