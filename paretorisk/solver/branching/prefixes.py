"""Counts of the trucks whose route starts with given arcs. A whole route is one such prefix."""

import math
from collections.abc import Iterator, Sequence

Arcs = tuple[int, ...]


def fractional_prefixes(routes: Sequence[tuple[Arcs, float]], within: float) -> Iterator[tuple[Arcs, float]]:
    """The prefixes at which one shipment's routes part, with their trucks, where those are not whole.

    Each comes before those that go on from it. The empty one is the shipment's whole fleet.
    """
    groups = [(0, list(routes))]
    while groups:
        depth, group = groups.pop()
        trucks = math.fsum(count for _, count in group)
        if abs(trucks - round(trucks)) > within:
            yield group[0][0][:depth], trucks
        if len(group) > 1:
            while len({arcs[depth] for arcs, _ in group}) == 1:
                depth += 1
            for arc in dict.fromkeys(arcs[depth] for arcs, _ in group):
                groups.append((depth + 1, [route for route in group if route[0][depth] == arc]))
