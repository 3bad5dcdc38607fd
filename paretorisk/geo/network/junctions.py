"""Where lines meet: nodes for roads that name none, and lines turned to match the nodes that others name."""

from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Indices, RoadLinks, objects, tips
from paretorisk.geo.network.cutting import in_pieces
from paretorisk.geo.network.snapping import adjacency
from paretorisk.wording import count

WELL_JOINED = 0.8
"""A real network has a few islands, but nearly all of its links hang together."""

SAME_NODE = 100.0
"""Lines that name one node should end within this many metres of each other."""


def _distinct(xy: Floats) -> tuple[Floats, Indices]:
    """The distinct points, and which of them each row is."""
    points, inverse = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    return np.column_stack([points.real, points.imag]), inverse


def _cut_at_junctions(roads: RoadLinks, distance: float, every_shared_vertex: bool) -> RoadLinks:
    parts, owner = shapely.get_parts(roads.lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    is_end = (np.diff(part, prepend=-1) != 0) | (np.diff(part, append=-1) != 0)
    point = _distinct(xy)[1]
    cut = np.zeros(len(xy), bool)
    if every_shared_vertex:
        cut = np.bincount(point)[point] > 1
    gap, nearest = cKDTree(xy[is_end]).query(xy, distance_upper_bound=np.nextafter(distance, np.inf) + 1e-9)
    near = np.flatnonzero(np.isfinite(gap))
    nearest = np.asarray(nearest)
    cut[near] |= part[is_end][nearest[near]] != part[near]
    # A line may also end on itself, as a loop on a stem does.
    cut |= np.isin(point, point[is_end])
    cut &= ~is_end
    if not cut.any() and len(parts) == len(roads):
        return replace(roads, lines=parts)
    # A cut vertex appears twice: it closes one piece and opens the next.
    vertex = np.repeat(np.arange(len(xy)), 1 + cut)
    opens = (np.diff(vertex, prepend=-1) == 0) | (np.diff(part[vertex], prepend=-1) != 0)
    lines = np.asarray(shapely.linestrings(xy[vertex], indices=np.cumsum(opens) - 1))
    return in_pieces(roads, owner[part[vertex[opens]]], lines)


def joined_at_ends(roads: RoadLinks, distance: float, at_vertices: bool, report: BuildReport) -> RoadLinks:
    """Give nodes to lines that end within `distance` metres of another's end or vertex.

    Lines that merely cross may be a bridge. Only `at_vertices` is a shared vertex always a junction.
    """
    whole = len(roads)
    roads = _cut_at_junctions(roads, distance, at_vertices)
    points, point = _distinct(tips(roads.lines).reshape(-1, 2))
    close = cKDTree(points).query_pairs(distance, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(close)), close.T), shape=(len(points), len(points)))
    numbers: dict[int, int] = {}
    clusters = connected_components(graph, directed=False)[1][point].tolist()
    names = objects(f"n{numbers.setdefault(cluster, len(numbers) + 1)}" for cluster in clusters)
    cuts = f", and cut into {count(len(roads), 'link')} at junctions" if len(roads) > whole else ""
    report.note(f"The roads name no nodes, so lines are joined where their ends meet{cuts}.")
    roads = replace(roads, sources=names[::2], targets=names[1::2])
    parts, part = connected_components(adjacency(roads), directed=False)
    if (largest := np.bincount(part[roads.nodes.ends[:, 0]]).max() / len(roads)) < WELL_JOINED:
        report.warn(
            f"{roads.file}: the lines form {parts:,} separate networks, the largest with {largest:.0%} of "
            "the links; if they should meet, split them at junctions, or raise --join-distance"
        )
    return roads


def turned_to_nodes(
    roads: RoadLinks, known: dict[str, tuple[float, float]], report: BuildReport
) -> RoadLinks:
    """Reverse the lines that were drawn from their `to` node to their `from` node."""
    ends, xy = roads.nodes.ends, tips(roads.lines)
    where = _agreed_positions(ends, xy, len(roads.nodes.ids))
    for node, position in known.items():
        if node in roads.nodes.index_of:
            where[roads.nodes.index_of[node]] = position
    gaps = np.nan_to_num(np.linalg.norm([xy - where[ends], xy[:, ::-1] - where[ends]], axis=3))
    backwards = gaps[1].sum(axis=1) < gaps[0].sum(axis=1)
    lines = roads.lines.copy()
    lines[backwards] = shapely.reverse(lines[backwards])
    roads = replace(roads, lines=lines)
    apart = np.linalg.norm(tips(lines) - roads.positions[ends], axis=2) > SAME_NODE
    if apart.any():
        nodes = [roads.nodes.ids[node] for node in np.unique(ends[apart])]
        report.warn(
            f"{roads.file}: lines that name the same node end over {SAME_NODE:g} m apart, at "
            f"{count(len(nodes), 'node')} ({examples(nodes)}); are `from` and `to` the right fields?"
        )
    return roads


def _agreed_positions(ends: Indices, xy: Floats, nodes: int) -> Floats:
    """For each node, the one point at which most of its lines end; NaN in case of a tie."""
    points, point = _distinct(xy.reshape(-1, 2).round())
    voters, choices = np.repeat(ends, 2, axis=1).ravel(), np.tile(point.reshape(-1, 2), 2).ravel()
    ballots, votes = np.unique(voters * len(points) + choices, return_counts=True)
    node, choice = np.divmod(ballots, len(points))
    most = np.zeros(nodes, np.int64)
    np.maximum.at(most, node, votes)
    wins = votes == most[node]
    wins &= np.bincount(node[wins], minlength=nodes)[node] == 1
    where = np.full((nodes, 2), np.nan)
    where[node[wins]] = points[choice[wins]]
    return where
