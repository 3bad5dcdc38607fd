"""Routes as streets, and the names of places."""

import math

import pytest

from paretorisk import Dispatch, Link, Plan, Risk, Route, Scenario, Shipment, directions, load_scenario, solve
from paretorisk.analysis.places import node_name, region_labels


def ladder(**described):
    """From a to e, by c or by x between b and d."""
    links = [Link(name, *name, 1.0) for name in ("ab", "bc", "cd", "de", "bx", "xd")]
    risks = [Risk("bc", region, 1.0) for region in "123"]
    return Scenario(links, risks, [Shipment("fuel", "a", "e", 3, 1)], **described)


NAMES = {"ab": "Main", "bc": "Main", "cd": "Mill", "de": "Main", "xd": "Ring"}
LENGTHS = {"ab": 1.0, "bc": 0.25, "cd": 2.0, "de": 4.0, "bx": 0.5, "xd": 3.0}
SPLIT = Plan(
    0,
    0,
    0,
    (
        Dispatch(Route("fuel", ("ab", "bc", "cd", "de")), 2, 2.0),
        Dispatch(Route("fuel", ("ab", "bx", "xd", "de")), 1, 1.0),
    ),
)


def steps(way):
    return [(stretch.street, stretch.km) for stretch in way.stretches]


def test_a_split_shipment():
    """Only successive links of a street are joined, and each route is known by a street of its own."""
    first, second = directions(ladder(link_names=NAMES, lengths=LENGTHS, node_names={"a": "Depot"}), SPLIT)
    assert steps(first) == [("Main", 1.25), ("Mill", 2), ("Main", 4)]
    assert steps(second) == [("Main", 1), ("unnamed road", 0.5), ("Ring", 3), ("Main", 4)]
    assert (first.label, second.label) == ("fuel, route 1 of 2, via Mill", "fuel, route 2 of 2, via Ring")
    assert second.trip == "from Depot to near Main, 8.5 km"


def test_what_is_unknown_is_not_made_up():
    """Without names the links stand for streets, and a missing length leaves its sums unknown."""
    first, second = directions(ladder(lengths={k: km for k, km in LENGTHS.items() if k != "bx"}), SPLIT)
    assert steps(second) == [("ab", 1), ("bx", None), ("xd", 3), ("de", 4)]
    assert (first.trip, second.trip) == ("from a to e, 7.2 km", "from a to e")


def test_an_unnamed_site_is_placed_by_a_street_that_is_near():
    scenario = ladder(link_names={"bc": "Main"}, lengths=LENGTHS)
    assert [node_name(scenario, node) for node in "ae"] == ["near Main", "e"]


def test_regions_of_one_name_can_be_told_apart():
    labels = region_labels(ladder(region_names={"1": "Centre", "2": "Centre"}))
    assert labels == {"1": "Centre (1)", "2": "Centre (2)", "3": "3"}


def test_the_bundled_city_is_described():
    """Each zone has a name of its own, and the kilometres give back a plan's cost at the stated rates."""
    scenario = load_scenario("coquimbo")
    assert len(set(scenario.region_names.values())) == len(scenario.outlines)
    assert scenario.period and scenario.assumptions and "OpenStreetMap" in scenario.credits[0]
    plan = solve(scenario, minimise="cost").plans[0]
    ways = directions(scenario, plan)
    cost = sum(way.km * (1.5 * way.dispatch.trucks + 0.01 * way.dispatch.amount) for way in ways)
    assert cost == pytest.approx(plan.cost, rel=1e-5)
    assert (ways[0].origin, ways[0].destination) == ("Fuel depot", "La Serena centre")


PLACES = {"a": (0, 0), "b": (0, 1), "c": (1, 1), "d": (1.7, 1.7), "e": (1.7, 2.7), "x": (-1, 1)}


@pytest.mark.parametrize(
    ("crs", "place"),
    [
        (None, lambda x, y: (x, y)),
        ("EPSG:32633", lambda x, y: (500_000 + 900 * x, 5_000_000 + 900 * y)),
        ("EPSG:4326", lambda x, y: (20 + x / 100 / math.cos(math.radians(78)), 78 + y / 100)),
        ("EPSG:4326", lambda x, y: ((179.995 + x / 100 + 180) % 360 - 180, y / 100)),
    ],
)
def test_turns_are_those_on_the_ground_in_any_coordinates(crs, place):
    coordinates = {node: place(*xy) for node, xy in PLACES.items()}
    first, _ = directions(ladder(link_names=NAMES, coordinates=coordinates, crs=crs), SPLIT)
    assert [step.turn for step in first.stretches] == ["", "right", "slight left", "slight left"]
    if crs == "EPSG:32633":
        pytest.importorskip("pyproj", reason="only the extra geo knows where a projected system has north")
    assert first.stretches[0].instruction == ("Head north on Main" if crs else "Follow Main")


@pytest.mark.filterwarnings("ignore:coordinates")
def test_a_turn_that_is_not_known_is_not_stated():
    """A link has no course if an end has no position, or if it is far longer than it is drawn."""
    for way in directions(ladder(link_names=NAMES), SPLIT):
        assert {(step.turn, step.action) for step in way.stretches} == {("", "Follow")}
    degrees = {node: (x / 100, y / 100) for node, (x, y) in PLACES.items()}
    winding = ladder(link_names=NAMES, coordinates=degrees, crs="EPSG:4326", lengths={"de": 9.0})
    unplaced = ladder(link_names=NAMES, coordinates={node: PLACES[node] for node in "abcd"})
    for scenario in (winding, unplaced):
        assert [step.turn for step in directions(scenario, SPLIT)[0].stretches][2:] == ["slight left", ""]
