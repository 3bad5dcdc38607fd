"""CSV files and workbooks as layers."""

from collections.abc import Sequence
from dataclasses import replace

from paretorisk.files.atomic import StrPath
from paretorisk.geo.common.options import FIELD_NAMES, BuildSettings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.tags import bears_on_access
from paretorisk.geo.formats.layer import (
    LATITUDE_NAMES,
    LONGITUDE_NAMES,
    WKT_NAMES,
    X_NAMES,
    Y_NAMES,
    Layer,
    heading_among,
)
from paretorisk.tables.headers import heading_key
from paretorisk.tables.reader import Column, Conventions, Findings, read_table

NODE_NAMES = ("node_id", "id", "node", "osmid", "n")
REGION_NAMES = ("region", "region_id")

_TAGS = ("geometry_id", "allowed_uses")
_NUMBER_ROLES = ("length", "truck_cost", "load_cost", "accident_rate", "probability", "consequence", "share")


def named(names: Sequence[str], given: str | None = None, *, number: bool = False, **more: bool) -> Column:
    """The column `given` by the user, or else the first of `names` that the table has."""
    first, *others = [given] if given else names
    return Column(first, "number" if number else "text", aliases=tuple(others), **more)


PLACE_COLUMNS = (
    named(WKT_NAMES),
    *(named(names, number=True) for names in (X_NAMES, Y_NAMES)),
    *(named(names, number=True, degrees=True) for names in (LONGITUDE_NAMES, LATITUDE_NAMES)),
)


def link_columns(settings: BuildSettings) -> list[Column]:
    """What a table of links may hold."""
    roles = [role for role in FIELD_NAMES if settings.fields.get(role) != ""]
    columns = [
        named(
            FIELD_NAMES[role],
            settings.fields.get(role),
            number=role in _NUMBER_ROLES,
            required=role in ("from", "to"),
            repeated=role == "share",
            percent=role in ("probability", "share"),
        )
        for role in roles
        if settings.population is None or role not in ("probability", "consequence", "share")
    ]
    if settings.population is None and settings.regions is None:
        columns.append(named(REGION_NAMES, settings.region_field, repeated=True))
    return [*columns, named(WKT_NAMES), *(named([name]) for name in _TAGS)]


def headings_of(path: StrPath, columns: Sequence[Column], report: BuildReport) -> tuple[str, ...]:
    """All the headings of a table, whose header `columns` help to find. Faults are left for the reader."""
    conventions = Conventions(report.conventions.encoding)
    table = read_table(path, columns, Findings(), conventions=conventions)
    return (*table.headings, *table.above)


def read_table_layer(
    path: StrPath,
    columns: Sequence[Column],
    report: BuildReport,
    *,
    lenient: bool = False,
    sheet: str | None = None,
) -> Layer:
    """Some columns of a table, under the file's own headings.

    If `lenient`, required columns only help to find the header, and the caller says what is missing
    or misspelt.
    """
    columns = list({heading_key(column.name): column for column in columns[::-1]}.values())[::-1]
    findings = Findings()
    table = read_table(
        path, columns, findings, sheet=sheet, suggest=not lenient, conventions=report.conventions
    )
    asked = {heading_key(column.name) for column in columns}
    tags = [
        Column(h, "text")
        for h in dict.fromkeys(table.headings)
        if lenient and bears_on_access(h) and heading_key(h) not in asked
    ]
    incomplete = lenient and not table.usable and bool(table.headings)
    if incomplete:
        columns = [
            replace(column, required=column.required and column.name in table.found) for column in columns
        ]
    if tags or incomplete:
        columns, findings = columns + tags, Findings()
        table = read_table(
            path, columns, findings, sheet=sheet, suggest=not lenient, conventions=report.conventions
        )
    report.settle(findings)
    # A name that is split over the header's two rows has no heading of its own.
    values = {
        heading_among([table.found[c.name]], (c.name, *c.aliases)) or c.name: table[c.name]
        for c in columns
        if c.name in table.found
    }
    if not len(table):
        findings.error("has a header but no rows", table.file)
        findings.settle()
    return Layer(table.file, values, table.rows, headings=(*table.headings, *table.above))
