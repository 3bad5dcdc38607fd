"""Any number of drivable plans for a scenario, made in seconds: a load for the dashboard, not a front."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from paretorisk import Dispatch, Plan, Route, Run, Scenario
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.regions import RiskIndex
from paretorisk.validation.fingerprint import record_of

VARIANTS = 10
"""Routes per shipment, from the cheapest to one that heeds little but risk."""


def _shortest_routes(scenario: Scenario, lengths: Floats) -> list[Route]:
    """One route per shipment, on the links that are closed to nothing."""
    index = {node: i for i, node in enumerate(scenario.nodes)}
    arcs: dict[tuple[int, int], int] = {}
    for place in np.argsort(-lengths).tolist():  # Of parallel links, the shortest comes last and stays.
        link = scenario.links[place]
        ends = index[link.source], index[link.target]
        if not link.closed_to:
            arcs |= dict.fromkeys([ends, ends[::-1]] if link.two_way else [ends], place)
    tails, heads = np.array(list(arcs), dtype=np.int32).T
    graph = csr_array((lengths[list(arcs.values())] + 1e-12, (tails, heads)), shape=(len(index),) * 2)
    origins = [index[shipment.origin] for shipment in scenario.shipments]
    _, trees = dijkstra(graph, indices=origins, return_predecessors=True)
    routes = []
    for shipment, origin, before in zip(scenario.shipments, origins, trees, strict=True):
        node, links = index[shipment.destination], []
        while node != origin:
            links.append(scenario.links[arcs[before[node], node]].id)
            node = before[node]
        routes.append(Route(shipment.id, tuple(reversed(links))))
    return routes


def _variants(scenario: Scenario, dice: np.random.Generator) -> list[list[Route]]:
    place = {link.id: i for i, link in enumerate(scenario.links)}
    costs = np.array([link.truck_cost + link.load_cost for link in scenario.links])
    variants = []
    for care in np.linspace(0, 0.95, VARIANTS):
        concern = dict(zip(scenario.regions, dice.exponential(size=len(scenario.regions)), strict=True))
        risks = np.bincount(
            [place[risk.link] for risk in scenario.risks],
            [(risk.load_risk + risk.truck_risk) * concern[risk.region] for risk in scenario.risks],
            len(costs),
        )
        variants.append(
            _shortest_routes(scenario, (1 - care) * costs / costs.sum() + care * risks / risks.sum())
        )
    return variants


def made_up_run(scenario: Scenario, size: int, seed: int = 0) -> Run:
    """`size` plans, each of which splits every shipment's trucks over up to two routes."""
    dice = np.random.default_rng(seed)
    variants, index = _variants(scenario, dice), RiskIndex(scenario)
    links = {link.id: link for link in scenario.links}
    rates = {
        route: np.sum(
            [(links[name].truck_cost, links[name].load_cost) for name in route.links], axis=0
        ).tolist()
        for routes in variants
        for route in routes
    }
    plans = []
    for middle in dice.uniform(0, VARIANTS - 1, size):
        dispatches = []
        picks = (
            dice.normal(middle, 1.5, (len(scenario.shipments), 2)).round().clip(0, VARIANTS - 1).astype(int)
        )
        for i, (shipment, (one, other)) in enumerate(zip(scenario.shipments, picks.tolist(), strict=True)):
            first, second, trucks = variants[one][i], variants[other][i], shipment.min_trucks
            share = trucks if first == second else (trucks + 1) // 2
            dispatches += [
                Dispatch(route, count, shipment.amount * count / trucks)
                for route, count in ((first, share), (second, trucks - share))
                if count
            ]
        cost = sum(count * rates[route][0] + amount * rates[route][1] for route, count, amount in dispatches)
        risks = index.of(Plan(0, 0, 0, tuple(dispatches)))
        plans.append(Plan(cost, float(risks.max()), float(risks.sum()), tuple(dispatches)))
    plans.sort(key=lambda plan: plan.values)
    return Run(status="complete", plans=tuple(plans), scenario=record_of(scenario))
