"""A routing problem: roads, the risk they put on regions, and what must be shipped."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

Loading = Literal["split", "equal"]
Point = tuple[float, float]

NoteKind = Literal["driving", "figures", "source"]
"""What a note bears on: the truck and its roads, the risks and costs, or where data come from."""

ALL_MATERIALS = "*"

NOTE_SEPARATOR = " | "

ENDS = ("origin", "destination")

WHOLE_TRUCK_SLACK = 1e-12
"""An amount this share above whole loads needs no further truck: 2.1 / 0.3 exceeds 7 in floats."""


class Link(NamedTuple):
    """A road from `source` to `target`. `closed_to` holds materials, or "*" for all of them."""

    id: str
    source: str
    target: str
    truck_cost: float
    load_cost: float = 0.0
    two_way: bool = False
    closed_to: frozenset[str] = frozenset()


class Risk(NamedTuple):
    """Risk that a link puts on a region, per unit carried and per truck. A blank material means all."""

    link: str
    region: str
    load_risk: float = 0.0
    truck_risk: float = 0.0
    material: str = ""


class MaterialCost(NamedTuple):
    """The costs of a link for one material. They replace the link's own."""

    link: str
    material: str
    truck_cost: float
    load_cost: float = 0.0


class Shipment(NamedTuple):
    """An amount of one material to move in trucks of one capacity."""

    id: str
    origin: str
    destination: str
    amount: float
    capacity: float
    material: str = ""
    max_trucks: int | None = None

    @property
    def min_trucks(self) -> int:
        """The fewest trucks that hold the amount."""
        return max(1, math.ceil(self.amount / self.capacity * (1 - WHOLE_TRUCK_SLACK)))


@dataclass(frozen=True)
class SitePlace:
    """Where one end of a shipment really is. Its node is where it joins the road.

    Attributes:
        position: In the scenario's coordinates.
        notes: What lies between the two, such as a railway.
    """

    position: Point
    notes: str = ""


@dataclass(frozen=True, repr=False)
class Scenario:
    """A whole problem. It is read-only: make variations with `dataclasses.replace`.

    Attributes:
        links: The roads.
        risks: What each link puts on each region. Rows add up.
        shipments: What must be moved.
        loading: "split" allows any load that fits, and extra trucks; "equal" loads the fewest trucks alike.
        material_costs: Link costs that differ by material.
        name: Shown in tables and figures.
        units: Labels for display, under the keys "cost", "risk" and "amount".
        crs: The coordinate system of `coordinates` and `shapes`, such as "EPSG:4326"; None for plain x and y.
        coordinates: The position of each node, where known.
        shapes: The course of a link from its source to its target, where it is not straight.
        outlines: A GeoJSON geometry for each region, where known, in the same coordinates.
        populations: The residents of each region, where known.
        link_names: The street that each link belongs to, where known.
        lengths: Each link's length in kilometres, where known.
        road_classes: Each link's kind of road, where known.
        minor_links: The roads that trucks should use only for access. Those that are closed to "*" are
            kept out of plans, yet a given route may drive them with any material that they do not list.
        link_notes: The restrictions on a link that were read and not applied, joined by " | ".
        node_names: The names of sites, by node.
        sites: By a shipment's id and "origin" or "destination", where known.
        region_names: The names of regions, by id.
        period: The time that the amounts cover, such as "year".
        assumptions: What was assumed behind the figures, a sentence each.
        credits: Whom the data come from, and on what terms.
        location: The folder it was read from, if any.
        note_kinds: The kind of an assumption or credit, by its exact words, so that an edit drops it.
            A driver's sheet leaves out those of the kinds "figures" and "source", and no others.
        road_numbers: A link's number, such as "A48", where it has one beside its name.
        other_names: What else a link's street is called. Here and in the numbers, several are joined by ";".
        signed_to: What the signs at the start of a one-way link name.
        roundabouts: The links that are part of one.
        arms: By node, all the roads that meet there on the ground, also those that are not among the links.
            Each has its bearing, its traffic and its class, as in "0 both primary;90 in service".
    """

    links: Sequence[Link]
    risks: Sequence[Risk]
    shipments: Sequence[Shipment]
    loading: Loading = field(default="split", kw_only=True)
    material_costs: Sequence[MaterialCost] = field(default=(), kw_only=True)
    name: str = field(default="scenario", kw_only=True)
    units: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    crs: str | None = field(default=None, kw_only=True)
    coordinates: Mapping[str, Point] = field(default_factory=dict, kw_only=True)
    shapes: Mapping[str, tuple[Point, ...]] = field(default_factory=dict, kw_only=True)
    outlines: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, kw_only=True)
    populations: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    link_names: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    lengths: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    road_classes: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    minor_links: Set[str] = field(default=frozenset(), kw_only=True)
    link_notes: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    node_names: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    sites: Mapping[tuple[str, str], SitePlace] = field(default_factory=dict, kw_only=True)
    region_names: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    period: str = field(default="", kw_only=True)
    assumptions: Sequence[str] = field(default=(), kw_only=True)
    credits: Sequence[str] = field(default=(), kw_only=True)
    location: Path | None = field(default=None, kw_only=True, compare=False)
    note_kinds: Mapping[str, NoteKind] = field(default_factory=dict, kw_only=True, compare=False)
    road_numbers: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    other_names: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    signed_to: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    roundabouts: Set[str] = field(default=frozenset(), kw_only=True)
    arms: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        for table in ("links", "risks", "shipments", "material_costs"):
            object.__setattr__(self, table, tuple(getattr(self, table)))
        for part in ("assumptions", "credits"):
            given = getattr(self, part)
            if isinstance(given, Iterable):
                object.__setattr__(self, part, (given,) if isinstance(given, str) else tuple(given))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release lacks the fields that came since."""
        blank = Scenario((), (), ())
        vars(self).update({each.name: getattr(blank, each.name) for each in fields(blank)} | state)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self.nodes)} nodes, {len(self.links)} links, "
            f"{len(self.regions)} regions, {len(self.shipments)} shipments, {self.loading} loading>"
        )

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """The ends of the links, in order of first appearance."""
        return tuple(dict.fromkeys(end for link in self.links for end in (link.source, link.target)))

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """The regions that some link puts risk on, in order of first appearance."""
        return tuple(dict.fromkeys(risk.region for risk in self.risks))

    @cached_property
    def kept_off(self) -> frozenset[str]:
        """The minor links that plans keep off, and that only a given route may drive."""
        minor = self.minor_links
        return frozenset(k.id for k in self.links if k.id in minor and ALL_MATERIALS in k.closed_to)
