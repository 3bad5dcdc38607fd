"""The fewest bans, against a listing of every route and every set of closures."""

import itertools
import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from paretorisk import (
    Dispatch,
    InputError,
    Link,
    Plan,
    Risk,
    Route,
    Scenario,
    Shipment,
    bans,
    evaluate,
    load_run,
    save_run,
    solve,
    sweep,
    verify,
)
from paretorisk.solver.banning.fewest import Cover
from tests.generators import depot_town, random_scenario
from tests.oracle import all_paths, fewest_trucks


def given(scenario, *routes):
    """A run whose one plan has these links for each shipment in turn."""
    pairs = zip(scenario.shipments, routes, strict=True)
    dispatches = (
        Dispatch(Route(each.id, tuple(links)), fewest_trucks(each), each.amount) for each, links in pairs
    )
    return evaluate(scenario, Plan(0, 0, 0, tuple(dispatches)))


def routes_of(run):
    return [dispatch.route.links for dispatch in run.plans[0].dispatches]


class Listing:
    def __init__(self, scenario):
        self.costs = [
            {
                p.links: fewest_trucks(s) * p.per_truck[0] + s.amount * p.per_load[0]
                for p in all_paths(scenario, s)
            }
            for s in scenario.shipments
        ]
        self.links = [link.id for link in scenario.links]

    def cheapest(self, closed):
        """By shipment, all its cheapest open routes."""
        left = [
            {links: cost for links, cost in own.items() if closed.isdisjoint(links)} for own in self.costs
        ]
        return [[links for links in own if own[links] <= min(own.values()) * (1 + 1e-9)] for own in left]

    def enforces(self, closed, routes):
        return self.cheapest(set(closed)) == [[links] for links in routes]

    def fewest(self, routes):
        spare = sorted(set(self.links).difference(*routes))
        if self.enforces(spare, routes):
            sets = (itertools.combinations(spare, size) for size in range(len(spare) + 1))
            return next(len(closed) for closed in itertools.chain(*sets) if self.enforces(closed, routes))
        return None


def scenario_for(seed):
    if seed % 2:
        return depot_town(seed, shipments=2, columns=4)
    return random_scenario(seed, integer=seed % 4 == 0, nodes=8, links=16, shipments=3, most_routes=40)


@pytest.mark.parametrize("seed", range(60))
def test_the_bans_are_the_fewest_that_enforce_the_plan_or_another_takes_its_place(seed):
    scenario, dice = scenario_for(seed), random.Random(seed)
    listing = Listing(scenario)
    wanted = [dice.choice(sorted(own, key=own.get)[:6]) for own in listing.costs]
    run = bans(given(scenario, *wanted), scenario=scenario)
    found, driven = run.enforcement, routes_of(run)
    assert found.outcome == ("nearest" if listing.fewest(wanted) is None else "plan")
    assert (driven == wanted, not run.message) == (found.outcome == "plan",) * 2
    assert listing.enforces(run.closed, driven)
    assert len(run.closed) == found.bound == listing.fewest(driven)
    assert run.status == "complete" and verify(scenario, run).ok
    for step, (values, on_plan) in enumerate(zip(found.steps, found.on_plan, strict=True)):
        choices = listing.cheapest(set(found.stretches[:step]))
        assert on_plan == sum(own == [links] for own, links in zip(choices, driven, strict=True))
        possible = (given(scenario, *routes).plans[0].values for routes in itertools.product(*choices))
        assert any(values == pytest.approx(each) for each in possible)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_split_plan_gives_way_to_one_about_as_near_as_any_that_can_be_enforced(seed):
    scenario = depot_town(seed, shipments=2)
    listing, source = Listing(scenario), solve(scenario, minimise="max_risk", gap=0.2)
    run = bans(source, scenario=scenario)
    assert "it splits 's" in run.message and run.enforcement.wanted == source.plans[0].values
    assert listing.enforces(run.closed, routes_of(run))

    def distance(routes):
        return (given(scenario, *routes).front / source.front).max()

    choices = itertools.product(*listing.costs)
    possible = [each for each in choices if listing.enforces(set(listing.links).difference(*each), each)]
    assert distance(routes_of(run)) <= 1.1 * min(map(distance, possible))


LADDER = Scenario(
    [
        *(Link(name, "a", "b", cost) for name, cost in (("short", 1), ("middle", 2), ("long", 3))),
        Link("on", "b", "c", 1),
    ],
    [Risk("short", "town", 5), Risk("middle", "town", 2), Risk("long", "fields", 1)],
    [Shipment("near", "a", "b", 1, 1), Shipment("far", "a", "c", 1, 1)],
    link_names={"short": "High Street"},
)
SAFEST = given(LADDER, ["long"], ["long", "on"])


def test_shipments_that_need_opposite_things_are_named_with_the_street():
    run = bans(given(LADDER, ["short"], ["long", "on"]), scenario=LADDER)
    assert "'far' has a cheaper way by High Street, link 'short', which 'near' needs" in run.message
    # The other shipment moves off that street, which is nearer in risk than giving up the plan.
    assert (run.closed, routes_of(run)) == (("middle", "short"), [("long",), ("long", "on")])


def test_a_tie_that_rounding_hides_counts_against_the_plan():
    links = [Link("x", "a", "m", 0.1), Link("y", "m", "b", 0.2), Link("z", "a", "b", 0.3)]
    assert Fraction(0.1 + 0.2) > Fraction(0.3)
    scenario = Scenario(links, [Risk("x", "town", 1)], [Shipment("fuel", "a", "b", 1, 1)])
    run = bans(given(scenario, ["z"]), scenario=scenario)
    assert run.closed == ("x",) and run.enforcement.steps == ((pytest.approx(0.3), 1, 1), (0.3, 0, 0))


def test_a_tie_that_no_ban_can_part_is_not_called_enforced():
    links = [Link(a + b, a, b, 1) for a, b in ("ab", "bd", "ac", "cd")]
    trips = [Shipment(a + b, a, b, 1, 1) for a, b in ("ad", "ab", "bd", "ac", "cd")]
    scenario = Scenario(links, [Risk("ab", "town", 1)], trips)
    run = bans(solve(scenario, minimise="max_risk"), scenario=scenario)
    assert (run.enforcement.outcome, run.closed) == ("none", ())
    assert "a way as cheap" in run.message and verify(scenario, run).ok


def test_a_ban_closes_every_copy_of_its_stretch_and_counts_once():
    ends = {"1": "ab", "1 back": "ba", "1~2": "ab", "2": "ab", "2 back": "ba"}
    links = [Link(name, *pair, int(name[0])) for name, pair in ends.items()]
    scenario = Scenario(links, [], [Shipment("out", "a", "b", 1, 1), Shipment("home", "b", "a", 1, 1)])
    run = bans(given(scenario, ["2"], ["2 back"]), scenario=scenario)
    assert (run.enforcement.stretches, run.closed) == (("1",), ("1", "1 back", "1~2"))


def test_roads_that_were_closed_stay_closed_and_are_not_counted():
    run = bans(solve(LADDER, minimise="total_risk", close="High Street"), scenario=LADDER)
    assert (run.enforcement.stretches, run.closed) == (("middle",), ("middle", "short"))
    assert run.baseline.cost == 5 and verify(LADDER, run).ok


def test_a_cap_that_the_nearest_plan_breaks_is_named():
    scenario = replace(LADDER, shipments=[Shipment("near", "a", "b", 2, 1)])
    run = bans(solve(scenario, minimise="cost", caps={"town": 2, "fields": 1}), scenario=scenario)
    assert "over its cap" in run.message and run.caps == {}


def test_carriers_keep_off_minor_roads_and_it_is_said_who_would_gain_by_them():
    links = [LADDER.links[0]._replace(closed_to=frozenset("*")), *LADDER.links[1:]]
    scenario = replace(LADDER, links=links, minor_links={"short"})
    run = bans(given(scenario, ["long"], ["long", "on"]), scenario=scenario)
    assert (run.closed, run.enforcement.short_cuts) == (("middle",), ("near", "far"))
    with pytest.warns(UserWarning, match="minor"):
        today = given(scenario, ["short"], ["short", "on"])
    assert "drives minor roads" in bans(today, scenario=scenario).message


@pytest.mark.parametrize("polls", [0, 2, 4, 6])
def test_a_search_that_is_cut_short_still_enforces_the_plan_and_bounds_the_number(polls):
    scenario = depot_town(5, shipments=1, rows=4, columns=4)
    listing = Listing(scenario)
    wanted = [sorted(listing.costs[0], key=listing.costs[0].get)[12]]
    source, calls = given(scenario, *wanted), itertools.count()
    run = bans(source, scenario=scenario, should_stop=lambda: next(calls) >= polls)
    assert run.status == "interrupted" and listing.enforces(run.closed, wanted)
    assert run.enforcement.bound <= listing.fewest(wanted) <= len(run.closed)
    assert verify(scenario, run).ok


def test_the_time_limit_claims_no_proof(monkeypatch):
    run = bans(SAFEST, scenario=LADDER, time_limit=0)
    assert (run.status, run.enforcement.bound, run.closed) == ("time_limit", 0, ("middle", "short"))
    monkeypatch.setattr(Cover, "search", lambda *_: None)
    assert bans(SAFEST, scenario=LADDER).status == "time_limit"


def test_the_run_is_saved_whole_and_verify_finds_bans_that_do_not_do(tmp_path):
    run = bans(SAFEST, scenario=LADDER, out=(path := tmp_path / "bans.json"))
    assert load_run(path).enforcement == run.enforcement
    assert run.enforcement.steps == ((3, 10, 10), (5, 4, 4), (7, 2, 2))
    fewer = replace(run.enforcement, stretches=("short",), bound=1)
    lax = replace(run, closed=("short",), options={"command": "bans"}, enforcement=fewer)
    assert "pays 3, but has an open route for 2" in verify(LADDER, lax).faults[0].cause
    assert "not among the closed" in verify(LADDER, replace(lax, enforcement=run.enforcement)).faults[0].cause
    data = json.loads(path.read_text())
    data["enforcement"]["steps"].pop()
    path.write_text(json.dumps(data))
    with pytest.raises(InputError, match="enforcement: 'steps' must be a list of 3"):
        load_run(path)


def test_bad_requests_are_refused_and_the_source_is_kept(tmp_path):
    front = sweep(LADDER, tolerance=0, single_route=True)
    save_run(front, path := tmp_path / "front.json")
    for asked, cause in [({}, "choose one"), ({"plan": 99}, "no plan 100"), ({"plan": True}, "an index")]:
        with pytest.raises(InputError, match=cause):
            bans(path, scenario=LADDER, **asked)
    with pytest.raises(InputError, match="the run being read"):
        bans(path, 0, scenario=LADDER, out=path)
    lacking = replace(front.plans[0], dispatches=front.plans[0].dispatches[:1])
    with pytest.raises(InputError, match="plan 2: shipment 'far' has an amount"):
        bans(replace(front, plans=(front.plans[0], lacking)), 1, scenario=LADDER)
