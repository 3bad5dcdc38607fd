"""The routing test, against listing every route and applying the rule by hand."""

import math
import random
from dataclasses import replace

import pytest

from paretorisk import Dispatch, InputError, Link, Plan, Risk, Route, Scenario, Shipment
from paretorisk.analysis.routing_test import routing_test
from tests.generators import random_scenario


def plan_of(*dispatches):
    return Plan(0, 0, 0, tuple(dispatches))


def listed(scenario, shipment, here=None, seen=()):
    here = here or shipment.origin
    if here == shipment.destination:
        yield ()
        return
    for link in scenario.links:
        for start, end in [(link.source, link.target), (link.target, link.source)][: 1 + link.two_way]:
            if start == here and end not in seen and not link.closed_to & {"*", shipment.material}:
                yield from ((link.id, *rest) for rest in listed(scenario, shipment, end, (*seen, here)))


def by_hand(scenario, shipment, before, after):
    def km(links):
        return sum(scenario.lengths[link] for link in links)

    def risk(dispatches):
        return sum(
            d.trucks * row.truck_risk + d.amount * row.load_risk
            for d in dispatches
            for row in scenario.risks
            if row.link in d.route.links and row.material in ("", shipment.material)
        )

    def affected(direct, links):
        for end in (0, -1):
            while direct and links and direct[end] == links[end]:
                direct, links = (direct[:-1], links[:-1]) if end else (direct[1:], links[1:])
        return km(direct)

    routes = list(listed(scenario, shipment))
    least = min(map(km, routes))
    shortest = [links for links in routes if km(links) == least]
    pairs = [
        (km(d.route.links) - least, min(40.2336, min(affected(s, d.route.links) for s in shortest) / 4))
        for d in after
    ]
    extra, allowed = min(pairs, key=lambda pair: pair[1] - pair[0])
    ratio = risk(before) / risk(after) if risk(after) else math.inf if risk(before) else 1.0
    meets = ratio >= 1.5 or (ratio > 1 and extra <= allowed)
    return ratio, extra, allowed, "unchanged" if set(before) == set(after) else "meets" if meets else "fails"


def test_rows_agree_with_listing_every_route():
    outcomes = set()
    for seed in range(60):
        dice, scenario = random.Random(seed), random_scenario(seed, integer=True)
        unit = dice.choice([1, 64])
        scenario = replace(scenario, lengths={k.id: unit * dice.randint(3, 6) for k in scenario.links})

        def drawn(shipment, dice=dice, scenario=scenario):
            routes = dice.sample(list(listed(scenario, shipment)), dice.randint(1, 2))
            return [Dispatch(Route(shipment.id, r), 2, shipment.amount / len(routes)) for r in routes]

        today, *others = ([drawn(s) for s in scenario.shipments] for _ in range(6))
        plans = {n: plan_of(*(d for part in parts for d in part)) for n, parts in enumerate(others, 3)}
        rows = iter(routing_test(scenario, plan_of(*(d for part in today for d in part)), plans))
        for number, parts in enumerate(others, 3):
            for shipment, before, after in zip(scenario.shipments, today, parts, strict=True):
                expected = (number, shipment.id, *by_hand(scenario, shipment, before, after))
                row = next(rows)
                assert tuple(row) == pytest.approx(expected), seed
                outcomes.add((row.outcome, 1 < row.risk_ratio < 1.5))
    assert {("meets", True), ("meets", False), ("fails", True), ("fails", False)} < outcomes


def bypass(risk, km, direct_km=8.0):
    """A long approach, then through town or round it. A banned turn has split the junction after the town."""
    ends = {"in": "sa", "town": "ab", "round": "ac", "out": "bt", "out~2": "ct"}
    scenario = Scenario(
        [Link(name, *nodes, 1) for name, nodes in ends.items()],
        [Risk("town", "r", 3.0), Risk("round", "r", risk)],
        [Shipment("x", "s", "t", 1, 1)],
        lengths={"in": 100, "town": direct_km, "round": km, "out": 50, "out~2": 50},
        coordinates={"s": (0, 0), "a": (1, 0), "b": (2, 0), "c": (2, 0), "t": (3, 0)},
    )
    routes = [("in", "town", "out"), ("in", "round", "out~2")]
    today, proposed = (plan_of(Dispatch(Route("x", links), 1, 1.0)) for links in routes)
    return scenario, today, {1: proposed}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((2.0, 500), (1.5, 492, 2, "meets")),
        ((2.5, 10), (1.2, 2, 2, "meets")),
        ((2.5, 10.1), (1.2, 2.1, 2, "fails")),
        ((2.5, 441, 400), (1.2, 41, 40.2336, "fails")),
        ((3.0, 8.5), (1, 0.5, 2, "fails")),
        ((0.0, 9), (math.inf, 1, 2, "meets")),
    ],
)
def test_the_edges_of_the_rule_where_a_route_rejoins_on_a_copy_of_the_link(given, expected):
    assert tuple(routing_test(*bypass(*given))[0])[2:] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("ratio", "km", "direct_km", "outcome"),
    [
        (0.99995, 0.6617, 0.66, "unchanged"),
        (1.0005, 0.6583, 0.66, "unchanged"),
        (0.998, 0.6617, 0.66, "fails"),  # More risk than rounding would hide.
        (1.002, 0.6617, 0.66, "meets"),
        (0.99995, 0.68, 0.66, "fails"),  # Longer.
        (0.99995, 8.0017, 8.0, "fails"),  # As long and as risky, but another road.
    ],
)
def test_only_a_slight_change_of_route_and_risk_is_no_change(ratio, km, direct_km, outcome):
    assert routing_test(*bypass(3 / ratio, km, direct_km))[0].outcome == outcome


def test_a_short_trip_on_wholly_other_roads_has_changed_and_trucks_may_split_between_alike_routes():
    scenario, today, plans = bypass(3.0001, 0.6617, 0.66)
    short = replace(scenario, lengths={**scenario.lengths, "in": 0.1, "out": 0.1, "out~2": 0.1})
    assert routing_test(short, today, plans)[0].outcome == "fails"
    (old,), (new,) = today.dispatches, plans[1].dispatches
    halves = plan_of(old._replace(amount=0.5), new._replace(amount=0.5))
    assert routing_test(scenario, today, {1: halves})[0].outcome == "unchanged"


def test_missing_lengths_are_named_unless_they_cannot_matter():
    scenario, *plans = bypass(2.5, 10)
    with pytest.raises(InputError, match="needs lengths, and the scenario has none"):
        routing_test(replace(scenario, lengths={}), *plans)
    spur, short_cut = Link("spur", "a", "z", 1), Link("cut", "a", "t", 1)
    assert routing_test(replace(scenario, links=[*scenario.links, spur]), *plans)[0].outcome == "meets"
    with pytest.raises(InputError, match="link 'cut' has no length_km"):
        routing_test(replace(scenario, links=[*scenario.links, short_cut]), *plans)
