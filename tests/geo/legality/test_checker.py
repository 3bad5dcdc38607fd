"""The checker can fail, rule by rule, and lets through what the rules allow."""

import pytest

from tests.geo.legality.checker import COARSE, Checker
from tests.geo.legality.extract import Extract
from tests.geo.legality.signs import Truck
from tests.geo.legality.towns import Map, listed

TANKER = Truck("D", frozenset({"water"}), 40, 4)
SPOTS = {"a": (0, 0), "b": (1, 0), "c": (2, 0), "d": (3, 0), "e": (1, 1), "f": (2, 1), "g": (1, -1)}
STREETS = ("ab", "bc", "cd", "be", "ef", "fc", "bg")
"""From a to d, straight on or round by e and f. There is a dead end at g."""


@pytest.fixture
def broken(tmp_path):
    """The rules that a drive through these nodes breaks."""

    def follow(drive, ways=(), nodes=(), turns=(), truck=TANKER):
        town = Map()
        node = {name: town.node(*spot, dict(nodes).get(name, {})) for name, spot in SPOTS.items()}
        tags = {name: {"highway": "residential"} | dict(ways).get(name, {}) for name in STREETS}
        way = {name: town.way(map(node.get, name), tags[name]) for name in STREETS} | {"missing": 99}
        for text, source, via, target in turns:
            town.restrict(
                listed(text)[0], way[source], node.get(via) or [*map(way.get, via.split())], way[target]
            )
        checker = Checker(Extract(town.write(tmp_path / "town.osm")), truck)
        return [each.rule for each in checker.follow(town.line(map(node.get, drive))).violations]

    return follow


WAYS = {
    "not a road": "highway=footway | highway=track | highway=construction | area=yes",
    "direction": "oneway=-1 | oneway=reversible | oneway=no oneway:hgv=-1",
    "access": "access=no | motorcar=no | access=yes hgv=no | hgv=yes hgv:forward=no | vehicle=forestry",
    "local access": "access=private | hgv=destination | hazmat=delivery | service=driveway",
    "weight limit": "maxweight=39,9 | maxweight=44_st | maxweightrating=88000_lbs | maxweight=heavy",
    "height limit": "maxheight=3.9 | maxheight=13'1\" | maxheight=5 maxheight:physical=3.9_m",
    "hazmat ban": "hazmat=no | hazmat:forward=no",
    "ban by kind": "hazmat:water=no",
    "tunnel code": "hazmat:D=no | hazmat:E=no | hazmat:adr_tunnel_cat=D | hazmat:tunnel_cat=E",
    None: """oneway=yes | access=no hgv=yes | hgv:backward=no | maxweight=40 | maxweight=45_st
        maxweight=none
        maxheight=13'2" | hazmat=designated | hazmat:explosive=no | hazmat:C=no | hazmat:adr_tunnel_cat=C""",
}
NODES = {
    "barrier": "barrier=bollard | barrier=block | barrier=gate hgv=no",
    "height limit": "barrier=height_restrictor maxheight=3",
    "local access": "barrier=gate access=private",
    None: "barrier=gate | barrier=bollard hgv=yes",
}


@pytest.mark.parametrize("rule", WAYS)
def test_the_tags_of_a_way(broken, rule):
    for tags in listed(WAYS[rule]):
        assert broken("abcd", {"bc": tags}) == ([rule] if rule else []), tags
        assert broken("abefcd", {"bc": tags}) == []


@pytest.mark.parametrize("rule", NODES)
def test_the_tags_of_a_node(broken, rule):
    for tags in listed(NODES[rule]):
        assert broken("abefcd", nodes={"e": tags}) == ([rule] if rule else []), tags
        assert broken("abe", nodes={"e": tags}) == []


@pytest.mark.parametrize("tags", listed("oneway=yes | junction=roundabout | highway=motorway"))
def test_against_the_traffic(broken, tags):
    assert broken("dcba", {"bc": tags}) == ["direction"]


@pytest.mark.parametrize(
    ("tags", "rule"), [("hazmat:B=no", "tunnel code"), ("hazmat:explosive=no", "ban by kind")]
)
def test_a_load_that_declares_nothing(broken, tags, rule):
    assert broken("abcd", {"bc": listed(tags)[0]}, truck=Truck()) == [rule]


def test_local_access_serves_only_the_site_that_needs_it(broken):
    private = {"access": "private"}
    assert broken("abcd", {"cd": private}) == []
    assert broken("abefcd", {"cd": private, "ef": private}) == ["local access"]
    assert broken("abcd", {"cd": private, "bc": private}) == ["local access"]
    assert broken("abcd", {"cd": private, "bc": private, "ef": {"hgv": "no"}}) == []


@pytest.mark.parametrize(
    ("turn", "banned", "allowed"),
    [
        (("restriction=no_straight_on", "ab", "b", "bc"), ["abc"], ["abe", "gbc", "cba"]),
        (("restriction:hgv=only_left_turn", "ab", "b", "be"), ["abc", "abg"], ["abe", "gbc"]),
        (("restriction:hazmat=no_left_turn except=bus", "ab", "b", "be"), ["abe"], ["abc"]),
        (("restriction=no_left_turn except=bus;hgv", "ab", "b", "be"), [], ["abe"]),
        (("restriction:bus=no_left_turn", "ab", "b", "be"), [], ["abe"]),
        (("restriction=only_left_turn", "ab", "b", "missing"), ["abc"], ["gbc"]),
        (("restriction=no_straight_on", "ab", "bc", "cd"), ["abcd"], ["abcf", "gbcd", "dcba"]),
        (("restriction=no_right_turn", "ab", "be ef", "fc"), ["abefc"], ["abef", "gbefc"]),
        (("restriction=only_straight_on", "ab", "bc", "cd"), ["abcf", "abe"], ["abcd", "gbcf"]),
    ],
)
def test_turn_restrictions(broken, turn, banned, allowed):
    rule = "turn by node" if turn[2] in SPOTS else "turn by way"
    found = [broken(drive, turns=[turn]) for drive in banned + allowed]
    assert found == [[rule]] * len(banned) + [[]] * len(allowed)


def test_turning_round_to_dodge_a_ban(broken):
    assert broken("abgbc", turns=[("restriction=no_straight_on", "ab", "b", "bc")]) == ["turning round"]


def test_a_line_that_follows_no_way(broken):
    assert broken("aef") == ["off the map"]


def test_a_smoothed_line_hides_no_node(tmp_path):
    town = Map()
    nodes = [town.node(0, 0), town.node(1, 0.02, {"barrier": "bollard"}), town.node(2, 0)]
    town.way(nodes, {"highway": "primary"})
    drive = Checker(Extract(town.write(tmp_path / "t.osm")), TANKER).follow(town.line(nodes[::2]), COARSE)
    assert drive.violations == (("barrier", "node 2"),)
    assert drive.metres == pytest.approx(439, abs=1)
