"""The table of shipments, whose ends are nodes or coordinates."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import quoted
from paretorisk.files.sizes import refusal
from paretorisk.files.text import readings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.layer import LATITUDE_NAMES, LONGITUDE_NAMES
from paretorisk.geo.formats.sources import local
from paretorisk.geo.sites.units import UNIT_COLUMNS, in_one_unit
from paretorisk.io.amount_units import check_measures
from paretorisk.scenario import ALL_MATERIALS, Point, Shipment
from paretorisk.tables.reader import Column, Findings, Table, read_table
from paretorisk.validation.delivery import too_few_trucks

SIDES = {"origin": ("origin", "from", "orig", "start"), "destination": ("destination", "to", "dest", "end")}
_AXES = {"x": ("x", "easting"), "y": ("y", "northing"), "lon": LONGITUDE_NAMES, "lat": LATITUDE_NAMES}


class GivenSite(NamedTuple):
    """One end of a shipment as the table gives it. Beside a position, `name` may be a mere label.

    `label` is what people call the site, where the table has a column for that.
    """

    name: str
    position: Point | None
    in_degrees: bool
    label: str = ""


class Order(NamedTuple):
    """A row of the table. Its shipment still has the names of the two `sites` for its ends."""

    shipment: Shipment
    sites: tuple[GivenSite, GivenSite]
    row: int


def _columns() -> list[Column]:
    columns = [
        Column("id", aliases=("shipment", "shipment_id")),
        Column("amount", "number", required=True, aliases=("quantity",)),
        Column("capacity", "number", required=True, aliases=("truck_capacity", "truck_size")),
        Column("material", default=""),
        Column("max_trucks", "whole"),
        *UNIT_COLUMNS,
    ]
    for side, words in SIDES.items():
        columns.append(Column(side, default="", aliases=(*words[1:], *(f"{word}_node" for word in words))))
        labels = tuple(f"{word}_{kind}" for kind in ("name", "label", "site") for word in words)
        columns.append(Column(labels[0], "text", default="", aliases=labels[1:], suggested=False))
        for axis, names in _AXES.items():
            aliases = tuple(
                f"{a}_{b}" for word in words for name in names for a, b in ((word, name), (name, word))
            )
            columns.append(
                Column(f"{side}_{axis}", "number", aliases=aliases, degrees=axis in ("lon", "lat"))
            )
    return columns


def _site(table: Table, index: int, side: str, findings: Findings) -> GivenSite:
    name, label = table[side][index], table[f"{side}_name"][index]
    for axes in (("lon", "lat"), ("x", "y")):
        x, y = (table[f"{side}_{axis}"][index] for axis in axes)
        if x is not None and y is not None:
            return GivenSite(name, (x, y), axes[0] == "lon", label)
    if not name:
        cause = f"has no {side}: give a node, or both {side}_lon and {side}_lat, or {side}_x and {side}_y"
        findings.error(cause, table.file, table.rows[index], kind=side)
    return GivenSite(name, None, False, label)


def _faults(shipment: Shipment) -> list[str]:
    faults = [
        f"{name} must be above zero, not {value:g}"
        for name in ("amount", "capacity", "max_trucks")
        if (value := getattr(shipment, name)) is not None and value <= 0
    ]
    if shipment.material == ALL_MATERIALS or "|" in shipment.material:
        faults.append(f"{quoted(shipment.material)} cannot be a material's name")
    return faults


def read_orders(path: StrPath, report: BuildReport, unit: str | None = None) -> list[Order]:
    """The rows of a table of shipments. Amounts in other units are converted to `unit`, or to the first."""
    local(path)
    findings = Findings()
    table = read_table(path, _columns(), findings, conventions=report.conventions)
    check_measures(table, findings)
    report.settle(findings)
    table = in_one_unit(table, unit, report)
    orders, first_row = [], dict[str, int]()
    for index, row in enumerate(table.rows):
        origin, destination = (_site(table, index, side, findings) for side in SIDES)
        rest = (table[name][index] for name in ("amount", "capacity", "material", "max_trucks"))
        shipment = Shipment(table["id"][index] or f"s{index + 1}", origin.name, destination.name, *rest)
        faults = _faults(shipment)
        if first_row.setdefault(shipment.id, row) != row:
            faults.append(f"the id {quoted(shipment.id)} is that of row {first_row[shipment.id]} too")
        for fault in faults:
            findings.error(fault, table.file, row, kind="shipments")
        if not faults and (shortage := too_few_trucks(shipment)):
            findings.doubt(f"{shortage}, so no plan is feasible", table.file, row)
        orders.append(Order(shipment, (origin, destination), row))
    if not orders:
        findings.error("has no shipments", table.file)
    report.settle(findings)
    return orders


def require_same_spelling(orders: Sequence[Order], closed_to: Iterable[frozenset[str]], file: str) -> None:
    """Refuse a closure that misses a material only because two files were read in different encodings."""
    materials = {order.shipment.material for order in orders}
    unmatched = frozenset().union(*set(closed_to)) - materials
    for name in sorted(name for name in unmatched if not name.isascii()):
        theirs = readings(name)
        for material in sorted(materials):
            for data, encoding in readings(material).items():
                if data in theirs:
                    raise refusal(
                        f"closes links to {quoted(name)}, and the shipments carry {quoted(material)}: these "
                        f"are one word, read as {theirs[data]} and as {encoding}; name the encoding of the "
                        "files that are not UTF-8 with --encoding",
                        file,
                    )
