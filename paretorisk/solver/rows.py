"""The kinds of row in the master, and the network as the master, the cuts and pricing all see it.

Every row is `<=`; one that says "at least" has negative coefficients.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, Ints, Records, inner, wide, zeros
from paretorisk.paths.network import Exposure, Network
from paretorisk.solver.fleet import Fleet

SUM, REGION = 0, 1
"""The trucks' cost or total risk is at most that objective; and a region's risk is at most max_risk."""

CORNER, FLOOR = 2, 3
"""An objective is at most the ratio times its corner; and max_risk is at least what a branch says."""

LIMIT, CAP = 4, 5
"""On an objective, and on a region's risk. The excess may break these, and all the kinds that follow."""

DEMAND, REMAINDER, FLEET = 6, 7, 8
"""By shipment: its truckloads; its trucks that carry at least the last, part load; its most trucks."""

HELD, AT_MOST, AT_LEAST, CUT = 9, 10, 11, 12
"""The fewest trucks on one route, for heuristics; the two sides of a branch; and a rounding cut."""

WALLS = 64
"""For each shipment."""

PREFIX = -1
"""In place of a branch's wall: it counts the trucks that start with its arcs; all, if it has none."""

ZONE = -2
"""Likewise: it counts the trucks, of any shipment, that drive one of the arcs listed for their shipment. Its
list opens with where each shipment's arcs start, and where the last one's end."""

ROW = np.dtype(
    [(name, np.int32) for name in ("kind", "index", "wall", "start", "end")]
    + [(name, np.float64) for name in ("side", "slack", "dual", "level", "divisor", "fraction")],
    align=True,
)
"""`index` is an objective, a region, a shipment or a route. An infinite `side` lifts the row.

A branch counts the trucks that first cross `wall` by one of the arcs listed from `start` to `end`. A cut
rounds `the region's risk <= level`, divided by `divisor`, which leaves `fraction` on the right.
"""

BUFFERS = ("tableau", "labels", "loads", "tolls", "routes", "flows")
FULL_TABLEAU, FULL_LABELS, FULL_LOADS, FULL_TOLLS, FULL_ROUTES, FULL_FLOWS = range(len(BUFFERS))
"""What has a fixed capacity. Running out of any can weaken a bound, but never makes it false."""


class Model(NamedTuple):
    """All that gives a row its meaning.

    Attributes:
        shipments: `Fleet.table`.
        head, exposure, caps: As in `Network`.
        stage: By shipment and node, once walls are laid. Wall w parts the nodes up to stage w from the rest.
        full: How often each of `BUFFERS` had no room.
    """

    shipments: Records
    head: Ints
    exposure: Exposure
    caps: Floats
    stage: NDArray[np.int8]
    full: Ints


def new_rows(kind: int, indices: Ints, sides: Floats | float) -> Records:
    """Rows of one kind."""
    rows = np.zeros(len(indices), ROW)
    rows["kind"], rows["index"], rows["side"] = kind, indices, sides
    return rows


def model_of(network: Network, fleet: Fleet) -> Model:
    """With no walls yet, but the last: that round each destination."""
    stage = np.zeros((len(fleet.unit), network.nodes), np.int8)
    stage[np.arange(len(stage)), network.destination] = WALLS
    return Model(fleet.table, network.graph.head, network.exposure, network.caps, stage, zeros(len(BUFFERS)))


@inner
def rounded(ratio: float, fraction: float) -> float:
    """The mixed-integer rounding function, for a right side with this fractional part."""
    whole = np.floor(ratio)
    return float(whole + max(0.0, ratio - whole - fraction) / (1 - fraction))


@inner
def own_coefficient(kind: int, load: float, remainder: float) -> float:
    """A truck's coefficient in one of its shipment's three rows."""
    if kind == DEMAND:
        return -load
    if kind == REMAINDER:
        return -min(1.0, load / remainder)
    return 1.0


@inner
def own_price(own: Floats, load: float, remainder: float) -> float:
    """What the duals of its shipment's three rows add to a truck's reduced cost."""
    total = 0.0
    for kind in range(DEMAND, FLEET + 1):
        total += own[kind - DEMAND] * own_coefficient(kind, load, remainder)
    return total


@inner
def listed_for(branch: np.void, listed: Ints, shipment: int) -> tuple[bool, int, int]:
    """Whether a branch concerns a shipment; and if so, where its arcs for that one start and end."""
    start, end = wide(branch["start"]), wide(branch["end"])
    if branch["wall"] != ZONE:
        return branch["index"] == shipment, start, end
    start, end = start + listed[start + shipment], start + listed[start + shipment + 1]
    return start < end, start, end


@inner
def _meet(some: Ints, others: Ints) -> bool:
    """Whether a sorted list has any of the others."""
    for arc in others:
        low, high = 0, len(some)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if some[middle] <= arc else (low, middle)
        if some[low] == arc:
            return True
    return False


@inner
def is_counted(branch: np.void, listed: Ints, shipment: int, route: Ints, model: Model) -> bool:
    """Whether a branch counts a shipment's route, given by its arcs."""
    concerned, start, end = listed_for(branch, listed, shipment)
    if not concerned:
        return False
    arcs = listed[start:end]
    if branch["wall"] == PREFIX:
        shared = 0
        while shared < min(len(arcs), len(route)) and route[shared] == arcs[shared]:
            shared += 1
        return shared == len(arcs)
    if branch["wall"] == ZONE:
        return _meet(arcs, route)
    at = 0
    while model.stage[shipment, model.head[route[at]]] <= branch["wall"]:
        at += 1
    in_gate = False
    for arc in arcs:
        in_gate |= arc == route[at]
    return in_gate
