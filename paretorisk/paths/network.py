"""A scenario as arrays. A two-way link becomes two arcs; materials with the same data share a layer."""

from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paretorisk.errors import InputError
from paretorisk.paths.arrays import Floats, Ints, floats, ints, offsets, spans
from paretorisk.paths.chains import Chains, chains_of
from paretorisk.plan import Route
from paretorisk.scenario import ALL_MATERIALS, Scenario, Shipment

TRUCK_COST, LOAD_COST, TRUCK_RISK, LOAD_RISK = range(4)
COSTS, RISKS = slice(0, 2), slice(2, 4)
PER_TRUCK, PER_LOAD = slice(0, 4, 2), slice(1, 4, 2)
"""The columns of rates, and their pairs: per truck then per load, and cost then risk."""

RouteKey = bytes
"""A route as int32: its shipment's index, then its arcs. Cheap to hash, compare and send to a worker."""


def route_key(shipment: int, arcs: Ints) -> RouteKey:
    """The key of a route."""
    return np.int32(shipment).tobytes() + arcs.tobytes()


class Graph(NamedTuple):
    """Arcs sorted by tail; `arriving` lists them again by head."""

    first: Ints
    tail: Ints
    head: Ints
    first_arriving: Ints
    arriving: Ints


def graph_of(tail: Ints, head: Ints, nodes: int) -> Graph:
    """The graph of arcs that are sorted by tail."""
    arriving = ints(np.argsort(head, kind="stable"))
    return Graph(offsets(tail, nodes), tail, head, offsets(head, nodes), arriving)


class Exposure(NamedTuple):
    """The risk that each owner (an arc of a layer, or a route) puts on regions, per truck and per unit."""

    first: Ints
    region: Ints
    truck: Floats
    load: Floats


class Network:
    """The arrays of a scenario, for its own shipments or for the given ones.

    Attributes:
        rates: By layer, arc, and TRUCK_COST to LOAD_RISK; the risks are summed over regions.
        barrier: By layer and arc: infinity where the arc is closed, else zero.
        exposure: Its owners are layer * arcs + arc.
        link: By arc, a number that it shares only with the arc back along the same road.
        caps: By region, the most risk that a plan may put on it.
        convoy: By shipment, how many of its trucks drive as one. To the core, they are one truck.
    """

    def __init__(self, scenario: Scenario, shipments: Sequence[Shipment] | None = None) -> None:
        self.shipments, self.loading = shipments or scenario.shipments, scenario.loading
        self.nodes, self.regions = len(scenario.nodes), max(1, len(scenario.regions))
        self.region_ids = scenario.regions
        self._link_index = {link.id: i for i, link in enumerate(scenario.links)}
        self._shipment_index = {shipment.id: k for k, shipment in enumerate(self.shipments)}
        node_index = {node: i for i, node in enumerate(scenario.nodes)}
        self._lay_arcs(scenario, node_index)
        self.origin = ints([node_index[shipment.origin] for shipment in self.shipments])
        self.destination = ints([node_index[shipment.destination] for shipment in self.shipments])

        named = {risk.material for risk in scenario.risks} | {c.material for c in scenario.material_costs}
        named.update(*(link.closed_to for link in scenario.links))
        carried = [s.material if s.material in named else "" for s in self.shipments]
        self.materials = list(dict.fromkeys(carried))
        self.layer = ints([self.materials.index(material) for material in carried])
        self.rates = np.zeros((len(self.materials), self.arcs, 4))
        self.barrier = np.zeros((len(self.materials), self.arcs))
        self._lay_costs(scenario)
        self._lay_risks(scenario)
        self.caps = np.full(self.regions, np.inf)
        self.single_route, self.convoy = False, np.ones(len(self.shipments))

    def keep_together(self) -> None:
        """Give each shipment a single route. Its least fleet is then best, and can be loaded alike."""
        self.single_route, self.loading = True, "equal"
        self.convoy = floats([shipment.min_trucks for shipment in self.shipments])

    def _lay_arcs(self, scenario: Scenario, node_index: dict[str, int]) -> None:
        links = scenario.links
        source = ints([node_index[link.source] for link in links])
        target = ints([node_index[link.target] for link in links])
        forward = np.flatnonzero(source != target)
        backward = forward[np.array([link.two_way for link in links], dtype=bool)[forward]]
        tail = np.concatenate((source[forward], target[backward]))
        order = np.argsort(tail, kind="stable")
        head = np.concatenate((target[forward], source[backward]))[order]
        self.link = ints(np.concatenate((forward, backward))[order])
        self.arcs = len(order)
        self.graph = graph_of(ints(tail[order]), ints(head), self.nodes)
        self._link_ids = np.array([link.id for link in links], dtype=object)[self.link]
        self._first_link = ints(np.arange(self.arcs + 1))

    def _lay_costs(self, scenario: Scenario) -> None:
        links = scenario.links
        general = floats([(link.truck_cost, link.load_cost) for link in links])
        for layer, material in enumerate(self.materials):
            costs = general.copy()
            for cost in scenario.material_costs:
                if cost.material == material:
                    costs[self._link_index[cost.link]] = cost.truck_cost, cost.load_cost
            self.rates[layer, :, COSTS] = costs[self.link]
            closed = [material in link.closed_to or ALL_MATERIALS in link.closed_to for link in links]
            self.barrier[layer, np.array(closed)[self.link]] = np.inf

    def _lay_risks(self, scenario: Scenario) -> None:
        risks = scenario.risks
        region_index = {region: q for q, region in enumerate(scenario.regions)}
        layer_index = {material: layer for layer, material in enumerate(self.materials)} | {"": -1}
        link = np.array([self._link_index[risk.link] for risk in risks], dtype=np.int64)
        cell = link * self.regions + ints([region_index[risk.region] for risk in risks])
        layer_of = ints([layer_index.get(risk.material, -2) for risk in risks])
        truck, load = floats([r.truck_risk for r in risks]), floats([r.load_risk for r in risks])
        parts = []
        for layer in range(len(self.materials)):
            rows = ((layer_of == layer) | (layer_of == -1)) & ((truck > 0) | (load > 0))
            cells, merged = np.unique(cell[rows], return_inverse=True)
            first = offsets(cells // self.regions, len(scenario.links))
            picked = spans(first[self.link], first[self.link + 1])
            arc = np.arange(self.arcs).repeat(np.diff(first)[self.link])
            sums = [np.bincount(merged, part[rows], len(cells))[picked] for part in (truck, load)]
            self.rates[layer, :, TRUCK_RISK] = np.bincount(arc, sums[0], self.arcs)
            self.rates[layer, :, LOAD_RISK] = np.bincount(arc, sums[1], self.arcs)
            parts.append((arc + layer * self.arcs, cells[picked] % self.regions, *sums))
        owner, region, truck, load = map(np.concatenate, zip(*parts, strict=True))
        first = offsets(owner, len(self.materials) * self.arcs)
        self.exposure = Exposure(first, ints(region), floats(truck), floats(load))

    def reduced(self) -> "Network":
        """A smaller network that gives these shipments the same routes, with the same costs and risks."""
        is_site = np.zeros(self.nodes, dtype=bool)
        is_site[self.origin] = is_site[self.destination] = True
        is_open = np.asarray((self.barrier == 0).any(axis=0))
        chains = chains_of(self.graph.tail, self.graph.head, is_open, is_site)
        if not len(chains.tail):
            return self
        kept = is_site.copy()
        kept[chains.tail] = kept[chains.head] = True
        number, starts = ints(kept.cumsum() - 1), chains.first[:-1]
        small = copy(self)
        small.nodes, small.arcs = int(kept.sum()), len(chains.tail)
        small.graph = graph_of(number[chains.tail], number[chains.head], small.nodes)
        small.origin, small.destination = number[self.origin], number[self.destination]
        small.link = np.minimum.reduceat(self.link[chains.arcs], starts)
        small.rates = floats(np.add.reduceat(self.rates[:, chains.arcs], starts, axis=1))
        small.barrier = floats(np.add.reduceat(self.barrier[:, chains.arcs], starts, axis=1))
        small.exposure = self._exposure_of(chains)
        small._link_ids, small._first_link = self._link_ids[chains.arcs], chains.first
        return small

    def _exposure_of(self, chains: Chains) -> Exposure:
        old, layers, count = self.exposure, np.arange(len(self.materials))[:, None], len(chains.tail)
        arcs = (layers * self.arcs + chains.arcs).ravel()
        owners = (layers * count + np.arange(count).repeat(np.diff(chains.first))).ravel()
        cells = spans(old.first[arcs], old.first[arcs + 1])
        pairs = owners.repeat(np.diff(old.first)[arcs]) * self.regions + old.region[cells]
        pairs, merged = np.unique(pairs, return_inverse=True)
        sums = (floats(np.bincount(merged, part[cells])) for part in (old.truck, old.load))
        return Exposure(
            offsets(pairs // self.regions, len(layers) * count), ints(pairs % self.regions), *sums
        )

    def links_by_arc(self) -> list[list[str]]:
        """The ids of each arc's links, in driving order."""
        return [self._link_ids[start:end].tolist() for start, end in pairwise(self._first_link.tolist())]

    def route_of(self, key: RouteKey) -> Route:
        """A key in the scenario's own ids."""
        numbers = np.frombuffer(key, dtype=np.int32)
        links = spans(self._first_link[numbers[1:]], self._first_link[numbers[1:] + 1])
        return Route(self.shipments[numbers[0]].id, tuple(self._link_ids[links].tolist()))

    def key_of(self, route: Route) -> RouteKey:
        """The key of a saved route. Raises `InputError` unless its shipment may drive it."""
        shipment = self._shipment_index.get(route.shipment)
        refusal = InputError(
            f"a saved route of shipment {route.shipment!r} cannot be driven in this scenario"
        )
        if shipment is None:
            raise refusal
        first, head, first_link = self.graph.first.data, self.graph.head.data, self._first_link.data
        nodes, arcs, driven = [int(self.origin[shipment])], [], list[str]()
        while len(driven) < len(route.links):
            for arc in range(first[nodes[-1]], first[nodes[-1] + 1]):
                if self._link_ids[first_link[arc]] == route.links[len(driven)]:
                    break
            else:
                raise refusal
            arcs.append(arc)
            nodes.append(head[arc])
            driven += self._link_ids[first_link[arc] : first_link[arc + 1]].tolist()
        closed = self.barrier[self.layer[shipment], arcs].any()
        arrives = nodes[-1] == self.destination[shipment] and driven == list(route.links)
        if closed or not arrives or len(set(nodes)) < len(nodes):
            raise refusal
        return route_key(shipment, ints(arcs))
