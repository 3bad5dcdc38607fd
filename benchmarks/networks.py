"""Seeded road-like scenarios of any size, and further sets of shipments for any network."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import KDTree

from benchmarks.arcs import Floats, Ints, arcs_by_material
from paretorisk.analysis.degrees import KM_PER_DEGREE
from paretorisk.scenario import Link, Loading, Risk, Scenario, Shipment

LINKS_PER_NODE = 1.45
"""Between a real city's 1.3 and a full grid's 2."""

ARTERIAL_EVERY = 8
"""Blocks between main roads, which are unbroken and cheaper to drive."""

CAPACITY = 20.0
ATTEMPTS = 20


def _streets(links: int, rng: np.random.Generator) -> tuple[Floats, Ints, Floats]:
    """Positions on a jittered grid, the ends of a connected choice of its edges, and which are main roads."""
    side = max(4, round(math.sqrt(links / LINKS_PER_NODE)))
    grid = np.arange(side * side).reshape(side, side)
    positions = np.column_stack(np.divmod(grid.ravel(), side)) + rng.uniform(-0.35, 0.35, (side * side, 2))
    ends = np.vstack([np.column_stack([g[:, :-1].ravel(), g[:, 1:].ravel()]) for g in (grid, grid.T)])
    main = np.tile(np.repeat(np.arange(side) % ARTERIAL_EVERY == side // 2 % ARTERIAL_EVERY, side - 1), 2)
    priority = rng.uniform(2, 3, len(ends)) - main
    tree = minimum_spanning_tree(csr_array((priority, tuple(ends.T)), (side * side, side * side)))
    priority[np.isin(priority, tree.data)] = 0
    kept = np.sort(np.argsort(priority, kind="stable")[: max(links, side * side - 1)])
    return positions / side, ends[kept], main[kept]


def _density(points: Floats, rng: np.random.Generator) -> Floats:
    """Residents: a large centre and a dozen smaller ones in thin countryside, rough from block to block."""
    centres = np.vstack([[0.5, 0.5], rng.random((12, 2))])
    widths = np.append(0.18, rng.uniform(0.03, 0.1, 12))
    closeness = np.exp(-np.square(points[:, None] - centres).sum(axis=2) / (2 * widths**2))
    return (0.05 + closeness.sum(axis=1)) * rng.lognormal(0, 0.5, len(points))


def _risks(middles: Floats, exposure: Floats, regions: int, rng: np.random.Generator) -> list[Risk]:
    """A link's risk falls on the nearest region, and near a border on its neighbours too."""
    distances, nearest = KDTree(rng.random((regions, 2))).query(middles, k=min(3, regions))
    distances, nearest = distances.reshape(len(middles), -1), nearest.reshape(len(middles), -1)
    shares = np.maximum(0, 1 - (distances - distances[:, :1]) * math.sqrt(regions) / 0.3)
    risks = exposure[:, None] * shares / shares.sum(axis=1, keepdims=True)
    return [Risk(f"l{i}", f"r{nearest[i, k]}", float(risks[i, k])) for i, k in np.argwhere(shares > 0)]


def _shipments(positions: Floats, count: int, rng: np.random.Generator) -> list[Shipment]:
    """Trips across at least a third of the map, of two to seven trucks."""
    shipments: list[Shipment] = []
    while len(shipments) < count:
        origin, destination = rng.integers(len(positions), size=2)
        if math.dist(positions[origin], positions[destination]) > 1 / 3:
            amount = float(rng.integers(30, 141))
            shipments.append(
                Shipment(f"s{len(shipments)}", f"n{origin}", f"n{destination}", amount, CAPACITY)
            )
    return shipments


def road_scenario(
    links: int, shipments: int, *, regions: int | None = None, loading: Loading = "split", seed: int = 0
) -> Scenario:
    """A town of two-way streets, 30 km across. `regions` is by default the square root of `links`."""
    rng = np.random.default_rng(seed)
    positions, ends, main = _streets(links, rng)
    kilometres = 30 * np.linalg.norm(positions[ends[:, 0]] - positions[ends[:, 1]], axis=1)
    costs = kilometres * np.where(main, 1.0, rng.uniform(1.3, 1.9, len(ends)))
    middles = positions[ends].mean(axis=1)
    return Scenario(
        [
            Link(f"l{i}", f"n{source}", f"n{target}", cost, cost / 160, two_way=True)
            for i, ((source, target), cost) in enumerate(zip(ends.tolist(), costs.tolist(), strict=True))
        ],
        _risks(middles, 1e-4 * kilometres * _density(middles, rng), regions or round(math.sqrt(links)), rng),
        _shipments(positions, shipments, rng),
        loading=loading,
        name=f"generated-{links}x{shipments}",
        coordinates={f"n{i}": (30 * x, 30 * y) for i, (x, y) in enumerate(positions.tolist())},
    )


def gridded_scenario(links: int, shipments: int, regions: int) -> Scenario:
    """Such a town on the equator, with names, lengths, and about `regions` square cells with their outlines.

    A link puts risk on the cells around its middle.
    """
    town, side = road_scenario(links, shipments, regions=1), round(math.sqrt(regions))
    places = {node: (x / KM_PER_DEGREE, y / KM_PER_DEGREE) for node, (x, y) in town.coordinates.items()}
    ends = np.array([(places[link.source], places[link.target]) for link in town.links])
    width = ends.max() / side
    corners = width * np.column_stack(np.divmod(np.arange(side * side), side))
    residents = 100 * _density(corners / ends.max(), np.random.default_rng(0))
    reach = max(width, 0.8 * ends.max() * math.sqrt(LINKS_PER_NODE / links))
    near = KDTree(corners + width / 2).query_ball_point(ends.mean(axis=1), reach)
    ids = [f"{cell:011}" for cell in range(side * side)]
    squares = corners[:, None] + width * np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    lengths = KM_PER_DEGREE * np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    return replace(
        town,
        risks=[
            Risk(link.id, ids[cell], float(1e-6 * km * residents[cell]))
            for link, km, cells in zip(town.links, lengths, near, strict=True)
            for cell in cells
        ],
        crs="EPSG:4326",
        coordinates=places,
        outlines={
            i: {"type": "Polygon", "coordinates": [ring]}
            for i, ring in zip(ids, squares.tolist(), strict=True)
        },
        populations=dict(zip(ids, residents.tolist(), strict=True)),
        lengths={link.id: km for link, km in zip(town.links, lengths.tolist(), strict=True)},
        link_names={link.id: f"Street {i // ARTERIAL_EVERY}" for i, link in enumerate(town.links)},
    )


def with_other_shipments(scenario: Scenario, seed: int) -> Scenario:
    """The same cargoes between other places, each trip about as many links long as the one it replaces."""
    rng, arcs, nodes = np.random.default_rng(seed), arcs_by_material(scenario), scenario.nodes
    shipments = []
    for shipment in scenario.shipments:
        roads = arcs[shipment.material]
        graph = roads.graph(np.ones(len(roads.tails)))[0]
        origin, destination = roads.node_index[shipment.origin], roads.node_index[shipment.destination]
        length = dijkstra(graph, indices=origin)[destination]
        for start in rng.integers(len(nodes), size=ATTEMPTS):
            ends = np.flatnonzero(dijkstra(graph, indices=start) == length)
            if ends.size:
                origin, destination = start, rng.choice(ends)
                break
        shipments.append(shipment._replace(origin=nodes[origin], destination=nodes[destination]))
    return replace(scenario, shipments=shipments, location=None)
