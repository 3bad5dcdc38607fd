"""A road network as columns, one entry a link."""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from paretorisk.geo.common.projection import Floats, Geometries, MetricPlane
from paretorisk.geo.common.road_classes import classes_of, rank_of
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.common.signposts import Arms

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Objects = NDArray[Any]

_COLUMNS = (
    *("ids", "sources", "targets", "two_way", "classes", "closed_to", "rules", "names"),
    *(
        "lines",
        "km",
        "truck_cost",
        "load_cost",
        "accident_rate",
        "expected_harm",
        "rows",
        "serials",
        "pieces",
    ),
    "is_minor",
    "signposts",
)


def objects(values: Any) -> Objects:
    """A one-dimensional array of Python objects, whatever they are."""
    return np.fromiter(values, object)


def among(values: Objects, chosen: Any) -> Flags:
    """Which of `values` are in the set `chosen`."""
    return np.fromiter(map(chosen.__contains__, values.tolist()), bool, len(values))


def unused(name: str, taken: set[str]) -> str:
    """`name`, or a numbered variant of it that is not in `taken`, which then gains it."""
    found, number = name, 1
    while found in taken:
        number += 1
        found = f"{name} {number}"
    taken.add(found)
    return found


class Nodes(NamedTuple):
    """The ends of the links. `ends` has a row (source, target) of indices for each link."""

    ids: list[str]
    index_of: dict[str, int]
    ends: Indices


@dataclass(frozen=True)
class RoadLinks:
    """Links in the order of their file. A number that the file does not give is NaN.

    Attributes:
        closed_to: Materials, or "*".
        rules: The `Rules` of each link.
        names: Streets, blank where there is none.
        lines: Each link's course from source to target, on `plane` if there is one; None if it is not known.
        km: Lengths. They are in the file's own unit where `in_km` is false.
        accident_rate: The link's own, per truck and kilometre.
        expected_harm: Probability times consequence, for tables in the literature's form.
        rows: The position of each link's record in its layer.
        serials: The position of each link among the roads as they were read.
        pieces: Which piece of that road each link is, where a site has cut it.
        is_minor: Whether trucks should use the link only for access.
        signposts: The `Signpost` of each link.
        named_nodes: Whether the nodes' ids are the file's own.
        zones: Nodes where a trip may start or end, but that it may not pass.
        arms: Of the junctions of all the roads that were read.
    """

    file: str
    ids: Objects
    sources: Objects
    targets: Objects
    two_way: Flags
    classes: Objects
    closed_to: Objects
    rules: Objects
    names: Objects
    lines: Geometries
    km: Floats
    truck_cost: Floats
    load_cost: Floats
    accident_rate: Floats
    expected_harm: Floats
    rows: Indices
    serials: Indices
    pieces: Indices
    is_minor: Flags
    signposts: Objects
    named_nodes: bool
    zones: frozenset[str] = frozenset()
    crs: CRS | None = None
    plane: MetricPlane | None = None
    in_km: bool = True
    arms: Arms = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, which: Flags | Indices) -> "RoadLinks":
        """Some of the links."""
        if which.dtype == bool and which.all():
            return self
        return replace(self, **{name: getattr(self, name)[which] for name in _COLUMNS})

    def followed_by(self, other: "RoadLinks") -> "RoadLinks":
        """These links, and then some on the same plane."""
        return replace(self, **{name: np.r_[getattr(self, name), getattr(other, name)] for name in _COLUMNS})

    def with_rules(self, which: Flags, more: Rules) -> "RoadLinks":
        """A copy in which some links have further rules."""
        rules = self.rules.copy()
        rules[which] = objects(map(cache(more.with_those_of), rules[which]))
        return replace(self, rules=rules)

    def in_doubt(self, doubts: Objects) -> "RoadLinks":
        """A copy in which each link has a further doubt, unless that is blank."""
        roads = self
        for doubt in set(doubts) - {""}:
            roads = roads.with_rules(doubts == doubt, Rules(doubts=frozenset({doubt})))
        return roads

    def reversed_where(self, which: Flags) -> "RoadLinks":
        """A copy in which some links point the other way."""
        lines, rules = self.lines.copy(), self.rules.copy()
        rules[which] = objects(map(cache(Rules.flipped), rules[which]))
        lines[which] = shapely.reverse(lines[which])
        sources, targets = np.where(which, [self.targets, self.sources], [self.sources, self.targets])
        return replace(self, sources=sources, targets=targets, lines=lines, rules=rules)

    def of_rank(self, *ranks: str) -> Flags:
        """The links that have a class of one of the ranks that `rank_of` gives."""
        texts = {
            text for text in set(self.classes) if any(rank_of(name) in ranks for name in classes_of(text))
        }
        return among(self.classes, texts)

    @property
    def is_ring(self) -> Flags:
        """The links that are part of a roundabout."""
        return np.fromiter((each.is_ring for each in self.signposts), bool, len(self))

    @property
    def drawn(self) -> bool:
        """Whether the links have a known course."""
        return len(self) > 0 and self.lines[0] is not None

    @cached_property
    def nodes(self) -> Nodes:
        """The nodes in order of first appearance."""
        names = np.column_stack([self.sources, self.targets]).ravel().tolist()
        index = {name: position for position, name in enumerate(dict.fromkeys(names))}
        ends = np.fromiter(map(index.__getitem__, names), np.int64, len(names))
        return Nodes(list(index), index, ends.reshape(-1, 2))

    @cached_property
    def positions(self) -> Floats:
        """Where each of `nodes` lies."""
        _, first = np.unique(self.nodes.ends, return_index=True)
        return tips(self.lines).reshape(-1, 2)[first]


def tips(lines: Geometries) -> Floats:
    """The first and last point of each line, with shape (lines, 2, 2)."""
    xy, after = shapely.get_coordinates(lines), np.cumsum(shapely.get_num_coordinates(lines))
    return np.stack([xy[np.r_[0, after[:-1]]], xy[after - 1]], axis=1)
