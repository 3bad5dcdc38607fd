"""The columns that a reader asks for, and finding them among a table's first rows."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import Any, Literal

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import MAX_COLUMNS

OPENING_ROWS = 100
"""The header is looked for in this many rows."""

_LIKENESS = 0.66
"""How alike a heading and a column's name must be for a suggestion: "one_way" and "two_way" just are."""

_UNIT = re.compile(r"\s*[(\[]([^()\[\]]{0,40})[)\]]\s*$")
_LONGEST_HEADING = 200
_DASHES = "-\u2013\u2014"


@dataclass(frozen=True)
class Column:
    """A column to read.

    Attributes:
        name: Its key in the table, and its heading but for case, spaces, punctuation or a unit in brackets.
        kind: "id" is text in which 12.0 means 12 (007 stays 007); "text" is only trimmed; "number" is a
            finite float; "whole" is an int; "flag" is a bool; "time" is seconds since 1970.
        required: Whether the column must be there.
        blank: Whether a required column may have blank cells.
        default: What a blank cell, or every cell of an absent column, becomes.
        aliases: Other headings that it may have, best first.
        repeated: Whether several columns may have this heading. Each row then gives a tuple, left to right.
        degrees: Whether its numbers are longitudes or latitudes, which have no thousands and may end in °.
        percent: Whether its numbers are shares, so that 5% is 0.05.
        suggested: Whether a heading that resembles its name draws a doubt when it is absent.
        coded: Whether its ids hold digits, so that a first row with none holds labels, as in a census table.
        lapses: Whether a device fills it, so that NULL, NaN and the like are blank cells.
    """

    name: str
    kind: Literal["id", "text", "number", "whole", "flag", "time"] = "id"
    _: KW_ONLY
    required: bool = False
    blank: bool = False
    default: Any = None
    aliases: tuple[str, ...] = ()
    repeated: bool = False
    degrees: bool = False
    percent: bool = False
    suggested: bool = True
    coded: bool = False
    lapses: bool = False


@dataclass(frozen=True)
class Header:
    """The headings of a table, its last row from 1 (0 in a DataFrame), and where each wanted column is."""

    headings: list[str]
    row: int
    places: dict[str, list[int]]
    titles: dict[str, str]
    """The heading of each wanted column, with a unit from the row below put in brackets."""
    score: tuple[int, int, int]
    """Required columns found, columns found, and headings: the likeliest header has the most."""
    above: tuple[str, ...] = ()
    """The upper row's cells, where `headings` are those of a second row."""

    @property
    def wanted(self) -> set[int]:
        """The places of the columns that were found."""
        return {place for places in self.places.values() for place in places}

    def is_certain(self, columns: Sequence[Column]) -> bool:
        """Whether it names every required column, and is more than a title of one cell."""
        return 0 < self.score[0] == sum(column.required for column in columns) and self.score[2] > 1


@lru_cache(maxsize=1024)
def heading_key(heading: str) -> str:
    """What is left of a heading when case, spaces and punctuation are set aside."""
    folded = unicodedata.normalize("NFKC", heading[:_LONGEST_HEADING]).casefold()
    return "".join(filter(str.isalnum, folded)) or folded.strip()


def without_unit(heading: str) -> str:
    """A heading less the unit in brackets at its end."""
    return _UNIT.sub("", unicodedata.normalize("NFKC", heading[:_LONGEST_HEADING]))


def unit_in(heading: str) -> str:
    """What stands in brackets at a heading's end, or an empty string."""
    found = _UNIT.search(unicodedata.normalize("NFKC", heading[:_LONGEST_HEADING]))
    return found[1].strip() if found else ""


def _title(names: Sequence[str], keys: Sequence[str]) -> str:
    """Of a header's two rows, the lower one is a unit if it is the upper one that names the column."""
    lower, upper = names[0], names[len(names) > 1]
    if lower == upper or heading_key(without_unit(upper)) not in keys:
        return lower
    unit = lower.strip("()[]" + _DASHES)
    return f"{upper} ({unit})" if unit and not unit_in(upper) else upper


def _header(spellings: Sequence[Sequence[str]], row: int, columns: Sequence[Column]) -> Header:
    """`spellings` holds, for each place, the names that it answers to."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    for place, names in enumerate(spellings):
        for name in dict.fromkeys(filter(None, names)):
            exact.setdefault(heading_key(name), []).append(place)
            loose.setdefault(heading_key(without_unit(name)), []).append(place)
    places, titles = {}, {}
    for column in columns:
        keys = [heading_key(name) for name in (column.name, *column.aliases)]
        if found := next((index[key] for index in (exact, loose) for key in keys if key in index), None):
            places[column.name] = list(dict.fromkeys(found))
            titles[column.name] = _title(spellings[found[0]], keys)
    headings = [names[0] for names in spellings]
    required = sum(column.required for column in columns if column.name in places)
    above = tuple(names[1] for names in spellings if len(names) > 1 and names[1] != names[0])
    return Header(headings, row, places, titles, (required, len(places), sum(map(bool, headings))), above)


def _continues(header: Header, below: Sequence[str], columns: Sequence[Column]) -> bool:
    """Whether a row holds subheadings or units: it has no number, and nothing where a record has its ids."""
    if not any(below) or any(re.fullmatch(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?", cell) for cell in below):
        return False
    cells = {place: cell.strip(_DASHES) for place, cell in enumerate(below)}

    def blank_in(keys: Sequence[Column]) -> bool:
        return bool(keys) and not any(cells.get(header.places[column.name][0]) for column in keys)

    found = [column for column in columns if column.name in header.places]
    names = [column for column in found if column.kind in ("id", "text")]
    needed = [column for column in found if column.required and not column.blank]
    if ids := [column for column in names if column in needed]:
        return blank_in(ids)
    # Here a record may have no name at all, and then only its digits tell it from a row of units.
    return blank_in(needed) or (blank_in(names) and not re.search(r"\d", "".join(below)))


def _candidates(rows: Sequence[Sequence[str]], columns: Sequence[Column]) -> Iterator[Header]:
    tidy = ([cell.strip() for cell in row[:MAX_COLUMNS]] for row in (*rows, ()))
    for number, (row, below) in enumerate(pairwise(tidy), 1):
        header = _header([[cell] for cell in row], number, columns)
        if _continues(header, below, columns):
            pairs = zip_longest(row, below, fillvalue="")
            header = _header(
                [[sub or top, top, f"{top} {sub}".strip()] for top, sub in pairs], number + 1, columns
            )
        if any(row):
            yield header


def find_header(rows: Sequence[Sequence[str]], columns: Sequence[Column]) -> Header | None:
    """The first row that names the required columns, or else the likeliest. None if every row is empty."""
    best = None
    for header in _candidates(rows, columns):
        if header.is_certain(columns):
            return header
        if best is None or header.score > best.score:
            best = header
    return best


def check_header(
    header: Header, columns: Sequence[Column], file: str, findings: Findings, suggest: bool
) -> bool:
    """Note missing, doubled and misspelt columns. True if every required one is there."""
    taken, row = header.wanted, header.row or None
    spare = {heading_key(h): h for place, h in enumerate(header.headings) if h and place not in taken}
    absent = {heading_key(c.name): c.name for c in columns if c.suggested and c.name not in header.places}
    meant = {
        absent[close]: heading
        for key, heading in spare.items()
        for close in difflib.get_close_matches(key, absent, n=1, cutoff=_LIKENESS)
    }
    for column in columns:
        name, found = column.name, header.places.get(column.name, [])
        if len(found) > 1 and not column.repeated:
            findings.error(f"the column {name!r} appears {len(found)} times; keep one", file, row)
        elif not found and column.required:
            shown = ", ".join(quoted(heading) for heading in header.headings[:20] if heading)
            hint = f"is {quoted(meant[name])} meant to be it?" if name in meant else f"the header has {shown}"
            findings.error(f"the column {name!r} is missing; {hint}", file, row)
        elif name in meant and suggest:
            findings.doubt(f"the column {quoted(meant[name])} is ignored; did you mean {name!r}?", file, row)
    return all(column.name in header.places for column in columns if column.required)
