"""Scenarios from and to networkx graphs."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings, quoted, suggestion
from paretorisk.io.descriptions import link_columns
from paretorisk.io.graph_descriptions import descriptions_of
from paretorisk.io.graph_edges import links_of, position_of
from paretorisk.io.layout import NODE_PARTS
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.scenario import Link, Loading, MaterialCost, Risk, Scenario, Shipment

if TYPE_CHECKING:
    import networkx as nx

_SETTINGS = ("name", "loading", "units", "crs", "outlines", "populations")
_DESCRIPTIONS = ("region_names", "sites", "period", "assumptions", "credits", "note_kinds")
_OPTIONAL = ("load_cost", "two_way", "closed_to", "load_risk", "truck_risk", "material_costs")
_NAMES = ("id", "origin", "destination", "region", "material")
_ORDER = "row_order"
"""The graph's note of the order of the scenario's tables, which a graph does not keep by itself."""


def to_networkx(scenario: Scenario | StrPath) -> "nx.MultiDiGraph[str]":
    """A scenario as a graph on which networkx's algorithms follow the roads' directions.

    Each link is an edge, keyed by its id; a two-way link is two edges, told apart by `reverse`, and
    removing one makes it one-way. Edges have the attributes that `from_networkx` reads, and nodes have `x`,
    `y` and `name` where known. The graph's own attributes hold the shipments and settings, so
    `from_networkx(to_networkx(s)) == s`.
    """
    import networkx as nx

    scenario = as_scenario(scenario)
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_nodes_from(scenario.nodes)
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in scenario.coordinates.items())
    for column, part in NODE_PARTS.items():
        graph.add_nodes_from((node, {column.name: text}) for node, text in getattr(scenario, part).items())
    edges: dict[str, dict[str, Any]] = {
        link.id: {**_fields(link, "source", "target"), "risks": [], "material_costs": []}
        for link in scenario.links
    }
    for table in ("risks", "material_costs"):
        for record in getattr(scenario, table):
            edges[record.link][table].append(_fields(record, "link"))
    for column, values in link_columns(scenario).items():
        for link_id in values.keys() & edges.keys():
            edges[link_id][column.name] = values[link_id]
    for link in scenario.links:
        has_twin = link.two_way and link.source != link.target
        for reverse in (False, True) if has_twin else (False,):
            step = -1 if reverse else 1
            data = edges[link.id] | ({"reverse": reverse} if has_twin else {})
            if link.id in scenario.shapes:
                data["shape"] = scenario.shapes[link.id][::step]
            tail, head = (link.source, link.target)[::step]
            graph.add_edge(tail, head, link.id, **data)
    settings = {key: getattr(scenario, key) for key in _SETTINGS}
    settings |= {key: getattr(scenario, key) for key in _DESCRIPTIONS if getattr(scenario, key)}
    graph.graph.update({key: dict(v) if isinstance(v, Mapping) else v for key, v in settings.items()})
    graph.graph["shipments"] = list(scenario.shipments)
    graph.graph[_ORDER] = {
        table: [record[0] for record in getattr(scenario, table)]
        for table in ("links", "risks", "material_costs")
    }
    return graph


def _fields(record: Any, *without: str) -> dict[str, Any]:
    return {field: value for field, value in record._asdict().items() if field not in without}


def from_networkx(
    graph: "nx.Graph[Any]",
    shipments: Iterable[Shipment | Mapping[str, Any]] | None = None,
    *,
    truck_cost: str = "truck_cost",
    loading: Loading | None = None,
    name: str | None = None,
) -> Scenario:
    """A scenario from a Graph, DiGraph, MultiGraph or MultiDiGraph. Undirected edges are two-way links.

    Nodes, regions and ids become text with `str`. A node's position is its `x` and `y`, or its `pos`,
    and it may have a `name` and `arms`. The graph may have `region_names`, `sites`, `period`,
    `assumptions`, `credits` and `note_kinds`. An edge needs a cost per truck, and may have:

    - `id`: by default "from-to", and "from-to-key" for parallel edges;
    - `load_cost`, `two_way`, and `closed_to` (materials, as a collection or joined by "|");
    - `load_risk` and `truck_risk`: each a mapping from region to risk, for all materials;
    - `risks`: mappings with `region`, `load_risk`, `truck_risk` and `material`, as the rows of risk.csv;
    - `material_costs`: mappings with `material`, `truck_cost` and `load_cost`;
    - `shape`: its course, as (x, y) pairs;
    - `name`, `length_km`, `road_class`, `minor`, `notes` and the other columns that describe a link.

    Args:
        graph: The roads.
        shipments: Each a `Shipment`, or a mapping of its fields. By default `graph.graph["shipments"]`.
        truck_cost: The edge attribute that holds the cost per truck, such as "length" or "weight".
        loading: By default `graph.graph["loading"]`, or "split".
        name: By default the graph's name.

    Raises:
        InputError: Listing everything that keeps the graph from being a valid scenario.
    """
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"from_networkx needs a networkx graph, not {quoted(graph)}")
    findings = Findings()
    roads = _EdgeTables(truck_cost, findings)
    for source, target, data in links_of(graph, findings):
        roads.add(source, target, data)
    roads.doubt_misspellings()
    given = graph.graph.get("shipments", ()) if shipments is None else shipments
    loads = [_shipment(item, row, findings) for row, item in enumerate(given, 1)]
    described = descriptions_of(graph, roads.edges, findings)
    findings.settle()
    settings = {key: graph.graph[key] for key in _SETTINGS if graph.graph.get(key) is not None}
    settings |= {key: value for key, value in (("loading", loading), ("name", name)) if value is not None}
    if "crs" in settings:
        settings["crs"] = str(settings["crs"])  # OSMnx keeps a pyproj object there.
    order = graph.graph.get(_ORDER, {})
    tables: dict[str, Any] = {
        table: _in_order(records, order.get(table, ())) for table, records in roads.tables.items()
    }
    places = {str(node): place for node, data in graph.nodes(data=True) if (place := position_of(data))}
    shipped = [shipment for shipment in loads if shipment]
    return as_scenario(
        Scenario(
            **tables, shipments=shipped, coordinates=places, shapes=roads.shapes, **settings, **described
        )
    )


class _EdgeTables:
    """The tables that a graph's edges make."""

    def __init__(self, cost: str, findings: Findings) -> None:
        self._cost, self._findings = cost, findings
        self._attributes: set[str] = set()
        self.tables: dict[str, list[Any]] = {"links": [], "risks": [], "material_costs": []}
        self.shapes: dict[str, Any] = {}
        self.edges: dict[str, Mapping[str, Any]] = {}

    def add(self, source: str, target: str, data: Mapping[str, Any]) -> None:
        """Take in one edge."""
        self._attributes.update(map(str, data))
        self.edges[data["id"]] = data
        try:
            self._add(source, target, data)
        except (TypeError, ValueError) as error:
            self._findings.error(f"edge ({quoted(source)}, {quoted(target)}): {error}", "graph", kind="edges")

    def _add(self, source: str, target: str, data: Mapping[str, Any]) -> None:
        if self._cost not in data:
            raise ValueError(
                f"it has no {self._cost!r}; name the attribute that holds the cost with truck_cost="
            )
        link, closed = data["id"], data.get("closed_to") or ()
        materials = filter(None, map(str.strip, closed.split("|"))) if isinstance(closed, str) else closed
        costs = data[self._cost], data.get("load_cost", 0.0)
        self.tables["links"].append(Link(link, source, target, *costs, data["two_way"], frozenset(materials)))
        by_region: dict[str, dict[str, float]] = {}
        for field in ("load_risk", "truck_risk"):
            if not isinstance(data.get(field, {}), Mapping):
                raise ValueError(f"{field} must map regions to risks, as in {{'centre': 0.2}}")
            for region, risk in data.get(field, {}).items():
                by_region.setdefault(str(region), {})[field] = risk
        rows = [*({"region": region, **risks} for region, risks in by_region.items()), *data.get("risks", ())]
        self.tables["risks"] += [_record(Risk, row, link=link) for row in rows]
        self.tables["material_costs"] += [
            _record(MaterialCost, r, link=link) for r in data.get("material_costs", ())
        ]
        if "shape" in data:
            self.shapes[link] = tuple(map(tuple, data["shape"]))

    def doubt_misspellings(self) -> None:
        """An attribute that is nearly one of ours would be ignored without a sign."""
        absent = [name for name in (*_OPTIONAL, "risks") if name not in self._attributes]
        for name in sorted(self._attributes - {*_OPTIONAL, "risks", "truck_cost", self._cost}):
            if hint := suggestion(name, absent):
                self._findings.doubt(f"the edge attribute {quoted(name)} is ignored{hint}", "graph")


def _record(kind: Any, fields: object, **more: str) -> Any:
    """A record from one of its kind or from a mapping of its fields, with names turned into text."""
    given = fields._asdict() if isinstance(fields, kind) else fields
    if not isinstance(given, Mapping):
        raise ValueError(f"expected a {kind.__name__} or a mapping of its fields, not {quoted(fields)}")
    given = {**given, **more}
    for field in given.keys() - set(kind._fields):
        raise ValueError(
            f"a {kind.__name__} has no field {quoted(field)}{suggestion(str(field), kind._fields)}"
        )
    for field in kind._fields:
        if field not in given and field not in kind._field_defaults:
            raise ValueError(f"a {kind.__name__} needs the field {field!r}")
    return kind(**{f: str(v) if f in _NAMES and v is not None else v for f, v in given.items()})


def _shipment(item: object, row: int, findings: Findings) -> Shipment | None:
    try:
        shipment: Shipment = _record(Shipment, item)
    except ValueError as error:
        findings.error(str(error), "shipments", row, kind="fields")
        return None
    return shipment


def _in_order(records: list[Any], links: Iterable[str]) -> list[Any]:
    """Records in the order in which `links` names their links. Those added since come last."""
    turns: dict[str, list[int]] = {}
    for turn, link in reversed(list(enumerate(links))):
        turns.setdefault(link, []).append(turn)
    ranks = [turns[record[0]].pop() if turns.get(record[0]) else float("inf") for record in records]
    return [records[i] for i in sorted(range(len(records)), key=ranks.__getitem__)]
