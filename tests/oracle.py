"""Exact answers for tiny scenarios, from the definition of the problem and sharing no code with the solver.

Every simple route is listed. Optima come from an integer program over that list, and fronts from listing
every plan.
"""

import heapq
import itertools
import math
import warnings
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from paretorisk.scenario import MaterialCost, Scenario

OBJECTIVES = ("cost", "max_risk", "total_risk")

NOISE = 1e-9
"""Values within this share of each other are one value, and a limit passed by no more is met."""

SIZE = 1e3
"""What each objective is scaled to, so that the MILP solver's absolute tolerances are negligible."""

EXACT = {"mip_rel_gap": 0, "mip_abs_gap": 0, "mip_feasibility_tolerance": 1e-8, "presolve": False}


class Path(NamedTuple):
    """A route, with what it adds to the cost and then to each region's risk."""

    links: tuple
    per_truck: np.ndarray
    per_load: np.ndarray


def fewest_trucks(shipment):
    """An amount within a trillionth of whole loads is whole."""
    loads = Fraction(shipment.amount) / Fraction(shipment.capacity)
    return max(1, math.ceil(loads * (1 - Fraction(1, 10**12))))


def open_arcs(scenario, material):
    """(from, to, link) for each way in which the material may drive a link."""
    for link in scenario.links:
        if "*" not in link.closed_to and material not in link.closed_to:
            yield link.source, link.target, link.id
            if link.two_way:
                yield link.target, link.source, link.id


def link_costs(scenario, material):
    """(per truck, per unit carried) by link."""
    costs = {link.id: (link.truck_cost, link.load_cost) for link in scenario.links}
    own = (cost for cost in scenario.material_costs if cost.material == material)
    return costs | {cost.link: (cost.truck_cost, cost.load_cost) for cost in own}


def risk_rows(scenario, material):
    return [risk for risk in scenario.risks if risk.material in ("", material)]


def all_paths(scenario, shipment):
    """Every simple route that is open to the shipment."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([shipment.origin, shipment.destination])
    graph.add_edges_from((*arc, {}) for arc in open_arcs(scenario, shipment.material))
    column = {region: 1 + i for i, region in enumerate(sorted({risk.region for risk in scenario.risks}))}
    effects = defaultdict(lambda: np.zeros((2, 1 + len(column))))
    for link, costs in link_costs(scenario, shipment.material).items():
        effects[link][:, 0] = costs
    for risk in risk_rows(scenario, shipment.material):
        effects[risk.link][:, column[risk.region]] += (risk.truck_risk, risk.load_risk)
    paths = []
    for edges in nx.all_simple_edge_paths(graph, shipment.origin, shipment.destination):
        links = tuple(link for _, _, link in edges)
        paths.append(Path(links, *sum((effects[link] for link in links), np.zeros((2, 1 + len(column))))))
    return paths


def as_convoys(scenario):
    """The plans with one route for each shipment, as a scenario in which one truck is a whole fleet."""
    risks, costs, shipments, closed = [], [], [], defaultdict(set)
    for each in scenario.shipments:
        trucks, own = fewest_trucks(each), f"cargo of {each.id}"
        shipments.append(each._replace(capacity=each.amount, material=own, max_trucks=None))
        for link, (per_truck, per_load) in link_costs(scenario, each.material).items():
            costs.append(MaterialCost(link, own, trucks * per_truck, per_load))
        for risk in risk_rows(scenario, each.material):
            risks.append(risk._replace(truck_risk=trucks * risk.truck_risk, material=own))
        for link in scenario.links:
            closed[link.id] |= {own} if link.closed_to & {"*", each.material} else set()
    links = [link._replace(closed_to=frozenset(closed[link.id])) for link in scenario.links]
    regions = [risk._replace(load_risk=0, truck_risk=0) for risk in scenario.risks]
    return Scenario(links, risks + regions, shipments, loading="equal", material_costs=costs)


def _objectives_of(effects):
    """Rows of (cost, risk of each region) as rows of (cost, max_risk, total_risk)."""
    risks = effects[:, 1:]
    return np.column_stack([effects[:, 0], risks.max(axis=1, initial=0), risks.sum(axis=1)])


def _limit_vector(limits):
    return np.array([(limits or {}).get(name, math.inf) for name in OBJECTIVES]) * (1 + NOISE)


def _cap_vector(scenario, caps):
    """`caps` are by region id."""
    regions = sorted({risk.region for risk in scenario.risks})
    return np.array([(caps or {}).get(region, math.inf) for region in regions]) * (1 + NOISE)


class Program:
    """Every plan as an integer program.

    Its columns are each route's trucks, each route's amount in truckloads, the three objectives in units of
    `scale`, and one spare variable.
    """

    def __init__(self, scenario, limits, caps=None):
        listed = [
            (shipment, path) for shipment in scenario.shipments for path in all_paths(scenario, shipment)
        ]
        self.routable = {shipment for shipment, _ in listed} == set(scenario.shipments)
        if not self.routable:
            return
        n = len(listed)
        self.objectives = slice(2 * n, 2 * n + 3)
        self.whole = np.arange(2 * n + 4) < n
        effects = np.array(
            [path.per_truck for _, path in listed] + [path.per_load * s.capacity for s, path in listed]
        )
        largest = _objectives_of(effects).max(axis=0)
        self.scale = np.where(largest > 0, largest, 1) / SIZE
        # A route never needs more trucks than hold the whole amount.
        most = [fewest_trucks(shipment) for shipment, _ in listed]
        self.upper = np.array([*most, *most, *_limit_vector(limits) / self.scale, 1])
        self.rows = []
        self._define_objectives(effects)
        for region, cap in zip(effects[:, 1:].T, _cap_vector(scenario, caps), strict=True):
            if cap < math.inf:
                self._add(region / self.scale[1], -math.inf, cap / self.scale[1])
        for shipment in scenario.shipments:
            self._deliver(shipment, np.array([s == shipment for s, _ in listed], float), scenario.loading)

    def _add(self, route_part, lower, upper, objective=None):
        row = np.concatenate([route_part, np.zeros(4)])
        if objective is not None:
            row[self.objectives.start + objective] = -1
        self.rows.append((row, lower, upper))

    def _define_objectives(self, effects):
        self._add(effects[:, 0] / self.scale[0], 0, 0, objective=0)
        for region in effects[:, 1:].T:
            self._add(region / self.scale[1], -math.inf, 0, objective=1)
        self._add(effects[:, 1:].sum(axis=1) / self.scale[2], 0, 0, objective=2)

    def _deliver(self, shipment, own, loading):
        loads = min(shipment.amount / shipment.capacity, fewest_trucks(shipment))
        self._add(np.concatenate([0 * own, own]), loads, loads)
        self._add(np.concatenate([own, 0 * own]), fewest_trucks(shipment), math.inf)
        if shipment.max_trucks is not None:
            self._add(np.concatenate([own, 0 * own]), 0, shipment.max_trucks)
        for route in np.eye(len(own))[own > 0]:
            if loading == "equal":
                self._add(np.concatenate([-route * loads / fewest_trucks(shipment), route]), 0, 0)
            else:
                self._add(np.concatenate([-route, route]), -math.inf, 0)

    def minimise(self, costs, extra_rows=()):
        """The least `costs` @ columns, or None if there is no plan."""
        matrix, lower, upper = zip(*self.rows, *extra_rows, strict=True)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy hands them to its solver.
            result = milp(
                costs,
                constraints=LinearConstraint(np.array(matrix), lower, upper),
                integrality=self.whole,
                bounds=Bounds(0, self.upper),
                options=dict(EXACT),
            )
        assert result.status in (0, 2), result.message
        return max(0.0, result.fun) if result.status == 0 else None

    def least_multiple(self, corner, at_most):
        """The least s up to `at_most` for which a plan is at most s times `corner`, or None."""
        spare = np.eye(len(self.whole))[-1]
        rows = [(spare, 0, at_most)]
        for k in np.flatnonzero(np.isfinite(corner)):
            row = -spare * corner[k] / self.scale[k]
            row[self.objectives.start + k] = 1
            rows.append((row, -math.inf, 0))
        least = self.minimise(spare * SIZE, rows)
        return None if least is None else least / SIZE


def optimum(scenario, raw_weights, limits=None, caps=None):
    """The least weighted sum of any plan within the limits, or None if there is none. Good to about 1e-7."""
    program = Program(scenario, limits, caps)
    if not program.routable:
        return None
    weights = np.array([raw_weights.get(name, 0) for name in OBJECTIVES]) * program.scale
    unit = weights.max() or 1.0
    costs = np.zeros(len(program.whole))
    costs[program.objectives] = weights / unit
    least = program.minimise(costs)
    return None if least is None else float(least * unit) * (least > NOISE)


def _unbeaten(points):
    """The indices of the distinct rows that no other beats, up to rounding."""
    left, kept = np.lexsort(points.T[::-1]), []
    while len(left):
        best = points[left[0]]
        # Rounding can put a beaten row first, so a later one may still displace it.
        kept = [row for row in kept if (best > points[row] * (1 + NOISE)).any()] + [left[0]]
        left = left[(best > points[left] * (1 + NOISE)).any(axis=1)]
    return kept


def _equal_deliveries(scenario, shipment):
    """The (cost, risk of each region) of every way to put the shipment's trucks on routes."""
    trucks = fewest_trucks(shipment)
    if shipment.max_trucks is not None and shipment.max_trucks < trucks:
        return []
    one = [
        path.per_truck + path.per_load * shipment.amount / trucks for path in all_paths(scenario, shipment)
    ]
    return [sum(choice) for choice in itertools.combinations_with_replacement(one, trucks)]


def full_front(scenario, objectives=OBJECTIVES, limits=None, caps=None):
    """With equal loading, every non-dominated point within the limits, as sorted tuples of `objectives`."""
    assert scenario.loading == "equal", "only equal loading has a finite front"
    effects = np.zeros((1, 1 + len({risk.region for risk in scenario.risks})))
    for shipment in scenario.shipments:
        ways = np.reshape(_equal_deliveries(scenario, shipment), (-1, effects.shape[1]))
        # What is beaten in cost and in every region stays beaten whatever is added to it.
        before, ways = effects[_unbeaten(effects)], ways[_unbeaten(ways)]
        effects = (before[:, None] + ways[None]).reshape(-1, effects.shape[1])
    values = _objectives_of(effects[(effects[:, 1:] <= _cap_vector(scenario, caps)).all(axis=1)])
    values = values[(values <= _limit_vector(limits)).all(axis=1)]
    values = values[:, [OBJECTIVES.index(name) for name in objectives]]
    return sorted(map(tuple, values[_unbeaten(values)].tolist()))


def _corners(points):
    """The largest u such that each point has some objective k with 0 < u[k] <= point[k], by trying all."""
    firsts, seconds = (np.append(np.unique(column[column > 0]), math.inf) for column in points.T[:2])
    thirds = np.zeros((len(firsts) + 1, len(seconds) + 1))
    for i, first in enumerate(firsts):
        left = points[points[:, 0] < first]
        still_left = left[:, 1] < seconds[:, None]
        thirds[i, :-1] = np.where(still_left, left[:, 2], math.inf).min(axis=1, initial=math.inf)
    here = thirds[:-1, :-1]
    largest = (here > thirds[1:, :-1]) & (here > thirds[:-1, 1:])
    return [np.array([firsts[i], seconds[j], here[i, j]]) for i, j in np.argwhere(largest)]


def _counted(points, objectives):
    """The points with 0 in the objectives that do not count: no plan can be better than that."""
    return np.reshape(np.asarray(points, float), (-1, 3)) * [name in objectives for name in OBJECTIVES]


def tolerance_by_corners(scenario, points, objectives=OBJECTIVES, limits=None, caps=None):
    """A plan escapes the points by 1/s if it is at most s times one of their corners. Find the least s."""
    program, least = Program(scenario, limits, caps), 1.0
    for corner in _corners(_counted(points, objectives)) if program.routable else ():
        multiple = program.least_multiple(corner, least)
        least = least if multiple is None else min(least, multiple)
    return 1 / least - 1 if least > NOISE else math.inf


def tolerance_by_listing(scenario, points, objectives=OBJECTIVES, limits=None, caps=None):
    """With equal loading, the definition itself: the worst-served plan's factor from its best point."""
    listed, worst = _counted(points, objectives), 1.0
    with np.errstate(divide="ignore", invalid="ignore"):
        for plan in np.array(full_front(scenario, limits=limits, caps=caps)):
            factors = np.where(listed <= plan, 1, listed / plan).max(axis=1)
            worst = max(worst, factors.min(initial=math.inf))
    return float(worst - 1)


def true_tolerance(scenario, points, objectives=OBJECTIVES, limits=None, caps=None):
    """The least t such that each plan within the limits has a point at most (1 + t) times it in `objectives`.

    `points` are (cost, max_risk, total_risk). The answer may be infinite, and is good to about 1e-7.
    """
    method = tolerance_by_listing if scenario.loading == "equal" else tolerance_by_corners
    return method(scenario, points, objectives, limits, caps)


def pareto_paths(scenario, shipment_id, load=None):
    """(cost, total risk, links) of one truck's Pareto-optimal routes, cheapest first, by label setting.

    The truck carries `load`; by default, the amount shared among the fewest trucks. Networks may be large.
    """
    shipment = next(shipment for shipment in scenario.shipments if shipment.id == shipment_id)
    load = shipment.amount / fewest_trucks(shipment) if load is None else load
    costs, risks, leaving = link_costs(scenario, shipment.material), defaultdict(float), defaultdict(list)
    for row in risk_rows(scenario, shipment.material):
        risks[row.link] += row.truck_risk + load * row.load_risk
    for start, end, link in open_arcs(scenario, shipment.material):
        leaving[start].append((end, link, costs[link][0] + load * costs[link][1], risks[link]))
    # Labels leave the heap cheapest first, so one is new only if it is safer than all before it at its node.
    safest, found, order = defaultdict(lambda: math.inf), [], itertools.count(1)
    heap = [(0.0, 0.0, 0, shipment.origin, None)]
    while heap:
        cost, risk, _, node, trail = heapq.heappop(heap)
        if risk >= safest[node] or risk >= safest[shipment.destination]:
            continue
        safest[node] = risk
        if node == shipment.destination:
            found.append((cost, risk, _links_of(trail)))
        for end, link, link_cost, link_risk in leaving[node]:
            if risk + link_risk < safest[end]:
                heapq.heappush(heap, (cost + link_cost, risk + link_risk, next(order), end, (link, trail)))
    return [found[row] for row in _unbeaten(np.reshape([path[:2] for path in found], (-1, 2)))]


def _links_of(trail):
    links = []
    while trail:
        link, trail = trail
        links.append(link)
    return tuple(reversed(links))
