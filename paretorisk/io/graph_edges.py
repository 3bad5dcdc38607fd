"""Which links the edges of a networkx graph stand for."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.values import is_line, is_point

_Edge = tuple[str, str, dict[str, Any]]


def position_of(data: Mapping[str, Any]) -> Any:
    """A node's x and y, or None."""
    if "x" in data and "y" in data:
        return data["x"], data["y"]
    return tuple(data["pos"]) if isinstance(data.get("pos"), Iterable) else None


def _edges(graph: Any, findings: Findings) -> Iterator[_Edge]:
    """Each edge, with its ends as text, its `id` and `two_way` filled in, and its shape running its way."""
    for text, n in Counter(map(str, graph)).items():
        if n > 1:
            findings.error(f"{n} different nodes all read {quoted(text)} as text", "graph", kind="nodes")
    made_up: Counter[str] = Counter()
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    for source, target, *key, attributes in edges:
        data = {"two_way": not graph.is_directed(), **attributes}
        if "id" not in data:
            plain = f"{source}-{target}" + (f"-{key[0]}" if graph.number_of_edges(source, target) > 1 else "")
            made_up[plain] += 1  # Nodes with dashes in their names can make two edges read alike.
            data["id"] = plain if made_up[plain] == 1 else f"{plain}#{made_up[plain]}"
        data["id"] = str(data["id"])
        if not graph.is_directed():
            data.pop("reverse", None)
            if _runs_backwards(data.get("shape"), position_of(graph.nodes[source])):
                source, target = target, source
        yield str(source), str(target), data


def _runs_backwards(shape: Any, start: Any) -> bool:
    """An undirected graph lists an edge's ends in either order."""
    if not (is_line(shape) and is_point(start)):
        return False
    return math.dist(shape[-1][:2], start[:2]) < math.dist(shape[0][:2], start[:2])


def links_of(graph: Any, findings: Findings) -> Iterator[_Edge]:
    """One edge for each link. The halves of a two-way link join, and a half left alone is one-way."""
    halves: dict[tuple[str, frozenset[str]], list[_Edge]] = {}
    for edge in _edges(graph, findings):
        source, target, data = edge
        if isinstance(data.get("reverse"), bool):
            halves.setdefault((data["id"], frozenset((source, target))), []).append(edge)
        else:
            yield edge
    for (link, _), each in halves.items():
        source, target, data = min(each, key=lambda edge: edge[2]["reverse"])
        alike = [{**other, "reverse": None, "shape": None} for _, _, other in each]
        if len(each) == 1:
            yield source, target, {**data, "two_way": False}
        elif data["two_way"] and alike == alike[:1] * 2:
            yield source, target, data
        else:
            cause = f"the two directions of the link {quoted(link)} differ"
            findings.error(f"{cause}; change both, or give them two ids", "graph", kind="directions")
