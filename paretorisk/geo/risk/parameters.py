"""The radius, rates, costs and truck that apply to each material on each class of road."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from paretorisk.files.findings import suggestion
from paretorisk.geo.common.cargo import NO_KIND, NO_TUNNEL_CODE, Cargo, Declaration, declaration
from paretorisk.geo.common.options import TRUCK_RANGES, BuildSettings, flag
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.road_classes import classes_of
from paretorisk.geo.common.roads import Objects
from paretorisk.geo.formats.rates import warn_if_unusual
from paretorisk.geo.risk.class_rates import FLAT_RATE
from paretorisk.geo.risk.parameter_table import Key, ParameterTable, read_parameter_table
from paretorisk.geo.risk.presets import NAMELESS, PRESETS, Preset, preset_sentences
from paretorisk.scenario import NoteKind

ASSUMED = {
    "radius": 800.0,
    "accident_rate": 1e-6,
    "release_probability": 1.0,
    "truck_cost_per_km": 1.0,
    "load_cost_per_km": 0.0,
    "truck_weight": 40.0,
    "truck_height": 4.0,
    "truck_length": 16.5,
    "truck_width": 2.55,
    "truck_axle_load": 10.0,
}
"""Round figures that stand in until the user gives their own. They are assumptions, not findings."""

_WORDING = {
    "radius": f"An impact radius of {ASSUMED['radius']:g} m",
    "accident_rate": f"An accident rate of 1 in {1 / ASSUMED['accident_rate']:,.0f} truck-kilometres",
    "release_probability": f"A release probability of {ASSUMED['release_probability']:g} in an accident",
    "truck_cost_per_km": f"A cost of {ASSUMED['truck_cost_per_km']:g} per truck and kilometre",
    "load_cost_per_km": f"A cost of {ASSUMED['load_cost_per_km']:g} per unit carried and kilometre",
    "truck_weight": f"A truck weight of {ASSUMED['truck_weight']:g} t",
    "truck_height": f"A truck height of {ASSUMED['truck_height']:g} m",
    "truck_length": f"A truck length of {ASSUMED['truck_length']:g} m",
    "truck_width": f"A truck width of {ASSUMED['truck_width']:g} m",
    "truck_axle_load": f"An axle load of up to {ASSUMED['truck_axle_load']:g} t",
}


@dataclass
class Parameters:
    """Values by name and key, with a record of those that were looked up.

    Attributes:
        general: The options.
        applied: The values that links were given.
        from_presets: What each material took from its UN number.
    """

    general: Mapping[str, float | None]
    table: ParameterTable = field(default_factory=ParameterTable)
    applied: dict[Key, dict[str, float]] = field(default_factory=dict)
    from_presets: dict[str, set[str]] = field(default_factory=dict)
    _assumed_for: dict[str, set[str]] = field(default_factory=dict)
    _materials: set[str] = field(default_factory=set)

    @property
    def assumed(self) -> set[str]:
        """The names of the values that fell back on `ASSUMED`."""
        return set(self._assumed_for)

    def _declaration(self, material: str) -> Declaration:
        return self.table.declarations.get(material, self.table.declarations.get("", Declaration()))

    def _un_number(self, material: str) -> str:
        return self.table.un_numbers.get(material, self.table.un_numbers.get("", ""))

    def _preset(self, material: str) -> Preset | None:
        return PRESETS.get(self._un_number(material))

    def _given(self, name: str, material: str, road_class: str) -> float | None:
        table = self.table.values.get(name, {})
        keys = ((material, road_class), (material, ""), ("", road_class))
        value = next((table[key] for key in keys if key in table and any(key)), self.general[name])
        return table.get(("", "")) if value is None else value

    def _settled(self, name: str, material: str, road_class: str) -> tuple[float, str]:
        """A value, and where it comes from."""
        if (value := self._given(name, material, road_class)) is not None:
            return value, "user"
        if name == "radius" and (preset := self._preset(material)):
            return preset.radius, "preset"
        return ASSUMED[name], "assumption"

    def _value(self, name: str, material: str, road_class: str) -> float:
        value, source = self._settled(name, material, road_class)
        self._materials.add(material)
        if source == "assumption":
            self._assumed_for.setdefault(name, set()).add(material)
        elif source == "preset":
            self.from_presets.setdefault(material, set()).add(name)
        if name not in TRUCK_RANGES:
            self.applied.setdefault((material, road_class), {})[name] = value
        return value

    def least_radius(self, materials: Collection[str], classes: Objects) -> float:
        """The smallest radius of any of the materials on any of the classes."""
        names = {name for text in set(classes) for name in classes_of(text)}
        return min(self._settled("radius", m, name)[0] for m in materials for name in names)

    def along(self, name: str, material: str, classes: Objects) -> Floats:
        """The value on each link. One that has several classes takes the largest."""
        by_class = {
            text: max(self._value(name, material, each) for each in classes_of(text))
            for text in sorted(set(classes))
        }
        return np.array([by_class[text] for text in classes], np.float64)

    def full_load(self, material: str, largest_capacity: float) -> float:
        """The amount that bears a whole truck's risk."""
        table = self.table.values.get("full_load", {})
        return table.get((material, ""), table.get(("", ""), largest_capacity))

    def cargo(self, material: str, tagged: Collection[str] = ()) -> Cargo:
        """What may bar the material from a road. `tagged` holds the kinds that the roads' own tags name.

        A word that is not understood may be a mistyped kind or code, so it leaves the kinds undeclared,
        and keeps a preset from supplying the code.
        """
        own, preset = self._declaration(material), self._preset(material)
        understood = own.unknown <= {kind.lower() for kind in tagged}
        code = own.tunnel_code
        if code is None and preset and understood:
            code = declaration(preset.tunnel_code).tunnel_code
            self.from_presets.setdefault(material, set()).add("tunnel_code")
        kinds = own.words - {NO_KIND} if own.words and understood else None
        if preset and kinds is not None and not kinds.issuperset(preset.kinds):
            kinds = kinds.union(preset.kinds)
            self.from_presets.setdefault(material, set()).add("kinds")
        sizes = {name.removeprefix("truck_"): self._value(name, material, "") for name in TRUCK_RANGES}
        sizes["axle_load"] = min(sizes["axle_load"], sizes["weight"])
        return Cargo(code, kinds, **sizes)

    def assumptions(self) -> dict[str, NoteKind]:
        """What stands behind the values looked up so far, a sentence each, with its kind."""
        sentences: dict[str, NoteKind] = {}
        for name, wording in _WORDING.items():
            if name in self.assumed:
                text = f"{wording} is assumed{self._for_whom(name)}, with no source behind it."
                sentences[text] = "driving" if name in TRUCK_RANGES else "figures"
        rates = {(key[0], v["accident_rate"]) for key, v in self.applied.items() if "accident_rate" in v}
        if rates and len(rates) == len({material for material, _ in rates}):
            sentences[FLAT_RATE] = "figures"
        uses = [(m, self._un_number(m), names) for m, names in sorted(self.from_presets.items())]
        return sentences | preset_sentences(uses)

    def _for_whom(self, name: str) -> str:
        materials = self._assumed_for[name]
        return (
            ""
            if materials == self._materials
            else f" for {', '.join(sorted(m or NAMELESS for m in materials))}"
        )

    def _warn_of_lax_values(self, material: str, report: BuildReport) -> None:
        """A value meant for the other materials easily overrides a preset unnoticed."""
        preset = self._preset(material)
        if preset is None:
            return
        start = f"{self.table.file}: {material or NAMELESS} is {self._un_number(material)}, whose"
        radius = self._given("radius", material, "")
        if radius and radius < preset.radius and (material, "") not in self.table.values["radius"]:
            report.warn(f"{start} radius is {preset.radius:,.0f} m; your general {radius:,.0f} m is used")
        code = self._declaration(material).tunnel_code
        if code and (code == NO_TUNNEL_CODE or code > preset.tunnel_code[0]):
            report.warn(f"{start} tunnel code is {preset.tunnel_code}; your {code} opens more, and is used")

    def warn_of_doubts(
        self, materials: Collection[str], classes: Collection[str], report: BuildReport
    ) -> None:
        """Warn of rows that match nothing, and of values that a material and a class both claim."""
        for position, (what, known) in enumerate(
            (("shipment has the material", materials), ("link has the class", classes))
        ):
            for name in sorted({key[position] for key in self.table.keys} - {"", *known}):
                report.warn(f"{self.table.file}: no {what} {name!r}{suggestion(name, known)}")
        listed = {material for material, _ in self.table.keys} - {""}
        for material in (name for name in materials if listed and name not in listed):
            report.warn(
                f"{self.table.file}: has no row for the material {material!r}, which gets the general values"
                + suggestion(material, sorted(listed))
            )
        for material in materials:
            self._warn_of_lax_values(material, report)
        for name, table in self.table.values.items():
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
                    f"{self.table.file}: {name} is set both for a material and for a class; the material's "
                    f"is used for {examples(clashes, 3)}. A row that names both settles it"
                )


def read_parameters(settings: BuildSettings, report: BuildReport) -> Parameters:
    """The options, and the table of parameters if there is one."""
    general = {name: getattr(settings, name) for name in ASSUMED}
    for name, value in general.items():
        warn_if_unusual(name, value, flag(name), report)
    if settings.parameters is None:
        return Parameters(general)
    return Parameters(general, read_parameter_table(settings.parameters, report))
