"""A run of bans: do carriers drive what it says, if each takes its own cheapest route?"""

from collections.abc import Iterator

import numpy as np

from paretorisk.audit.bounds import OpenRoads
from paretorisk.audit.plans import ROUNDING, agree, shown
from paretorisk.files.findings import quoted
from paretorisk.plan import split_shipments
from paretorisk.run import Enforcement, Run
from paretorisk.scenario import ALL_MATERIALS, Scenario
from paretorisk.what_ifs.naming import Streets

TIE = 1e-13
"""Each link of a route is charged this share of the route's cost. A route that costs the same lacks one of
them at least, and so is lighter."""


def ban_faults(scenario: Scenario, run: Run, found: Enforcement) -> Iterator[str]:
    """For a run whose plans are sound."""
    if len(run.plans) != 1 or split_shipments(run.plans[0]):
        yield "under bans, carriers drive one plan, with one route for each shipment"
        return
    if not all(map(agree, found.steps[-1], run.plans[0].values)):
        yield "the figures after the last ban are not the plan's"
    if found.bound > len(found.stretches):
        yield f"no fewer than {found.bound} bans are said to do, yet {len(found.stretches)} are listed"
    if run.status == "complete" and found.bound < len(found.stretches):
        yield "the status is complete, but the bans are not proved to be the fewest"
    streets, closed = Streets(scenario), set(run.closed)
    for stretch in found.stretches:
        if not streets.along(stretch) or not closed.issuperset(streets.along(stretch)):
            yield f"the ban on {quoted(stretch)} is not among the closed links"
    yield from _defections(scenario, run, must_be_alone=found.outcome != "none")


def _defections(scenario: Scenario, run: Run, must_be_alone: bool) -> Iterator[str]:
    closed, place = set(run.closed), {link.id: i for i, link in enumerate(scenario.links)}
    driven = {dispatch.route.shipment: dispatch for dispatch in run.plans[0].dispatches}
    for material in dict.fromkeys(shipment.material for shipment in scenario.shipments):
        barred = {material, ALL_MATERIALS}
        is_open = np.array([k.id not in closed and not barred & k.closed_to for k in scenario.links])
        roads = OpenRoads(scenario, is_open)
        own = {cost.link: cost for cost in scenario.material_costs if cost.material == material}
        priced = [own.get(link.id, link) for link in scenario.links]
        rates = np.array([(each.truck_cost, each.load_cost) for each in priced], dtype=float)
        for shipment in (each for each in scenario.shipments if each.material == material):
            route, trucks, _ = driven[shipment.id]
            name, links = f"shipment {quoted(shipment.id)}", [place[link] for link in route.links]
            if trucks != shipment.min_trucks:
                yield f"{name} has more trucks than its carrier would send"
            costs = rates @ (shipment.min_trucks, shipment.amount)
            paid, weights = costs[links].sum(), costs.copy()
            weights[links] += TIE * (paid or costs[costs > 0].min(initial=1.0))
            best = roads.shortest(shipment, weights, None)
            if best is None or best.tolist() == links:
                continue
            if (least := costs[best].sum()) < paid * (1 - 1000 * ROUNDING):
                yield f"{name} pays {shown(paid)}, but has an open route for {shown(least)}"
            elif must_be_alone:
                yield f"{name} has another open route that is no dearer than its own"
