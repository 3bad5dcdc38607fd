"""The label search against a plain Python one."""

import random

import numpy as np
import pytest

from paretorisk import InputError, Link, Risk, Scenario, Shipment, pareto_routes, sweep
from paretorisk.api import routes as trips
from tests.exact_cases import assert_same_front, assert_valid
from tests.oracle import pareto_paths


def town(seed, side=9, whole=False):
    """A grid with free, riskless and closed links, and one truck across it."""
    dice, links, risks = random.Random(seed), [], []

    def draw():
        return 0 if dice.random() < 0.08 else dice.randint(1, 4) if whole else dice.uniform(1, 9)

    for x, y in np.ndindex(side, side):
        for to in (f"{x + 1},{y}", f"{x},{y + 1}"):
            closed = frozenset({"*"} if dice.random() < 0.05 and x and y else ())
            links.append(Link(f"l{len(links)}", f"{x},{y}", to, draw(), 0, dice.random() < 0.8, closed))
            risks.append(Risk(links[-1].id, f"r{x // 3}", draw()))
    return Scenario(links, risks, [Shipment("x", "0,0", f"{side - 1},{side - 1}", 2, 2)], loading="equal")


def points(routes):
    return np.array([(route.cost, route.total_risk) for route in routes])


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_the_oracle(seed):
    scenario = town(seed, whole=seed % 2)
    routes = pareto_routes(scenario)
    assert points(routes) == pytest.approx(np.array([path[:2] for path in pareto_paths(scenario, "x")]))
    assert all(len(set(route.nodes)) == len(route.links) + 1 for route in routes)


def test_a_search_that_outgrows_its_first_store():
    scenario = town(1, side=24)
    assert points(pareto_routes(scenario)) == pytest.approx(
        np.array([p[:2] for p in pareto_paths(scenario, "x")])
    )


@pytest.mark.parametrize("seed", range(5))
def test_thinning_keeps_its_promise(seed):
    exact, thin = (points(pareto_routes(town(seed, 12), tolerance=t)) for t in (0, 0.1))
    assert len(thin) < len(exact)
    assert all((thin <= point * (1 + 1e-12, 1.1 + 1e-9)).all(axis=1).any() for point in exact)


@pytest.mark.parametrize("strategy", ["labelling", "epsilon"])
def test_one_truck_gives_exactly_the_pareto_routes(strategy):
    scenario = town(3, side=7)
    run = sweep(scenario, strategy=strategy, objectives=["cost", "total_risk"], tolerance=0)
    assert (run.status, run.tolerance) == ("complete", 0)
    assert_valid(scenario, run)
    assert_same_front(run, [path[:2] for path in pareto_paths(scenario, "x")])


def test_any_trip_and_any_load():
    routes = pareto_routes(town(0), origin="1,1", destination="4,5", load=0)
    assert [(route.nodes[0], route.nodes[-1], route.total_risk) for route in routes] == [("1,1", "4,5", 0)]
    assert (
        pareto_routes(
            Scenario([Link("a", "s", "t", 1)], [Risk("a", "r", 1)], [Shipment("x", "t", "s", 1, 1)])
        )
        == []
    )


def test_a_search_is_never_cut_short_in_silence(monkeypatch):
    monkeypatch.setattr(trips, "MOST_LABELS", 40)
    with pytest.raises(InputError, match="too many"):
        pareto_routes(town(0))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"shipment": "y"}, "no shipment 'y'"),
        ({"origin": "0,0"}, "both an origin and a destination"),
        ({"origin": "0,0", "destination": "moon"}, "'moon'"),
        ({"origin": "0,0", "destination": "1,1", "material": "gas"}, "material"),
    ],
)
def test_bad_trips(arguments, cause):
    with pytest.raises(InputError, match=cause):
        pareto_routes(town(0), **arguments)
