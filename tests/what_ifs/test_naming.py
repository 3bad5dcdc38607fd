"""Which links and regions a text stands for, and how a run's what-ifs are told."""

from dataclasses import replace

import pytest

from paretorisk import InputError, InputWarning, Link, Risk, Run, Scenario, ScenarioRecord, Shipment
from paretorisk.what_ifs import described
from paretorisk.what_ifs.naming import Regions, Streets

ENDS = {
    "7-1": ("1", "2~1"),
    "7-1 back": ("2", "1"),
    "7-1 back~2": ("2~2", "1"),
    "7-10": ("2", "3"),
    "8~2": ("3", "4"),
    "9": ("5", "6"),
    "in": ("4", "5"),
    "out": ("5", "4"),
}
MAIN = ["7-1", "7-1 back", "7-1 back~2", "7-10", "9"]
CITY = Scenario(
    [Link(name, *ends, 1) for name, ends in ENDS.items()],
    [Risk("9", region, 1) for region in ("r1", "r2", "r3")],
    [Shipment("x", "1", "6", 1, 1)],
    link_names=dict.fromkeys(MAIN, "Große Straße") | {"8~2": "Rue de l'Été;N 7", "out": "9"},
    lengths=dict.fromkeys(ENDS, 0.5),
    region_names={"r1": "Mitte", "r2": "West", "r3": "West"},
    populations={"far": 10},
)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("7-1", MAIN[:3]),
        ("7-1 back~2", MAIN[:3]),
        ("7", MAIN[:4]),
        ("8", ["8~2"]),
        ("n 7", ["8~2"]),
        ("in", ["in"]),
        ("Große Straße", MAIN),
        (" grosse  STRASSE", MAIN),
        ("Rue de l'E\u0301te\u0301", ["8~2"]),
    ],
)
def test_a_closure_takes_every_link_along_its_road(text, links):
    assert Streets(CITY).links(text) == links


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("Grosse Str.", "mean 'Große Straße'"),
        ("été", "mean .Rue de l'Été"),
        ("7-", "mean '7-1'"),
        ("", "name$"),
    ],
)
def test_an_unknown_road_is_refused_with_what_is_like_it(text, hint):
    with pytest.raises(InputError, match=hint):
        Streets(CITY).links(text)


def test_an_id_made_of_two_nodes_is_no_piece_of_the_first():
    roads = Scenario([Link("1-2", "1", "2", 1), Link("1-3-0", "1", "3", 1)], [], [])
    assert [Streets(roads).find(text) for text in ("1", "1-3")] == [[], ["1-3-0"]]


def test_an_id_comes_before_a_name_but_not_in_silence():
    with pytest.warns(InputWarning, match="leaves open 1 link of the street of that name: 'out'"):
        assert Streets(CITY).links("9") == ["9"]
    with pytest.warns(InputWarning, match="not as the name of 'r2'"):
        assert Regions(replace(CITY, region_names={"r2": "r1"})).region("r1") == "r1"


def test_regions_by_id_and_by_name():
    regions = Regions(CITY)
    assert [regions.region(text) for text in ("r2", "mitte", "far")] == ["r2", "r1", "far"]
    for text, cause in (
        ("West", "ids: 'r2', 'r3'"),
        ("Mite", "mean 'Mitte'"),
        ("zzz", r"are Mitte \(r1\), "),
    ):
        with pytest.raises(InputError, match=cause):
            regions.region(text)


@pytest.mark.parametrize(
    ("facts", "sentences"),
    [
        ({}, []),
        ({"closed": tuple(MAIN)}, ["Closed: all of Große Straße (1.5 km, 5 links, in 2 separate parts)."]),
        ({"closed": tuple(MAIN[:3])}, ["Closed: part of Große Straße, link 7-1 (0.5 km)."]),
        ({"closed": ("in",)}, ["Closed: link in (0.5 km).", "Not closed: the way back, by out."]),
        ({"caps": {"r1": 0.25}}, ["Capped: the risk in Mitte (r1) is at most 0.25 people."]),
        ({"caps": {"r1": 1}, "options": {"most_rise": 0}}, ["No region's risk rises above the baseline."]),
        (
            {"caps": {"r1": 1, "r2": 3}, "options": {"most_rise": 2, "caps": {"mitte": 1}}},
            [
                "Capped: the risk in Mitte (r1) is at most 1 people.",
                "No region's risk rises above the baseline by more than 2 people.",
            ],
        ),
    ],
)
def test_what_ifs_in_words(facts, sentences):
    run = Run(status="complete", scenario=ScenarioRecord(units={"risk": "people"}), **facts)
    assert described(run, CITY) == sentences
    assert bool(described(run)) == bool(sentences)
