"""Positions for a network that has none, such that nodes few links apart lie close together."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.scenario import Point, Scenario

SMALL = 150
"""Up to this many nodes, all pairs are measured and the drawing is refined. That takes under a second."""

PIVOTS = 40
"""A large network is placed by its distances to this many well-spread nodes."""

BOW = 0.15
"""How far a parallel link bows out, as a share of its length."""


def _hops(scenario: Scenario) -> Floats:
    """Links from each node (rows) to each pivot (columns). In a small network every node is a pivot."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    index = {node: i for i, node in enumerate(scenario.nodes)}
    ends = np.array([(index[link.source], index[link.target]) for link in scenario.links], dtype=np.int32)
    graph = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(len(index),) * 2).tocsr()
    rows: list[Floats] = []
    nearest = np.full(len(index), np.inf)
    for turn in range(len(index) if len(index) <= SMALL else PIVOTS):
        pivot = turn if len(index) <= SMALL else int(nearest.argmax())
        rows.append(dijkstra(graph, False, [pivot])[0])
        # Islands are not sought out: many small ones would use up all the pivots.
        nearest = np.minimum(nearest, np.nan_to_num(rows[-1], posinf=0))
    hops = np.array(rows).T
    return np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1)


def schematic_positions(scenario: Scenario) -> dict[str, Point]:
    """A position for every node, by classical scaling of the distances to the pivots."""
    hops = _hops(scenario)
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    places = np.zeros((len(hops), 2))
    places[:, : len(strengths)] = (directions * np.sqrt(strengths))[:, :2]
    if len(hops) <= SMALL:
        import networkx as nx

        # Nodes that play the same part land on one spot, and need a nudge to come apart.
        start = places + np.random.default_rng(0).normal(0, 0.05, places.shape)
        distances = {i: dict(enumerate(row)) for i, row in enumerate(hops.tolist())}
        refined = nx.kamada_kawai_layout(nx.empty_graph(len(hops)), distances, dict(enumerate(start)))
        places = np.array([refined[i] for i in range(len(hops))])
    return {node: (x, y) for node, (x, y) in zip(scenario.nodes, places.tolist(), strict=True)}


def schematic_lines(scenario: Scenario, positions: Mapping[str, Point]) -> list[list[Point]]:
    """A line for each link. Parallel links bow out to alternate sides, so that each can be seen."""
    seen: Counter[tuple[str, str]] = Counter()
    lines = []
    for link in scenario.links:
        ends = (min(link.source, link.target), max(link.source, link.target)) if link.two_way else link[1:3]
        turn = seen[ends]
        seen[ends] += 1
        start, end = (complex(*positions[node]) for node in ends)
        steps = np.linspace(0, 1, 13 if turn else 2)
        bow = BOW * ((turn + 1) // 2) * (-1) ** turn * 4 * steps * (1 - steps)
        lines.append([(z.real, z.imag) for z in (start + (end - start) * (steps + 1j * bow)).tolist()])
    return lines
