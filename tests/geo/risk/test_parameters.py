"""The table of parameters: what a load declares, its presets, its truck, and what is said of them."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from paretorisk import InputError
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.risk.parameters import ASSUMED, read_parameters
from tests.geo.town import formula, risk_by

ROADS = np.array(["primary", "residential"], object)


@pytest.fixture
def read(town):
    """Reads a table for the material "m", and leaves its warnings in the town."""

    def reading(text, **options):
        settings = SimpleNamespace(**dict.fromkeys(ASSUMED) | options, parameters=town.text("p.csv", text))
        report = BuildReport()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parameters = read_parameters(settings, report)
            parameters.warn_of_doubts(["m"], ROADS, report)
        town.warnings = "\n".join(report.doubts)
        return parameters

    return reading


def bans(cargo):
    """The tunnel categories that bar it, then "w" and "x" for the bans on water and explosives."""
    kinds = [mark for mark, kind in (("w", "water"), ("x", "explosive")) if cargo.barred_by_kind(kind)]
    return "".join([*filter(cargo.barred_by_tunnel, "ABCDE"), *kinds])


@pytest.mark.parametrize(
    ("texts", "barred"),
    [
        (["", "B", "B/D", "B1000C", "(b 1000 c)", "C|B", "water|explosives"], "BCDEwx"),
        (["C/D", "C5000D", "E/C"], "CDEwx"),
        (["D", "D/E", "(D/E)", "d / e"], "DEwx"),
        (["(E)"], "Ewx"),
        (["(-)", "(\u2013)"], "wx"),
        (["Water"], "BCDEw"),
        (["D/E|water", "water, (D/E)", "D/E; water"], "DEw"),
        (["none"], "BCDE"),
        (["(-) none"], ""),
    ],
)
def test_codes_and_kinds_are_declared_apart(read, town, texts, barred):
    for text in texts:
        assert bans(read(f'material,hazmat\nm,"{text}"\n').cargo("m")) == barred, text
        assert not town.warnings


def test_a_tunnel_code_may_have_a_column_of_its_own(read):
    assert bans(read("material,hazmat,Tunnel code\nm,water,D/E\n").cargo("m")) == "DEw"


@pytest.mark.parametrize("text", ["watter", "water|explosiv", "B-D", "-", "A", "no", "3"])
def test_an_unknown_word_opens_nothing(read, town, text):
    assert bans(read(f"material,hazmat,un_number\nm,{text},1203\n").cargo("m")) == "BCDEwx"
    assert f"row 2: hazmat {text.split('|')[-1].lower()!r}" in town.warnings


def test_a_word_that_the_roads_use_is_a_kind(read):
    cargo = read("material,hazmat\nm,Chlorine\n").cargo("m", tagged={"chlorine", "water"})
    assert (cargo.barred_by_kind("chlorine"), cargo.barred_by_kind("water")) == (True, False)


@pytest.mark.parametrize(
    ("numbers", "radius", "barred"),
    [
        (["1203", "UN1203", "UN 1203", "un-1203", "1203.0", "1170", "1202"], 800, "DEwx"),
        (["1075", "1978", "1972", "1049"], 1600, "BCDEwx"),
        (["1005"], 1800, "CDEwx"),
        (["1017"], 6400, "CDEwx"),
    ],
)
def test_presets(read, town, numbers, radius, barred):
    for number in numbers:
        parameters = read(f"material,UN number\nm,{number}\n")
        assert (parameters.least_radius(["m"], ROADS), bans(parameters.cargo("m"))) == (radius, barred)
        assert set(parameters.along("radius", "m", ROADS)) == {radius}
        said = " ".join(parameters.assumptions())
        facts = (f"{radius:,} m", "Guidebook 2024", "ADR 2019", "transcriptions", "not of death")
        assert all(fact in said for fact in facts)
        assert ("overweights" in said) == (radius > 1600)
        assert "radius" not in parameters.assumed
        assert not town.warnings


def test_a_preset_reaches_the_risk(town):
    trips = "origin,destination,amount,capacity,material\na,b,1,1,gas\n"
    scenario = town.build(shipments=trips, parameters=town.text("p.csv", "material,un_number\ngas,1978\n"))
    assert risk_by(scenario, "region") == {"town": pytest.approx(formula(2, 1600), rel=2e-3)}


def test_own_values_win_and_claim_no_source(read, town):
    parameters = read("material,un_number,hazmat\nm,1017,E\n", radius=500.0)
    assert (set(parameters.along("radius", "m", ROADS)), bans(parameters.cargo("m"))) == ({500}, "Ewx")
    assert "6,400 m; your general 500 m" in town.warnings
    assert "C/D; your E opens more" in town.warnings
    assert "1017" not in " ".join(parameters.assumptions())
    read("material,un_number,hazmat,radius\nm,1017,B,500\n")
    assert not town.warnings


@pytest.mark.parametrize(("text", "named"), [("1090", "UN 1090"), ("81", "UN 0081"), ("NA1203", "NA 1203")])
def test_an_unknown_number_is_named(read, town, text, named):
    assert bans(read(f"material,un_number\nm,{text}\n").cargo("m")) == "BCDEwx"
    assert f"row 2: there is no preset for {named}" in town.warnings


def test_the_truck_by_material_then_option_then_assumption(read):
    table = "material,truck_weight (kg),truck_height (ft)\nm,7500,10\nn,,\n"
    parameters = read(table, truck_weight=26.0, truck_length=12.0, truck_width=2.5, truck_axle_load=9.0)
    assert parameters.cargo("m")[2:] == pytest.approx((7.5, 3.048, 12, 2.5, 7.5))
    assert parameters.assumptions() == {}
    assert parameters.cargo("n")[2:] == (26, 4, 12, 2.5, 9)
    assert parameters.assumptions() == {
        "A truck height of 4 m is assumed for n, with no source behind it.": "driving"
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("material,un_number\nm,petrol\n", "row 2.*one number"),
        ("material,un_number\nm,1203|1017\n", "row 2.*one number"),
        ("material,truck_weight\nm,40000\n", "row 2.*at most 500"),
        ("material,truck_height\nm,0\n", "row 2.*at least 1"),
        ("material,truck_weight (tons)\nm,40\n", "unit.*not known"),
        ("road_class,truck_weight\nprimary,40\n", "row 2.*leave road_class blank"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(("rows", "flat"), [(",,", True), ("m,,2e-6", True), (",primary,2e-6", False)])
def test_a_flat_accident_rate_is_told(read, rows, flat):
    parameters = read(f"material,road_class,accident_rate,radius\n{rows},100\n")
    parameters.along("accident_rate", "m", ROADS)
    assert any("short cuts through town" in each for each in parameters.assumptions()) == flat
