"""Risk by region, its inequality, and where routes go."""

import random

import numpy as np
import pytest

from paretorisk import Dispatch, InputError, Plan, Route, gini, region_risks
from paretorisk.analysis.route_lines import Courses
from tests import oracle
from tests.generators import random_scenario
from tests.made_runs import town

DETOUR = Route("+cargo", ("back", "@on"))


@pytest.mark.parametrize("seed", range(12))
def test_region_risks_and_nodes_agree_with_the_oracle(seed):
    """Truck and load risks add up by material, and each route is simple and ends where it should."""
    scenario, dice = random_scenario(seed, shipments=3), random.Random(seed)
    dispatches, expected = [], 0
    for shipment in scenario.shipments:
        for path in dice.sample(oracle.all_paths(scenario, shipment), 2):
            dispatch = Dispatch(Route(shipment.id, path.links), dice.randint(1, 3), dice.random())
            dispatches.append(dispatch)
            expected += dispatch.trucks * path.per_truck[1:] + dispatch.amount * path.per_load[1:]
            nodes = Courses(scenario).nodes(dispatch.route)
            assert (nodes[0], nodes[-1]) == (shipment.origin, shipment.destination)
            assert len(set(nodes)) == len(path.links) + 1
    risks = region_risks(scenario, Plan(0, 0, 0, tuple(dispatches)))
    assert risks == pytest.approx(dict(zip(sorted(scenario.regions), expected, strict=True)))


def test_a_plan_of_another_scenario_is_refused():
    """An unknown link, and a one-way link driven backwards, are named."""
    with pytest.raises(InputError, match="'ferry'"):
        region_risks(town(), Plan(0, 0, 0, (Dispatch(Route("+cargo", ("ferry",)), 1, 1),)))
    with pytest.raises(InputError, match="no link '@on' leaves node 't'"):
        Courses(town()).nodes(Route("+cargo", ("direct", "@on")))


def test_a_shape_is_reversed_where_it_is_driven_backwards():
    """The line follows the bend from the origin, and has each junction once."""
    assert Courses(town()).course(DETOUR) == [(-71, -30), (-71, -29.9), (-70.9, -29.9), (-70.8, -30)]


def test_nodes_without_coordinates_are_skipped():
    """What is known is still drawn."""
    assert Courses(town(shapes={}, coordinates={"s": (0, 0), "t": (1, 1)})).course(DETOUR) == [(0, 0), (1, 1)]
    assert Courses(town(shapes={}, coordinates={})).course(DETOUR) == []


def test_gini():
    """It is the mean absolute difference over twice the mean, and 0 where there is nothing to share."""
    risks = np.random.default_rng(0).random(9) * 1e-10
    assert gini(risks) == pytest.approx(np.abs(risks - risks[:, None]).mean() / (2 * risks.mean()))
    assert gini({"a": 0, "b": 0, "c": 0, "d": 5}) == 0.75
    assert gini([]) == gini([0, 0]) == gini([0.1] * 7) == 0
    with pytest.raises(InputError):
        gini([1, -1])
