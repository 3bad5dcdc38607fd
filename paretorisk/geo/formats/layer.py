"""Records with fields and perhaps geometry: the one shape in which every input format reaches the builder."""

import math
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import shapely

from paretorisk.files.findings import Findings, quoted, suggestion
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import FIELD_NAMES
from paretorisk.geo.common.projection import Floats, Geometries
from paretorisk.geo.common.report import examples
from paretorisk.geo.formats.wkt import parse_wkt
from paretorisk.io.crs import LONGITUDE_LATITUDE
from paretorisk.tables.cells import trimmed
from paretorisk.tables.headers import heading_key, without_unit
from paretorisk.tables.ids import as_id, may_be_altered
from paretorisk.tables.numerals import Numerals

WKT_NAMES = ("geometry", "wkt", "geom", "the_geom")
LONGITUDE_NAMES, LATITUDE_NAMES = ("longitude", "lon", "lng", "long"), ("latitude", "lat")
X_NAMES, Y_NAMES = ("x", "x_coord", "easting"), ("y", "y_coord", "northing")

POPULATION_NAMES = (
    *("population", "pop", "totpop", "residents", "inhabitants", "people", "total_population"),
    *("einwohner", "B01003_001E", "P1_001N", "POP20"),
)
"""The last three are the US Census Bureau's names for the total."""

_CREDIT_KEYS = (
    "attribution",
    "copyright",
    "copyrighttext",
    "tifftagcopyright",
    "credits",
    "license",
    "licence",
)


def credits_in(metadata: Mapping[str, Any]) -> tuple[str, ...]:
    """What a file's metadata say of its source and terms."""
    stated = (v for key, v in metadata.items() if heading_key(key) in _CREDIT_KEYS and isinstance(v, str))
    return tuple(dict.fromkeys(filter(None, (" ".join(text.split()) for text in stated))))


def heading_among(headings: Iterable[str], names: Iterable[str]) -> str | None:
    """The heading that has the first of `names`, whatever its case, punctuation and unit in brackets."""
    listed = list(headings)[::-1]
    known = {heading_key(without_unit(h)): h for h in listed} | {heading_key(h): h for h in listed}
    found = (name if name in listed else known.get(heading_key(name)) for name in names)
    return next(filter(None, found), None)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, list | np.ndarray):
        return "|".join(map(str, value))
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Layer:
    """The records of one file. Wherever a field is asked for, None stands for one that is blank throughout.

    Attributes:
        rows: The number by which each record is known in its file.
        crs: The coordinate system that the file declares.
        headings: Further fields that were not read, for messages.
        decimal_mark: Where the format fixes how numbers are written as text.
        credits: What the file says of its source and terms.
    """

    file: str
    columns: Mapping[str, Any]
    rows: Sequence[int]
    geometries: Geometries | None = None
    crs: str | None = None
    headings: Sequence[str] = ()
    decimal_mark: str | None = None
    credits: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *names: str) -> str | None:
        """The field that has the first of `names`."""
        return heading_among(self.columns, names)

    def headings_from(self, name: str) -> list[str]:
        """The headings that begin with `name`, whether or not they were read."""
        return [h for h in self.headings or self.columns if heading_key(h).startswith(heading_key(name))]

    def require(self, meaning: str, given: str | None, usual: Sequence[str], option: str = "") -> str:
        """The field `given` by the user, or else one with a usual name."""
        if found := self.find(*([given] if given else usual)):
            return found
        names = list(filter(None, self.headings or self.columns))
        cause = (
            f"has no field {quoted(given)}" if given else f"has no field for {meaning}, such as {usual[0]!r}"
        )
        advice = f"; name it with {option}" if option and not given else ""
        hint = suggestion(given or usual[0], names)
        raise refusal(f"{cause}{advice}; its fields are {examples(names, 30) or 'none'}{hint}", self.file)

    def road_field(self, role: str, given: Mapping[str, str]) -> str | None:
        """The field with a role in `FIELD_NAMES`. The user may have named it, or ruled it out."""
        if role not in given:
            return self.find(*FIELD_NAMES[role])
        return self.require(role, given[role], ()) if given[role] else None

    def _values(self, name: str) -> list[Any]:
        values = self.columns[name]
        return list(values.tolist() if isinstance(values, np.ndarray) else values)

    def texts(self, name: str | None) -> list[str]:
        """A field as trimmed text."""
        if name is None:
            return [""] * len(self)
        values = self._values(name)
        if set(map(type, values)) == {int}:
            return list(map(str, values))
        return trimmed([value if type(value) is str else _text(value) for value in values])

    def ids(self, name: str | None) -> list[str]:
        """A field as ids, in which 12.0 means 12."""
        texts = self.texts(name)
        return list(map(as_id, texts)) if may_be_altered(texts) else texts

    def numbers(self, name: str | None, advice: str = "") -> Floats:
        """A field as numbers, NaN where blank."""
        if name is None:
            return np.full(len(self), np.nan)
        values = self._values(name)
        if set(map(type, values)) <= {float, type(None)}:
            return np.array(values, np.float64)
        typed = [index for index, value in enumerate(values) if not isinstance(value, float)]
        numerals = Numerals(trimmed([_text(values[index]) for index in typed]))
        marks = numerals.marks()
        read, causes = numerals.read(self.decimal_mark or (marks.pop() if len(marks) == 1 else None))
        cause_at = {typed[position]: cause for position, cause in causes.items()}
        self.refuse([i in cause_at for i in range(len(self))], lambda i: f"{name} {cause_at[i]}{advice}")
        for index, value in zip(typed, read, strict=True):
            values[index] = value
        return np.array(values, np.float64)

    def amounts(self, name: str | None, least: float = 0.0, most: float = 1e18, advice: str = "") -> Floats:
        """A field as numbers within a range, NaN where blank."""
        values = self.numbers(name, advice)
        self.refuse(
            (values < least) | (values > most),
            lambda i: (
                f"{name} must be {f'at least {least:g}' if values[i] < least else f'at most {most:g}'}, "
                f"not {values[i]:g}{advice}"
            ),
        )
        return values

    def with_fields(self, added: Mapping[str, Any]) -> "Layer":
        """The layer with more fields, or with others in place of its own."""
        return replace(self, columns=ChainMap(dict(added), self.columns))  # type: ignore[arg-type]

    def take(self, chosen: Any) -> "Layer":
        """The records that are flagged in `chosen`."""
        columns = {name: list(compress(self._values(name), chosen)) for name in self.columns}
        shapes = None if self.geometries is None else self.geometries[chosen]
        return replace(self, columns=columns, rows=self.rows_of(chosen), geometries=shapes)

    def rows_of(self, chosen: Any) -> list[int]:
        """The row numbers of the records that are flagged in `chosen`."""
        return [self.rows[index] for index in np.flatnonzero(chosen).tolist()]

    def refuse(self, faulty: Any, cause: Callable[[int], str]) -> None:
        """Raise `InputError` for the records that are flagged in `faulty`, if there are any."""
        findings = Findings()
        for index in np.flatnonzero(faulty).tolist():
            findings.error(cause(index), self.file, self.rows[index], kind="this field")
        findings.settle()

    def with_shapes(self) -> "Layer":
        """The layer with geometry from a field of well-known text, if it has only that."""
        name = self.find(*WKT_NAMES)
        if self.geometries is not None or name is None or not any(texts := self.texts(name)):
            return self
        shapes, crs = parse_wkt(texts)
        self.refuse(
            shapely.is_missing(shapes) & np.array(list(map(bool, texts))),
            lambda i: f"{name} is not a line, polygon or point in well-known text: {quoted(texts[i])}",
        )
        return replace(self, geometries=shapes, crs=crs or self.crs)

    def with_places(self) -> "Layer":
        """As `with_shapes`, or else with points from fields of coordinates."""
        layer = self.with_shapes()
        x, y = self.find(*X_NAMES, *LONGITUDE_NAMES), self.find(*Y_NAMES, *LATITUDE_NAMES)
        if layer.geometries is not None or x is None or y is None:
            return layer
        xy = np.column_stack([self.numbers(x), self.numbers(y)])
        points = np.asarray(shapely.points(xy))
        points[np.isnan(xy).any(axis=1)] = None
        in_degrees = x == self.find(*LONGITUDE_NAMES)
        return replace(self, geometries=points, crs=LONGITUDE_LATITUDE if in_degrees else self.crs)


def layer_of_records(
    file: str, records: Sequence[Mapping[str, Any]], geometries: Sequence[Any] | None, crs: str | None
) -> Layer:
    """A layer from records that need not all have the same fields."""
    names = dict.fromkeys(name for record in records for name in record)
    shapes = None if geometries is None else np.fromiter(geometries, object)
    return Layer(file, _LazyFields(records, names), range(1, len(records) + 1), shapes, crs)


class _LazyFields(Mapping[str, list[Any]]):
    """Fields gathered only when asked for, since OpenStreetMap exports have hundreds."""

    def __init__(self, records: Sequence[Mapping[str, Any]], names: Mapping[str, None]) -> None:
        self._records, self._names = records, names

    def __getitem__(self, name: str) -> list[Any]:
        if name not in self._names:
            raise KeyError(name)
        return [record.get(name) for record in self._records]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class RoadSource(NamedTuple):
    """A road file's links, and what its format says of them.

    Attributes:
        each_way_listed: Every record is one direction of travel, whatever its fields say.
        zones: Nodes that may not be driven through.
        states_lengths: The format defines lengths, which are therefore preferred to the geometry's.
    """

    links: Layer
    nodes: Layer | None = None
    each_way_listed: bool = False
    zones: frozenset[str] = frozenset()
    length_unit: str | None = None
    states_lengths: bool = False
