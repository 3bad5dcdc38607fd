"""Plans assembled from each truck's routes."""

import pytest

from paretorisk import Link, Risk, Scenario, Shipment, sweep
from paretorisk.solver import assembly
from tests.exact_cases import assert_same_front, assert_valid

LINKS, RISKS = [Link("a", "s", "t", 1), Link("b", "s", "t", 2)], [Risk("a", "A", 2), Risk("b", "B", 1)]


@pytest.mark.parametrize("trucks", [1, 6, 7, 16])
def test_doubling_gives_every_split_of_a_fleet(trucks):
    scenario = Scenario(LINKS, RISKS, [Shipment("x", "s", "t", trucks, 1)], loading="equal")
    run = sweep(scenario, strategy="labelling", objectives=["cost", "total_risk"], tolerance=0)
    assert_same_front(run, [(trucks + moved, 2 * trucks - moved) for moved in range(trucks + 1)])
    assert_valid(scenario, run)


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_a_million_trucks_take_few_additions(loading, monkeypatch):
    additions, real = [], assembly._Additions.added
    monkeypatch.setattr(assembly._Additions, "added", lambda *given: additions.append(1) or real(*given))
    scenario = Scenario(LINKS, RISKS, [Shipment("x", "s", "t", 1e7, 10)], loading=loading)
    run = sweep(scenario, strategy="labelling", time_limit=60)
    assert run.status == "complete"
    assert 0 < len(additions) < 40
    assert_valid(scenario, run)
