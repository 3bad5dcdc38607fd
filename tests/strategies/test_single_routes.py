"""One route for each shipment, against a listing of every such plan."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import (
    OBJECTIVES,
    Dispatch,
    InputError,
    InputWarning,
    Link,
    Risk,
    Scenario,
    Shipment,
    Solver,
    load_run,
    merge,
    region_risks,
    solve,
    sweep,
    verify,
)
from paretorisk.solver.branching.zones import Zones
from paretorisk.solver.descent import rounds
from tests.generators import depot_town, random_scenario
from tests.oracle import as_convoys, fewest_trucks, full_front, optimum, tolerance_by_listing
from tests.shrinking import shrunk

FORK = Scenario(
    [Link("north", "a", "b", 1), Link("south", "a", "b", 2)],
    [Risk("north", "N", truck_risk=1), Risk("south", "S", truck_risk=0.9)],
    [Shipment("fuel", "a", "b", 4, 1)],
)


def scenario_for(seed):
    loading = ("split", "equal")[seed % 2]
    return random_scenario(seed, loading, integer=seed % 3 == 0, shipments=3, most_trucks=7, most_routes=6)


def assert_single_and_sound(scenario, run):
    fleets = [(each.id, fewest_trucks(each), each.amount) for each in scenario.shipments]
    for plan in run.plans:
        assert [(route.shipment, trucks, amount) for route, trucks, amount in plan.dispatches] == fleets
    verified = verify(scenario, run)
    assert run.single_route and verified.faults == ()
    return verified


@pytest.mark.parametrize("strategy", ["epsilon", "labelling"])
@pytest.mark.parametrize("seed", range(8))
def test_the_complete_front_is_that_of_listing(seed, strategy):
    scenario = scenario_for(seed)
    run = sweep(scenario, single_route=True, tolerance=0, strategy=strategy)
    assert run.tolerance == 0
    assert np.array(sorted(run.front.round(7).tolist())) == pytest.approx(
        np.array(sorted(np.round(full_front(as_convoys(scenario)), 7).tolist()))
    )
    assert_single_and_sound(scenario, run)


@pytest.mark.parametrize("asked", [{"grid": 3}, {"grid": 3, "strategy": "weighted"}, {"grid": "auto"}])
@pytest.mark.parametrize("seed", range(3))
def test_a_grid_claims_no_more_than_is_true(seed, asked):
    scenario = scenario_for(seed)
    run = sweep(scenario, single_route=True, **asked)
    truth = tolerance_by_listing(as_convoys(scenario), run.front.tolist())
    checked = assert_single_and_sound(scenario, run).checked_tolerance
    assert all(stated is None or truth <= stated + 1e-6 for stated in (run.tolerance, checked))
    every = np.array(full_front(as_convoys(scenario)))
    for each in run.weightings:
        assert each.bound <= (every @ [each.raw_weights[name] for name in OBJECTIVES]).min() * (1 + 1e-9)


@pytest.mark.parametrize("capacity", [None, "tolls", "labels", "hierarchy", "highs"])
@pytest.mark.parametrize("seed", [6, 9])
def test_branching_on_zones_keeps_the_optimum(seed, capacity, monkeypatch):
    scenario, listings, listing = depot_town(seed), [], Zones.listing
    monkeypatch.setattr(Zones, "listing", lambda *given: listings.append(1) or listing(*given))
    with shrunk(*filter(None, [capacity])):
        run = solve(scenario, minimise="max_risk", single_route=True, gap=0)
    best = optimum(as_convoys(scenario), {"max_risk": 1})
    assert listings and "refuted_bounds" not in run.statistics
    assert run.bound <= best * (1 + 1e-7)
    assert run.value == pytest.approx(best) or run.status != "complete"
    assert run.status == "complete" or capacity == "tolls"


@pytest.mark.parametrize("seed", range(16))
def test_a_solve_under_what_ifs_is_the_optimum_or_proves_that_there_is_none(seed):
    scenario, dice = scenario_for(seed), random.Random(seed)
    free = solve(scenario, gap=0.1).plans[0]
    weights = {name: dice.random() for name in OBJECTIVES}
    closed, limits = dice.choice(scenario.links).id, {"max_risk": free.max_risk * dice.uniform(1, 1.6)}
    caps = {region: risk * dice.uniform(1, 2) for region, risk in region_risks(scenario, free).items()}
    run = solve(
        scenario, raw_weights=weights, single_route=True, gap=0, close=closed, caps=caps, limits=limits
    )
    links = [
        each._replace(closed_to=frozenset("*")) if each.id == closed else each for each in scenario.links
    ]
    best = optimum(as_convoys(replace(scenario, links=links)), weights, limits, caps)
    assert run.value == (None if best is None else pytest.approx(best))
    assert run.status == ("infeasible" if best is None else "complete")
    checked = assert_single_and_sound(scenario, run).checked_bound
    assert best is None or checked <= best * (1 + 1e-7)


def test_the_method_for_many_shipments_keeps_them_together(monkeypatch):
    monkeypatch.setattr("paretorisk.solver.core.MANY_SHIPMENTS", 0)
    scenario, runs, run_rounds = depot_town(1), [], rounds.Descent.run
    monkeypatch.setattr(rounds.Descent, "run", lambda self: runs.append(1) or run_rounds(self))
    run = solve(scenario, minimise="max_risk", single_route=True, gap=0)
    assert runs and run.value == pytest.approx(optimum(as_convoys(scenario), {"max_risk": 1}))
    assert_single_and_sound(scenario, run)


def test_a_split_baseline_neither_joins_the_front_nor_refutes_it():
    split = solve(FORK, minimise="max_risk")
    assert split.plans[0].max_risk == 2
    run = sweep(FORK, single_route=True, tolerance=0, baseline=split, most_rise=9)
    assert run.front.tolist() == [[4, 4, 4], [8, 3.6, 3.6]]
    assert verify(FORK, run).ok
    none = solve(FORK, single_route=True, baseline=split, most_rise=0)
    assert none.message.startswith("with a single route for each shipment, no plan meets")
    assert "A most rise of 1.8 has a plan" in none.message
    assert verify(FORK, none).unchecked == ()


def test_a_baseline_with_spare_trucks_starts_the_search_with_its_least_fleet():
    (cheapest,) = solve(FORK, minimise="cost").plans
    route = cheapest.dispatches[0].route
    lavish = replace(cheapest, cost=6, max_risk=6, total_risk=6, dispatches=(Dispatch(route, 6, 4.0),))
    run = Solver(FORK, single_route=True, baseline=lavish, most_rise=0).solve({"max_risk": 1})
    assert run.plans == (cheapest,)


def test_verify_finds_a_split_plan_and_a_bound_that_a_single_route_beats():
    run = solve(FORK, minimise="max_risk", single_route=True)
    split = replace(run, plans=solve(FORK, minimise="max_risk").plans, value=2.0, bound=2.0)
    assert "more than one dispatch" in verify(FORK, split).faults[0].cause
    assert not verify(FORK, replace(run, plans=solve(FORK, minimise="cost").plans, value=4.0, bound=4.0)).ok
    assert "does not record" in verify(FORK, replace(run, single_route=False)).faults[0].cause


def test_a_saved_run_is_too_new_for_older_readers_and_resumes_with_single_routes(tmp_path):
    single, free = tmp_path / "single.json", tmp_path / "free.json"
    sweep(FORK, single_route=True, tolerance=0.5, out=single)
    assert json.loads(single.read_text())["format_version"] == 4
    assert load_run(single).single_route
    assert len(sweep(FORK, tolerance=0, resume=True, out=single).plans) == 2
    sweep(FORK, out=free)
    assert json.loads(free.read_text())["format_version"] == 1
    with pytest.raises(InputError, match="may split a shipment"):
        sweep(FORK, single_route=True, resume=True, out=free)


def test_a_merged_run_takes_no_tolerance_that_holds_only_for_single_routes():
    single, free = sweep(FORK, single_route=True, tolerance=0), solve(FORK, minimise="max_risk")
    assert (merge([single, single]).single_route, merge([single, single]).tolerance) == (True, 0)
    with pytest.warns(InputWarning, match="differ in their what-ifs"):
        merged = merge([single, free])
    assert (merged.single_route, merged.tolerance) == (False, None)


def test_too_few_trucks_stay_infeasible_and_a_text_is_no_switch():
    short = replace(FORK, shipments=[FORK.shipments[0]._replace(max_trucks=3)])
    assert "needs 4 trucks" in solve(short, single_route=True).message
    with pytest.raises(InputError, match="True or False"):
        solve(FORK, single_route="no")
