"""A street by any of its names, and the near twins that a closure leaves open."""

from dataclasses import replace

import pytest

from paretorisk import InputError, InputWarning, Link, Risk, Scenario, Shipment, solve
from paretorisk.what_ifs import described
from paretorisk.what_ifs.naming import Regions, Streets
from paretorisk.what_ifs.twins import open_twins


def pair(one, other, meet=False, **described):
    links = [Link("x", "1", "2", 1), Link("y", "2" if meet else "3", "4", 1)]
    return Scenario(links, [], [], link_names={"x": one, "y": other}, **described)


@pytest.mark.parametrize(
    ("one", "other", "apart", "meeting"),
    [
        ("Cuatro Esquinas", "Avenida Cuatro Esquinas", True, True),
        ("Av. del Mar", "Avenida Del Mar", True, True),
        ("East Lombard Street", "W Lombard St", True, True),
        ("Feldkircher Straße", "Feldkircherstr.", True, True),
        ("Perú", "Peru", True, True),
        ("Mill Lane", "Old Mill Lane", False, True),
        ("Mill Lane", "Mill Road", False, True),
        ("Álvarez Zorrilla", "Alvarez Zorilla", False, True),
        ("Park Road", "Stow Park Avenue", False, False),
        ("High Street", "Mill Street", False, False),
        ("North Street", "South Street", False, False),
        ("Ruta 5", "Ruta 55", False, False),
        ("East 21st Street", "East 31st Street", False, False),
    ],
)
def test_which_names_are_twins(one, other, apart, meeting):
    for meet, expected in ((False, apart), (True, meeting)):
        scenario = pair(one, other, meet)
        assert open_twins(scenario, ["x"]) == ({one: [other]} if expected else {})
        assert open_twins(scenario, ["y"]) == ({other: [one]} if expected else {})
        assert open_twins(scenario, ["x", "y"]) == {}


def test_a_towns_own_word_for_a_street_is_learnt():
    names = ["Merdeka", *(f"Jalan {name}" for name in ("Merdeka", "Satu", "Dua", "Tiga", "Empat"))]
    links = [Link(name, f"{name} a", f"{name} b", 1) for name in names]
    scenario = Scenario(links, [], [], link_names={name: name for name in names})
    assert open_twins(scenario, ["Merdeka"]) == {"Merdeka": ["Jalan Merdeka"]}
    assert open_twins(scenario, ["Jalan Dua"]) == {}


def test_a_twin_that_no_plan_drives_is_not_named():
    scenario = pair("Mill", "Mill Lane")
    barred = [link._replace(closed_to=frozenset("*")) for link in scenario.links]
    assert open_twins(replace(scenario, links=barred), ["x"]) == {}


def test_a_run_warns_of_twins_and_its_description_names_them():
    links = [Link(name, "s", "t", 1) for name in "xyz"]
    names = {"x": "Cuatro Esquinas", "y": "Avenida Cuatro Esquinas", "z": "Ruta 5"}
    scenario = Scenario(links, [Risk("x", "r", 1)], [Shipment("a", "s", "t", 1, 1)], link_names=names)
    said = "Not closed, though named much like 'Cuatro Esquinas': 'Avenida Cuatro Esquinas'."
    with pytest.warns(InputWarning, match=said):
        run = solve(scenario, minimise="cost", close="cuatro esquinas")
    assert (run.closed, described(run, scenario)[-1]) == (("x",), said)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("A 48", ["x", "y"]),
        ("a48", ["x", "y"]),
        ("E5", ["x"]),
        ("Heol y Felin", ["x"]),
        ("Muhlweg", ["x"]),
        ("muehlweg", ["x"]),
        ("ostergade", ["y"]),
        ("A 4", []),
    ],
)
def test_any_name_or_number_finds_a_street_without_its_accents(text, links):
    numbers = {"x": "A 48;E5", "y": "A 48"}
    scenario = pair("Mühlweg", "Østergade", road_numbers=numbers, other_names={"x": "Heol y Felin"})
    assert Streets(scenario).find(text) == links


def test_names_that_differ_only_in_accents_are_not_confused():
    streets = Streets(pair("Rue du Marché", "Rue du Marchè"))
    assert (streets.links("rue du marché"), streets.find("Rue du Marche")) == (["x"], [])
    with pytest.raises(InputError, match="may be 'Rue du Marché' or 'Rue du Marchè'"):
        streets.links("Rue du Marche")
    names = {"1": "Peñuelas", "2": "Côte", "3": "Côté", "4": "Peru", "5": "Perú"}
    regions = Regions(pair("a", "b", region_names=names, populations={"Zürich": 1}))
    assert [regions.region(text) for text in ("penuelas", "2", "zurich")] == ["1", "2", "Zürich"]
    with pytest.raises(InputError, match="'2', '3'"):
        regions.region("cote")
    with pytest.warns(InputWarning, match=r"leaves Perú \(5\) without"):
        assert regions.region("Peru") == "4"
