"""`pareto_routes`, called again and again on one scenario."""

import gc
import pickle
from dataclasses import replace

import pytest

from paretorisk import pareto_routes
from paretorisk.api import routes
from tests.generators import random_scenario
from tests.oracle import all_paths, pareto_paths


@pytest.mark.parametrize("seed", range(4))
def test_arrays_are_built_once_for_each_material_and_serve_every_trip(seed, monkeypatch):
    built, real = [], routes.Network
    monkeypatch.setattr(routes, "Network", lambda *given: built.append(given[1][0].material) or real(*given))
    scenario = random_scenario(seed, shipments=4)
    for load in (0.5, 3):
        for trip in scenario.shipments:
            found, known = pareto_routes(scenario, trip.id, load=load), pareto_paths(scenario, trip.id, load)
            assert [r.cost for r in found] == pytest.approx([cost for cost, _, _ in known])
            effects = {
                path.links: path.per_truck + load * path.per_load for path in all_paths(scenario, trip)
            }
            for route in found:
                cost, *risks = effects[route.links]
                assert (route.cost, route.max_risk, route.total_risk) == pytest.approx(
                    (cost, max(risks), sum(risks))
                )
                assert (route.nodes[0], route.nodes[-1]) == (trip.origin, trip.destination)
    assert len(built) == len(set(built))


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
def test_the_arrays_belong_to_one_scenario_and_end_with_it():
    scenario = random_scenario(0)
    cheapest = pareto_routes(scenario, "s0")[0]
    assert b"_Roads" not in pickle.dumps(scenario)
    closed = [link._replace(closed_to=frozenset("*")) for link in scenario.links if link.id in cheapest.links]
    others = [link for link in scenario.links if link.id not in cheapest.links]
    assert cheapest not in pareto_routes(replace(scenario, links=closed + others), "s0")
    identity = id(scenario)
    assert identity in routes._indexes
    del scenario
    gc.collect()
    assert identity not in routes._indexes
