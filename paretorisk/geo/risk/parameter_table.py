"""The table of parameters, as its user wrote it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import quoted, suggestion
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.cargo import KINDS, Declaration, declaration
from paretorisk.geo.common.measures import unit_in_name
from paretorisk.geo.common.options import METRES_PER, RANGES, TRUCK_RANGES, TRUCK_WEIGHTS, length_unit_named
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.layer import Layer
from paretorisk.geo.formats.rates import WANTED, require_wanted_unit, warn_if_unusual
from paretorisk.geo.formats.table_layer import headings_of, named, read_table_layer
from paretorisk.geo.risk.presets import PRESETS, un_number
from paretorisk.tables.headers import Column, unit_in

Key = tuple[str, str]
"""A material and a road class, either of which may be blank for all."""

_KEYS = ("material", "road_class")
_OF_MATERIAL = ("full_load", *TRUCK_RANGES, "hazmat", "tunnel_code", "un_number")
_NUMBERS = RANGES | TRUCK_RANGES | {"full_load": (1e-12, 1e18)}
_ALIASES = {
    "road_class": ("class",),
    "radius": ("impact_radius",),
    "un_number": ("un", "un_no"),
}

_TONNES_PER = {"t": 1.0, "tonne": 1.0, "kg": 1e-3, "lb": 0.45359237e-3, "st": 0.90718474}


@dataclass(frozen=True)
class ParameterTable:
    """Numbers by name and key; declarations and UN numbers by material, which is blank for all."""

    file: str = ""
    keys: frozenset[Key] = frozenset()
    values: Mapping[str, Mapping[Key, float]] = field(default_factory=dict)
    declarations: Mapping[str, Declaration] = field(default_factory=dict)
    un_numbers: Mapping[str, str] = field(default_factory=dict)


def read_parameter_table(path: StrPath, report: BuildReport) -> ParameterTable:
    """Read and check the table."""
    names = (*_KEYS, *RANGES, *_OF_MATERIAL)
    aliases = {name: (name, *_ALIASES.get(name, ())) for name in names}
    headings = headings_of(path, _columns(aliases), report)
    for name in _NUMBERS:
        aliases[name] += tuple(h for h in headings if _unit_after(name, h))
    layer = read_table_layer(path, _columns(aliases), report)
    column = {name: layer.find(*aliases[name]) for name in names}
    if not any(column[name] for name in names[len(_KEYS) :]):
        raise refusal(f"has none of the columns {', '.join(names[len(_KEYS) :])}", layer.file)
    keys = _keys(layer, column)
    values = {}
    for name, (least, most) in _NUMBERS.items():
        heading = column[name]
        _warn_of_unread(layer, name, heading, report)
        scale = _scale(name, heading, layer.file, report) if heading else 1.0
        amounts = scale * layer.amounts(heading, least=least / scale, most=most / scale)
        for row, amount in zip(layer.rows, amounts.tolist(), strict=True):
            warn_if_unusual(name, amount, f"{layer.file}, row {row}: {heading}", report)
        values[name] = {key: float(v) for key, v in zip(keys, amounts, strict=True) if not np.isnan(v)}
    materials = [material for material, _ in keys]
    return ParameterTable(
        layer.file,
        frozenset(keys),
        values,
        _declarations(layer, column, materials, report),
        _un_numbers(layer, column["un_number"], materials, report),
    )


def _keys(layer: Layer, column: Mapping[str, str | None]) -> list[Key]:
    materials, classes = (["" if text == "*" else text for text in layer.ids(column[name])] for name in _KEYS)
    keys = [(material, road_class.lower()) for material, road_class in zip(materials, classes, strict=True)]
    first = {key: index for index, key in reversed(list(enumerate(keys)))}
    layer.refuse(
        [first[key] != index for index, key in enumerate(keys)],
        lambda i: f"repeats the material and road class of row {layer.rows[first[keys[i]]]}",
    )
    cells = zip(*(layer.texts(column[name]) for name in _OF_MATERIAL), strict=True)
    own = [[name for name, text in zip(_OF_MATERIAL, row, strict=True) if text] for row in cells]
    layer.refuse(
        [bool(names and key[1]) for names, key in zip(own, keys, strict=True)],
        lambda i: f"values of {' and '.join(own[i])} belong to a material, so leave road_class blank",
    )
    return keys


def _columns(aliases: Mapping[str, tuple[str, ...]]) -> list[Column]:
    return [
        named(names, number=name in _NUMBERS, percent=name == "release_probability")
        for name, names in aliases.items()
    ]


def _unit_after(name: str, heading: str) -> str:
    """The unit that follows a parameter's name without brackets, as in `radius_km`; or a blank."""
    start = r"[\W_]*".join(name.removesuffix("_per_km").split("_"))
    found = re.fullmatch(rf"(?:impact[\W_]*)?{start}[\W_]*(?:in[\W_]+)?(.+)", heading, re.IGNORECASE)
    if found is None or unit_in(heading):
        return ""
    is_unit = length_unit_named(found[1]) or found[1].lower().removesuffix("s") in _TONNES_PER
    return found[1] if is_unit or unit_in_name(heading).words else ""


def _warn_of_unread(layer: Layer, name: str, heading: str | None, report: BuildReport) -> None:
    for other in layer.headings_from(name.removesuffix("_per_km")):
        is_known = layer.find(other) or any(repr(other) in doubt for doubt in report.doubts)
        if not is_known and (heading is None or _unit_after(name, other)):
            report.warn(f"{layer.file}: the column {other!r} is ignored; only {heading or name!r} is read")


def _scale(name: str, heading: str, file: str, report: BuildReport) -> float:
    """What a column's values are multiplied by. Lengths and weights are converted from a heading's unit."""
    if name in WANTED:
        require_wanted_unit(name, heading, file, report)
        return 1.0
    unit = unit_in(heading) or _unit_after(name, heading)
    if name == "full_load" and unit and unit != report.used.get("amount_unit"):
        report.warn(f"{file}: {heading!r} is not converted, and must be in the unit of the shipments")
    if not unit or name == "full_load":
        return 1.0
    if name in TRUCK_WEIGHTS:
        scales, known = _TONNES_PER, unit.strip().lower().removesuffix("s")
    else:
        scales, known = METRES_PER, length_unit_named(unit) or ""
    if known not in scales:
        raise refusal(f"the unit of {heading!r} is not known: use one of {', '.join(scales)}", file)
    return scales[known]


def _declarations(
    layer: Layer, column: Mapping[str, str | None], materials: list[str], report: BuildReport
) -> dict[str, Declaration]:
    found = {}
    texts = map(" ".join, zip(layer.texts(column["hazmat"]), layer.texts(column["tunnel_code"]), strict=True))
    for material, text, row in zip(materials, texts, layer.rows, strict=True):
        if not text.strip():
            continue
        found[material] = declaration(text)
        for word in sorted(found[material].unknown):
            report.warn(
                f"{layer.file}, row {row}: hazmat {quoted(word)} is neither a tunnel code, such as D/E, nor "
                f"one of the kinds {' and '.join(sorted(KINDS))}; unless the roads have a tag for it, every "
                f"ban by kind applies to this material, to be safe{suggestion(word, sorted(KINDS))}"
            )
    return found


def _un_numbers(
    layer: Layer, heading: str | None, materials: list[str], report: BuildReport
) -> dict[str, str]:
    texts = layer.ids(heading)
    numbers = list(map(un_number, texts))
    layer.refuse(
        [bool(text) and not number for text, number in zip(texts, numbers, strict=True)],
        lambda i: f"un_number must be one number, such as 1203 or UN 1203, not {quoted(texts[i])}",
    )
    for number, row in zip(numbers, layer.rows, strict=True):
        if number and number not in PRESETS:
            report.warn(
                f"{layer.file}, row {row}: there is no preset for {number}, so it sets nothing: give its "
                "radius, and its tunnel code under hazmat"
            )
    return {material: number for material, number in zip(materials, numbers, strict=True) if number}
