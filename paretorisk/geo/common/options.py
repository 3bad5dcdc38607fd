"""The options of a build, checked before any file is read."""

import codecs
import dataclasses
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from paretorisk.errors import InputError, Problem
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import suggestion
from paretorisk.geo.common.limits import MAX_RADIUS, MIN_RADIUS
from paretorisk.objectives import checked_share
from paretorisk.scenario import Loading

RiskBasis = Literal["load", "truck"]
MinorRoads = Literal["access", "through"]

INPUTS = ("roads", "nodes", "population", "regions", "shipments", "parameters")

METRES_PER = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_UNIT_NAMES = {"meter": "m", "metre": "m", "kilometer": "km", "kilometre": "km", "foot": "ft", "feet": "ft"}

SEVERAL_FILES = ("roads", "population")

TAG_ROLES = (
    *("hazmat", "hgv", "vehicle", "access"),
    *("maxweight", "maxheight", "maxlength", "maxwidth", "maxaxleload"),
)
"""The keys of OpenStreetMap for which `--field` may name another field, or none."""

TIGER_CLASS_FIELDS = ("mtfcc", "mtfcc20", "mtfcc10", "mtfcc00")
"""Some of TIGER/Line's files end each field's name with the year of their census."""

FIELD_NAMES = {
    "id": ("id", "link_id", "link", "edge_id", "arc_id", "tlid", "linearid", "osm_id"),
    "name": (
        *("name", "street", "street_name", "road_name", "fullname", "full_name", "st_name", "names"),
        "name_1",
    ),
    "from": (
        *("from", "from_node_id", "from_node", "from_id", "a_node", "anode", "init_node", "start_node"),
        *("f_node", "fnode", "node_a", "source", "tail", "u", "a", "tnidf"),
    ),
    "to": (
        *("to", "to_node_id", "to_node", "to_id", "b_node", "bnode", "term_node", "end_node"),
        *("t_node", "tnode", "node_b", "target", "head", "v", "b", "tnidt"),
    ),
    "length": (
        "length",
        "length_m",
        "length_km",
        "length_ft",
        "length_mi",
        "arc_length",
        "distance",
        "miles",
    ),
    "class": (
        "road_class",
        "class",
        "highway",
        "fclass",
        "link_type",
        "facility_type",
        "road_type",
        "road_function",
        "functional_class",
        *TIGER_CLASS_FIELDS,
        "type",
    ),
    "oneway": ("oneway", "one_way", "directed"),
    "two_way": ("two_way", "twoway", "bidirectional"),
    "direction": ("direction", "dir"),
    "closed_to": ("closed_to",),
    **{role: (role,) for role in TAG_ROLES},
    "accident_rate": ("accident_rate",),
    "truck_cost": ("truck_cost",),
    "load_cost": ("load_cost",),
    "probability": ("probability", "accident_probability", "accident_probabilities", "prob"),
    "consequence": ("consequence", "consequences", "accident_consequence", "accident_consequences"),
    "share": ("share", "proportion", "fraction"),
}
"""What a field of the roads can mean, and the names under which it is found, best first."""

RANGES = {
    "radius": (MIN_RADIUS, MAX_RADIUS),
    "accident_rate": (0.0, 1.0),
    "release_probability": (0.0, 1.0),
    "truck_cost_per_km": (0.0, 1e12),
    "load_cost_per_km": (0.0, 1e12),
}
"""The parameters that may differ by material and road class, each with the values that make sense."""

TRUCK_WEIGHTS = {"truck_weight": (0.5, 500.0), "truck_axle_load": (0.2, 50.0)}
TRUCK_LENGTHS = {"truck_height": (1.0, 10.0), "truck_length": (2.0, 40.0), "truck_width": (1.0, 6.0)}
TRUCK_RANGES = TRUCK_WEIGHTS | TRUCK_LENGTHS
"""Tonnes and metres. A figure beyond them was meant in kilograms, pounds, centimetres or feet."""

_DISTANCES = {
    "grid_size": (1.0, 1e7),
    "grid_shift": (0.0, 1e7),
    "margin": (0.0, 1e7),
    "max_snap": (0.0, 1e8),
    "join_distance": (0.0, 1e3),
}


def length_unit_named(text: str) -> str | None:
    """The key in `METRES_PER` that `text` spells, if any."""
    name = text.strip().lower()
    name = _UNIT_NAMES.get(name.removesuffix("s"), "mi" if name in ("mile", "miles") else name)
    return name if name in METRES_PER else None


def flag(name: str) -> str:
    """The command-line spelling of an option."""
    return "--" + name.replace("_", "-")


def _paths(given: object, role: str) -> tuple[StrPath, ...]:
    """One path or several. A file that is named twice is read once."""
    if given is None:
        return ()
    paths: list[Any] = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(f"{flag(role)} must be the path of a file, or a list of them, not {given!r}")
    return tuple({os.path.realpath(path): path for path in paths}.values())


@dataclass(frozen=True)
class BuildSettings:
    """The arguments of `build`, which documents them.

    `roads` and `population` are the file that is being read. `files` lists all that were given for each.
    """

    roads: StrPath
    shipments: StrPath
    population: StrPath | None
    population_field: str | None
    region_field: str | None
    regions: StrPath | None
    grid_size: float | None
    grid_shift: float | None
    nodes: StrPath | None
    parameters: StrPath | None
    radius: float | None
    accident_rate: float | None
    release_probability: float | None
    truck_cost_per_km: float | None
    load_cost_per_km: float | None
    truck_weight: float | None
    truck_height: float | None
    truck_length: float | None
    truck_width: float | None
    truck_axle_load: float | None
    risk_basis: RiskBasis
    per_resident: bool
    fields: Mapping[str, str]
    road_classes: tuple[str, ...]
    exclude_road_classes: tuple[str, ...]
    minor_roads: MinorRoads
    minor_classes: tuple[str, ...]
    length_unit: str | None
    two_way: bool | None
    join_distance: float
    roads_crs: str | None
    population_crs: str | None
    regions_crs: str | None
    shipments_crs: str | None
    swap_axes: tuple[str, ...]
    roads_layer: str | None
    population_layer: str | None
    regions_layer: str | None
    encoding: str | None
    keep_outside: bool
    margin: float | None
    max_snap: float
    simplify: bool
    name: str | None
    loading: Loading
    cost_unit: str | None
    amount_unit: str | None
    period: str | None
    credits: tuple[str, ...]
    files: Mapping[str, tuple[StrPath, ...]]

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "BuildSettings":
        """The settings among the arguments of `build`."""
        files = {role: _paths(arguments[role], role) for role in SEVERAL_FILES}
        given = {**arguments, **{role: next(iter(files[role]), None) for role in files}, "files": files}
        values = {field.name: given[field.name] for field in dataclasses.fields(cls)}
        for name in ("road_classes", "exclude_road_classes", "minor_classes", "swap_axes", "credits"):
            values[name] = (values[name],) if isinstance(values[name], str) else tuple(map(str, values[name]))
        for name, value in values.items():
            if name.endswith("_crs") and value is not None:
                values[name] = str(value)
            elif isinstance(value, Real) and not isinstance(value, bool):
                values[name] = float(value)
        if isinstance(share := values["release_probability"], str):
            values["release_probability"] = checked_share(share, flag("release_probability"))
        values["fields"] = dict(values["fields"] or {})
        return cls(**values)

    def for_each_file(self, role: str) -> list["BuildSettings"]:
        """The settings with which to read each of the "roads" or "population" files."""
        changes: list[dict[str, Any]] = [{role: path} for path in self.files[role]]
        return [dataclasses.replace(self, **change) for change in changes]

    def inputs(self) -> dict[str, StrPath]:
        """Every file that was given, by its role. A second road file is "roads 2"."""
        named = {role: path for role in INPUTS if (path := getattr(self, role)) is not None}
        for role, paths in self.files.items():
            named |= {f"{role} {number}": path for number, path in enumerate(paths[1:], 2)}
        return named

    def __post_init__(self) -> None:
        causes = [*self._bad_numbers(), *self._bad_words(), *self._bad_encoding(), *self._conflicts()]
        if causes:
            raise InputError(map(Problem, causes))

    def _bad_numbers(self) -> list[str]:
        causes = []
        for name, (low, high) in (RANGES | TRUCK_RANGES | _DISTANCES).items():
            value = getattr(self, name)
            if value is not None and not (isinstance(value, float) and low <= value <= high):
                unit = " metres" if name in ("radius", *TRUCK_LENGTHS, *_DISTANCES) else ""
                unit = " tonnes" if name in TRUCK_WEIGHTS else unit
                causes.append(f"{flag(name)} must be between {low:g} and {high:,.0f}{unit}, not {value!r}")
        return causes

    def _bad_words(self) -> list[str]:
        choices: list[tuple[str, Collection[str], Collection[str]]] = [
            ("risk_basis", [self.risk_basis], ("load", "truck")),
            ("minor_roads", [self.minor_roads], ("access", "through")),
            ("loading", [self.loading], ("split", "equal")),
            ("swap_axes", self.swap_axes, ("roads", "population", "regions", "shipments")),
            ("field", self.fields, FIELD_NAMES),
        ]
        if self.length_unit is not None and length_unit_named(self.length_unit) is None:
            choices.append(("length_unit", [self.length_unit], METRES_PER))
        return [
            f"{flag(name)} does not know {word!r}: choose from {', '.join(known)}"
            + suggestion(str(word), known)
            for name, words, known in choices
            for word in words
            if word not in known
        ]

    def _bad_encoding(self) -> list[str]:
        try:
            # Encoding, unlike a look-up, also refuses the codecs that are not for text.
            "a".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, TypeError, ValueError):
            return [f"--encoding does not know {self.encoding!r}: name one such as utf-8, cp1252 or cp1251"]
        return []

    def _conflicts(self) -> list[str]:
        causes = [] if self.files["roads"] else ["--roads names no file"]
        if self.grid_size is not None and (self.regions is not None or self.region_field is not None):
            causes.append("--grid-size makes the regions, so leave out --regions and --region-field")
        if self.grid_shift is not None and self.grid_size is None:
            causes.append("--grid-shift needs --grid-size")
        if self.population is None:
            needy = ("population_field", "grid_size", "per_resident", "radius", "accident_rate")
            causes += [f"{flag(name)} needs --population" for name in needy if getattr(self, name)]
            causes += ["several road files need --population"] * (len(self.files["roads"]) > 1)
        return causes
