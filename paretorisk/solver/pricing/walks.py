"""One truck's lightest walk, when branches charge it for a gate, a zone or a prefix.

An A* search with labels. A branch is pending until the walk has crossed its wall, has entered its zone or
arrived without, or has ended or left its prefix. It is paid for at that moment. A reward for being counted is
a fine for not being counted, less a constant, so no weight is negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Floats, Ints, Records, inner, unsigned, wide, zeros
from paretorisk.paths.heap import pop, push
from paretorisk.paths.hierarchy import Estimates, Hierarchy, estimate
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK, Graph

MOST_TOLLS = 62
"""One bit each."""

NO_WALK, OUT_OF_LABELS = -1, -2

LABEL = np.dtype(
    [("weight", np.float64), ("pending", np.int64), ("seen", np.int64)]
    + [(name, np.int32) for name in ("node", "depth", "arc", "parent", "sibling", "beaten")]
)
"""`seen` has the bits of the watched nodes entered, and `depth` counts arcs. `sibling` is the next unbeaten
label at the same node."""

NODE = np.dtype([("enough", np.float64), ("potential", np.float64), ("bit", np.int64), ("latest", np.int64)])
"""A label that weighs `enough` is beaten. `bit` is set on a watched node; `latest` heads its labels."""

TOLL = np.dtype([("start", np.int64), ("end", np.int64), ("counted", np.float64), ("missed", np.float64)])
"""A branch's arcs, as in `ROW`, and what a truck pays if the branch counts it, and if not."""


class Trip(NamedTuple):
    """One truck's search: its ends, its amount, and the weight of each arc per truck and per unit carried."""

    origin: int
    destination: int
    amount: float
    per_truck: Floats
    per_load: Floats


class Tolls(NamedTuple):
    """The branches that have a price for one shipment. Sets of them are bits.

    Attributes:
        every, prefixes, zones: All of them, those that count a prefix, and those that count a zone.
        behind: By stage, those whose wall lies between it and the origin.
        gates: By arc, those whose gate or zone it is in.
        stage: The shipment's own, as in `Model`.
    """

    tolls: Records
    arcs: Ints
    every: int
    prefixes: int
    zones: int
    behind: NDArray[np.int64]
    gates: NDArray[np.int64]
    stage: NDArray[np.int8]


class Guide(NamedTuple):
    """Lower bounds on the distance to the destination; the larger of two is used.

    Attributes:
        ahead: By node, the distance in each of the four rates, which are worth `cost` and `total_risk`.
        blend, factor: For the hierarchy's estimate, which is left out where `factor` is zero.
    """

    ahead: Floats
    cost: float
    total_risk: float
    hierarchy: Hierarchy
    estimates: Estimates
    blend: float
    factor: float


class Watch(NamedTuple):
    """Room for the nodes that are watched for loops. Each can double a search's labels, hence the limit."""

    nodes: Ints
    most_labels: int


class Memory(NamedTuple):
    """Working memory: the labels, a record for each node, a heap, and a count of the labels made."""

    labels: Records
    nodes: Records
    keys: Floats
    items: Ints
    made: Floats


def memory_for(graph: Graph, room: int) -> Memory:
    """Working memory for searches on a graph, with room for so many labels."""
    nodes = np.zeros(len(graph.first) - 1, NODE)
    nodes["enough"], nodes["latest"] = np.inf, -1
    return Memory(np.zeros(room, LABEL), nodes, np.zeros(room), zeros(room), np.zeros(1))


@inner
def _plain_estimate(ahead: Floats, cost: float, total_risk: float, amount: float) -> float:
    least = cost * (ahead[TRUCK_COST] + amount * ahead[LOAD_COST])
    return float(least + total_risk * (ahead[TRUCK_RISK] + amount * ahead[LOAD_RISK]))


@inner
def _at_stake(tolls: Records, bits: int) -> float:
    """The most that some tolls can still cost."""
    total, bit = 0.0, 0
    while bits >> bit:
        if bits >> bit & 1:
            total += tolls[bit].counted + tolls[bit].missed
        bit += 1
    return total


@inner
def _pay(rules: Tolls, pending: int, due: int, arc: int, depth: int) -> tuple[int, float]:
    """What is still pending after a walk of `depth` arcs takes one more, and what it pays for the `due`."""
    paid, bit = 0.0, 0
    while due >> bit:
        if due >> bit & 1:
            toll = rules.tolls[bit]
            if rules.prefixes >> bit & 1:
                counted = rules.arcs[toll.start + depth] == arc
                decided = not counted or toll.start + depth + 1 == toll.end
            else:
                counted, decided = bool(rules.gates[arc] >> bit & 1), True
            if decided:
                pending ^= 1 << bit
                paid += toll.counted if counted else toll.missed
        bit += 1
    return pending, paid


@inner
def _beats(rules: Tolls, one: np.void, other: np.void) -> bool:
    """Whether label `one` ends no heavier than `other`, whichever way both go on."""
    lead = other["weight"] - one["weight"]
    if lead < 0 or one["seen"] & ~other["seen"]:
        return False
    doubtful = one["pending"] & (~other["pending"] | rules.prefixes)
    return bool(lead >= _at_stake(rules.tolls, doubtful))


@inner
def _admit(rules: Tolls, labels: Records, new: int) -> bool:
    """Whether no label on the list behind `new` beats it. If so, take off those that it beats."""
    label, before, other = labels[new], new, labels[new].sibling
    while other >= 0:
        if _beats(rules, labels[other], label):
            return False
        other = labels[other].sibling
    while labels[before].sibling >= 0:
        old = labels[labels[before].sibling]
        if _beats(rules, label, old):
            old.beaten, labels[before].sibling = 1, old.sibling
        else:
            before = wide(labels[before].sibling)
    return True


@inner
def _lightest_walk(
    graph: Graph, trip: Trip, rules: Tolls, guide: Guide, memory: Memory, limit: float, room: int
) -> tuple[float, int]:
    """As `lightest_route`, among the walks that enter no watched node twice."""
    labels, nodes, keys, items, made = memory
    first = labels[0]
    first.weight, first.pending, first.node = 0.0, rules.every, trip.origin
    first.depth = first.beaten = first.seen = 0
    nodes[trip.origin].enough = -np.inf
    size, stored, found = push(keys, items, wide(0), 0.0, wide(0)), wide(1), wide(NO_WALK)
    while size and keys[0] < limit:
        at, label = items[0], labels[items[0]]
        start, end = graph.first[label.node], graph.first[label.node + 1]
        if label.node == trip.destination or stored + end - start >= room:
            limit, found = keys[0], wide(at if label.node == trip.destination else OUT_OF_LABELS)
            break
        size = pop(keys, items, size)
        if label.beaten:
            continue
        for arc in range(unsigned(start), unsigned(end)):
            onward = unsigned(graph.head[arc])
            node = nodes[onward]
            weight = label.weight + trip.per_truck[arc] + trip.amount * trip.per_load[arc]
            if weight >= node.enough or label.seen & node.bit:
                continue
            if node.latest < 0:
                node.potential = _plain_estimate(
                    guide.ahead[onward], guide.cost, guide.total_risk, trip.amount
                )
                if guide.factor > 0:
                    finer = estimate(guide.hierarchy, guide.estimates, wide(onward), guide.blend)
                    node.potential = max(node.potential, guide.factor * finer)
            new = labels[stored]
            new.pending, new.depth, new.seen = label.pending, label.depth + 1, label.seen | node.bit
            if label.pending:
                entered = rules.zones & rules.gates[arc]
                due = label.pending & (rules.prefixes | entered | rules.behind[rules.stage[onward]])
                if due:
                    new.pending, paid = _pay(rules, label.pending, due, wide(arc), wide(label.depth))
                    weight += paid
            new.weight, new.node, new.arc, new.parent = weight, onward, arc, at
            new.sibling, new.beaten = node.latest, 0
            if weight + node.potential < limit and (node.latest < 0 or _admit(rules, labels, stored)):
                node.latest = stored
                if not new.seen:
                    node.enough = min(node.enough, weight + _at_stake(rules.tolls, new.pending))
                size, stored = push(keys, items, size, weight + node.potential, stored), stored + 1
    for i in range(stored):
        nodes[labels[i].node].latest, nodes[labels[i].node].enough = -1, np.inf
    made[0] += stored
    return limit, found


@inner
def _watch_repeats(memory: Memory, last: int, watched: Ints, count: int) -> int:
    """Watch the nodes that a walk enters twice, and return how many are watched now."""
    labels, nodes, label = memory.labels, memory.nodes, last
    while label:
        node = nodes[labels[label].node]
        if node.latest >= 0 and not node.bit and count < len(watched):
            node.bit, watched[count], count = 1 << count, labels[label].node, count + 1
        node.latest, label = 0, wide(labels[label].parent)
    label = last
    while label:
        nodes[labels[label].node].latest, label = -1, wide(labels[label].parent)
    return count


@inner
def _unwatch(memory: Memory, watched: Ints) -> None:
    for node in watched:
        memory.nodes[node].bit = 0


@inner
def lightest_route(
    graph: Graph, trip: Trip, rules: Tolls, guide: Guide, memory: Memory, limit: float, watch: Watch
) -> tuple[float, int]:
    """A weight that no simple route is below, up to `limit`; and the last label of a walk that has it.

    In place of a label it gives NO_WALK or OUT_OF_LABELS.

    A walk may loop to pass a gate. The nodes that it repeats are then watched, and the search is made again
    (decremental state-space relaxation). Once that takes too many labels, the walk before it stands.
    """
    count, before, room, is_last = wide(0), wide(0), len(memory.labels), not rules.every
    while True:
        least, last = _lightest_walk(graph, trip, rules, guide, memory, limit, room)
        if last == OUT_OF_LABELS and room < len(memory.labels):
            _unwatch(memory, watch.nodes[before:count])
            count, room, is_last = before, len(memory.labels), True
            continue
        if last < 0 or is_last:
            break
        before, count = count, _watch_repeats(memory, last, watch.nodes, count)
        if count == before:
            break
        room = min(room, watch.most_labels)
    _unwatch(memory, watch.nodes[:count])
    return least, last


@inner
def write_key(labels: Records, last: int, shipment: int, key: Ints) -> int:
    """Write the key of the walk that ends in a label, and return its length; 0 if it does not fit."""
    length = wide(labels[last].depth + 1)
    if length > len(key):
        return wide(0)
    key[0], label = shipment, last
    for at in range(length - 1, 0, -1):
        key[at], label = labels[label].arc, wide(labels[label].parent)
    return length
