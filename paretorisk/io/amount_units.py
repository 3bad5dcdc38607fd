"""Units of amount in a table's headings. Nothing is converted, so they must agree."""

import re

from paretorisk.files.findings import Findings
from paretorisk.tables.headers import unit_in
from paretorisk.tables.reader import Table

_SPELLINGS = {
    "t": "t ton tons tonne tonnes",
    "kg": "kg kilogram kilograms",
    "lb": "lb lbs pound pounds",
    "l": "l litre litres liter liters",
    "m3": "m3",
    "gal": "gal gallon gallons",
}
_MEASURES = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def _measure(heading: str) -> str | None:
    """The known unit that a heading's brackets begin with, as in "Amount (t/year)"."""
    return _MEASURES.get(re.split(r"\W", unit_in(heading).lower())[0])


def check_measures(shipments: Table, findings: Findings) -> None:
    """Note an error if `amount` and `capacity` are headed with different units."""
    amount, capacity = (shipments.found.get(name, "") for name in ("amount", "capacity"))
    if len({_measure(amount), _measure(capacity)} - {None}) > 1:
        cause = f"the columns {amount!r} and {capacity!r} must be in the same unit: convert one of them"
        findings.error(cause, shipments.file)
