"""Shipments whose rows state their own units. Risk is charged by the amount, so they must come to one."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.measures import stated_unit
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.tables.headers import heading_key, unit_in
from paretorisk.tables.reader import Column, Table
from paretorisk.wording import count

_AMOUNT_UNIT = ("units", "amount_unit", "amount_units", "quantity_unit", "uom", "unit_of_measure")
UNIT_COLUMNS = (
    Column("unit", "text", default="", aliases=_AMOUNT_UNIT, suggested=False),
    Column("capacity_unit", "text", default="", aliases=("capacity_units",), suggested=False),
)

SUSPECT_RATIO = 200
"""Trucks for one material differ less than this, and tonnes differ from kilograms or pounds by more."""


class Unit(NamedTuple):
    """`size` is in kilograms or litres. A unit that is not known measures something of its own."""

    measures: str
    size: float


# A bare ton or gallon is not listed, since each has several sizes.
_SPELLINGS = {
    Unit("mass", 1000.0): "t mt tonne metricton metrictonne tonnen",
    Unit("mass", 1.0): "kg kilo kilogram kilogramme kilogramm",
    Unit("mass", 0.45359237): "lb pound",
    Unit("mass", 907.18474): "shortton uston",
    Unit("volume", 1.0): "l ltr litre liter",
    Unit("volume", 100.0): "hl hectolitre hectoliter",
    Unit("volume", 1000.0): "m3 cbm kl cubicmetre cubicmeter",
    Unit("volume", 3.785411784): "usgal usgallon",
    Unit("volume", 4.54609): "impgal imperialgallon",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def _unit(text: str) -> Unit:
    """What follows a slash is a period or a truck, as in "t/year"."""
    key = heading_key(re.split(r"/| per ", text)[0])
    key = key if key in _UNITS else key.removesuffix("s")
    return _UNITS.get(key, Unit("gal" if key == "gallon" else key, 1.0))


def _is_measure(text: str) -> bool:
    return _unit(text).measures in ("mass", "volume", "ton", "gal")


def _check_headings(table: Table, headed: list[str], report: BuildReport) -> None:
    """Amounts in thousands of tonnes, beside a capacity in tonnes, would need a thousandth of the trucks."""
    amount, capacity = table.found["amount"], table.found["capacity"]
    scales = {stated_unit(heading, _UNITS).factor for heading in (amount, capacity)}
    if len(scales) > 1:
        cause = f"the columns {amount!r} and {capacity!r} must be in the same unit: convert one of them"
        raise refusal(cause, table.file)
    if all(headed) and _unit(headed[0]) != _unit(headed[1]) and not any(table["unit"]):
        report.warn(f"{table.file}: {amount!r} and {capacity!r} are taken to be in the same unit")


def in_one_unit(table: Table, wanted: str | None, report: BuildReport) -> Table:
    """The table with all masses in one unit, and all volumes: that which is `wanted`, or else the first."""
    headed = [unit_in(table.found[name]) for name in ("amount", "capacity")]
    _check_headings(table, headed, report)
    of_amount = [text or headed[0] for text in table["unit"]]
    of_capacity = [a or headed[1] or b for a, b in zip(table["capacity_unit"], of_amount, strict=True)]
    if not any(_is_measure(text) for text in {*table["unit"], *table["capacity_unit"]}):
        # The column may number the trucks, or name departments.
        if len(set(zip(table["material"], table["unit"], strict=True))) > len(set(table["material"])):
            report.warn(
                f"{table.file}: no unit among {examples(dict.fromkeys(filter(None, table['unit'])))} is "
                "known, so nothing is converted; all amounts of a material must be in one unit"
            )
        _warn_of_odd_trucks(table, report)
        return table
    stated = {
        "amount": [a or b for a, b in zip(of_amount, of_capacity, strict=True)],
        "capacity": of_capacity,
    }
    names = list(dict.fromkeys(filter(None, (*stated["amount"], *of_capacity))))
    if len(set(map(_unit, names))) == 1:
        # Blank cells share the one unit that is stated.
        stated = {column: [text or names[0] for text in texts] for column, texts in stated.items()}
    _require_comparable(table, stated, report)
    targets: dict[str, str] = {}
    for name in ([wanted] if wanted else []) + names:
        targets.setdefault(_unit(name).measures, name)
    factor = {name: _unit(name).size / _unit(targets[_unit(name).measures]).size for name in names}
    used = list(dict.fromkeys(targets[_unit(name).measures] for name in names))
    if len(used) == 1:
        report.used["amount_unit"] = used[0]
    if changed := sum(factor[a] != 1 or factor[b] != 1 for a, b in zip(*stated.values(), strict=True)):
        report.warn(
            f"{table.file}: converted {count(changed, 'shipment')} to the unit {' or '.join(used)}; "
            "full_load and costs per unit of amount are taken to be in it too"
        )
    converted = {
        column: [
            value if factor[text] == 1 else float(f"{value * factor[text]:.15g}")
            for value, text in zip(table[column], texts, strict=True)
        ]
        for column, texts in stated.items()
    }
    table = replace(table, columns={**table.columns, **converted})
    _warn_of_odd_trucks(table, report)
    return table


def _require_comparable(table: Table, stated: dict[str, list[str]], report: BuildReport) -> None:
    findings, first = Findings(), dict[str, str]()
    for row, material, *texts in zip(table.rows, table["material"], *stated.values(), strict=True):
        for text in dict.fromkeys(texts):
            if not text:
                findings.error(
                    "the unit is blank, and other rows differ in theirs", table.file, row, kind="units"
                )
            elif _unit(text).measures != _unit(other := first.setdefault(material, text)).measures:
                cause = (
                    f"the unit {quoted(text)} cannot be converted to {quoted(other)}, which this material "
                    "has too: use one unit, or only t, kg, lb and short ton, or only l, m3 and US gal"
                )
                findings.error(cause, table.file, row, kind="units")
    report.settle(findings)


def _warn_of_odd_trucks(table: Table, report: BuildReport) -> None:
    capacities = defaultdict(list)
    for material, capacity in zip(table["material"], table["capacity"], strict=True):
        capacities[material].append(capacity)
    for material, sizes in capacities.items():
        if 0 < SUSPECT_RATIO * min(sizes) <= max(sizes):
            report.warn(
                f"{table.file}: trucks{f' of {material}' if material else ''} hold from {min(sizes):g} to "
                f"{max(sizes):g}; if the rows differ in their unit, state it in a column `unit`"
            )
