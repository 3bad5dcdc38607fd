"""The radius, rates and costs that apply to each material on each class of road."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from paretorisk.files.findings import suggestion
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import METRES_PER, RANGES, Settings, length_unit_named
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import Report, examples
from paretorisk.geo.common.roads import Objects
from paretorisk.geo.formats.table_layer import named, read_table_layer
from paretorisk.geo.network.selection import classes_of
from paretorisk.tables.headers import unit_in

ASSUMED = {
    "radius": 800.0,
    "accident_rate": 1e-6,
    "release_probability": 1.0,
    "truck_cost_per_km": 1.0,
    "load_cost_per_km": 0.0,
}
"""Round figures that stand in until the user gives their own. They are assumptions, not findings."""

_KEYS, _OF_MATERIAL = ("material", "road_class"), ("full_load", "hazmat")
_ALIASES = {"road_class": ("class",), "radius": ("impact_radius", "radius_m")}

_WANTED = {
    "accident_rate": "in accidents per truck and kilometre",
    "release_probability": "a share from 0 to 1",
    "truck_cost_per_km": "per kilometre",
    "load_cost_per_km": "per kilometre",
}
_OTHER_SCALE = re.compile(r"mile|\bmi\b|illion|thousand|percent|%|10|1e", re.IGNORECASE)

Key = tuple[str, str]
"""A material and a road class, either of which may be blank for all."""


@dataclass
class Parameters:
    """Values by name and key. `applied` gathers those looked up, and `assumed` those that fell back."""

    general: Mapping[str, float | None]
    file: str = ""
    keys: set[Key] = field(default_factory=set)
    values: dict[str, dict[Key, float]] = field(default_factory=dict)
    hazmat: dict[str, frozenset[str]] = field(default_factory=dict)
    applied: dict[Key, dict[str, float]] = field(default_factory=dict)
    assumed: set[str] = field(default_factory=set)

    def _given(self, name: str, material: str, road_class: str) -> float | None:
        table = self.values.get(name, {})
        keys = ((material, road_class), (material, ""), ("", road_class))
        value = next((table[key] for key in keys if key in table and any(key)), self.general[name])
        return table.get(("", "")) if value is None else value

    def _value(self, name: str, material: str, road_class: str) -> float:
        value = self._given(name, material, road_class)
        if value is None:
            self.assumed.add(name)
            value = ASSUMED[name]
        self.applied.setdefault((material, road_class), {})[name] = value
        return value

    def least_radius(self, materials: Collection[str], classes: Objects) -> float:
        """The smallest radius of any of the materials on any of the classes."""
        names = {name for text in set(classes) for name in classes_of(text)}
        return min(self._given("radius", m, name) or ASSUMED["radius"] for m in materials for name in names)

    def along(self, name: str, material: str, classes: Objects) -> Floats:
        """The value on each link. One that has several classes takes the largest."""
        by_class = {
            text: max(self._value(name, material, each) for each in classes_of(text))
            for text in sorted(set(classes))
        }
        return np.array([by_class[text] for text in classes], np.float64)

    def full_load(self, material: str, largest_capacity: float) -> float:
        """The amount that bears a whole truck's risk."""
        table = self.values.get("full_load", {})
        return table.get((material, ""), table.get(("", ""), largest_capacity))

    def warn_of_doubts(self, materials: Collection[str], classes: Collection[str], report: Report) -> None:
        """Warn of rows that match nothing, and of values that a material and a class both claim."""
        for position, (what, known) in enumerate(
            (("shipment has the material", materials), ("link has the class", classes))
        ):
            for name in sorted({key[position] for key in self.keys} - {"", *known}):
                report.warn(f"{self.file}: no {what} {name!r}{suggestion(name, known)}")
        listed = {material for material, _ in self.keys} - {""}
        for material in (name for name in materials if listed and name not in listed):
            report.warn(
                f"{self.file}: has no row for the material {material!r}, which gets the general values"
                + suggestion(material, sorted(listed))
            )
        for name, table in self.values.items():
            clashes = [
                f"{material} on {road_class}"
                for material in materials
                for road_class in sorted(classes)
                if material and road_class
                if (material, "") in table
                and ("", road_class) in table
                and (material, road_class) not in table
            ]
            if clashes:
                report.warn(
                    f"{self.file}: {name} is set both for a material and for a class; the material's is used "
                    f"for {examples(clashes, 3)}. A row that names both settles it"
                )


def _scale(name: str, heading: str, file: str) -> float:
    """What a column's values are multiplied by. Only a radius is converted from the unit in its heading."""
    unit = unit_in(heading)
    if name == "radius" and unit:
        if known := length_unit_named(unit):
            return METRES_PER[known]
        raise refusal(f"the unit of {heading!r} is not known: use one of {', '.join(METRES_PER)}", file)
    if name in _WANTED and _OTHER_SCALE.search(unit):
        raise refusal(f"the column {heading!r} must be {_WANTED[name]}: convert it, and its heading", file)
    return 1.0


def read_parameters(settings: Settings, report: Report) -> Parameters:
    """The options, and the table of parameters if there is one."""
    parameters = Parameters({name: getattr(settings, name) for name in RANGES})
    if settings.parameters is None:
        return parameters
    names = (*_KEYS, *RANGES, *_OF_MATERIAL)
    columns = [
        named(
            (name, *_ALIASES.get(name, ())),
            number=name in (*RANGES, "full_load"),
            percent=name == "release_probability",
        )
        for name in names
    ]
    layer = read_table_layer(settings.parameters, columns, report)
    if not any(layer.find(column.name, *column.aliases) for column in columns[len(_KEYS) :]):
        raise refusal(f"has none of the columns {', '.join(names[len(_KEYS) :])}", layer.file)
    column = {name: layer.find(name, *_ALIASES.get(name, ())) for name in names}
    materials, classes = (["" if text == "*" else text for text in layer.ids(column[name])] for name in _KEYS)
    keys = [(material, road_class.lower()) for material, road_class in zip(materials, classes, strict=True)]
    first = {key: index for index, key in reversed(list(enumerate(keys)))}
    layer.refuse(
        [first[key] != index for index, key in enumerate(keys)],
        lambda i: f"repeats the material and road class of row {layer.rows[first[keys[i]]]}",
    )
    own = map(any, zip(*(layer.texts(column[name]) for name in _OF_MATERIAL), strict=True))
    layer.refuse(
        [is_set and bool(key[1]) for is_set, key in zip(own, keys, strict=True)],
        lambda _: f"{' and '.join(_OF_MATERIAL)} belong to a material, so leave road_class blank",
    )
    for name, (least, most) in (RANGES | {"full_load": (1e-12, 1e18)}).items():
        scale = _scale(name, column[name] or "", layer.file)
        values = scale * layer.amounts(column[name], least=least / scale, most=most / scale)
        parameters.values[name] = {
            key: float(v) for key, v in zip(keys, values, strict=True) if not np.isnan(v)
        }
    for material, text in zip(materials, layer.texts(column["hazmat"]), strict=True):
        if text:
            parameters.hazmat[material] = frozenset(kind.strip().lower() for kind in text.split("|"))
    parameters.file, parameters.keys = layer.file, set(keys)
    return parameters
