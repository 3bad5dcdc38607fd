"""An exported plan evaluates back to itself: from its tables, and from its lines with 15 m of noise."""

import json
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import Link, Risk, Scenario, Shipment, build, evaluate, export, load_scenario, sweep, verify
from tests.generators import random_scenario

pytestmark = pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")


def assert_same(scenario, run, path):
    again = evaluate(scenario, path)
    assert [set(plan.dispatches) for plan in again.plans] == [set(plan.dispatches) for plan in run.plans]
    assert again.front == pytest.approx(run.front, rel=1e-9)
    assert verify(scenario, again).faults == ()


def assert_same_from_tables(scenario, run, folder):
    export(run, folder / "run.csv", table="dispatches", scenario=scenario)
    export(run, folder / "run.xlsx", scenario=scenario)
    for name in ("run.csv", "run.xlsx"):
        assert_same(scenario, run, folder / name)


def assert_same_from_lines(scenario, run, folder):
    export(run, folder / "run.gpx", scenario=scenario)
    assert_same(scenario, run, folder / "run.gpx")
    export(run, path := folder / "run.geojson", scenario=scenario)
    data, dice = json.loads(path.read_text()), np.random.default_rng(0)
    for feature in data["features"]:
        points = np.array(feature["geometry"]["coordinates"])
        points += dice.normal(0, 15 / 111_195, points.shape) / (np.cos(np.radians(points[0, 1])), 1)
        feature["geometry"]["coordinates"] = points.tolist()
    path.write_text(json.dumps(data))
    assert_same(scenario, run, path)


@pytest.mark.parametrize("loading", ["split", "equal"])
@pytest.mark.parametrize("seed", range(3))
def test_tables_of_random_fronts(tmp_path, seed, loading):
    scenario = random_scenario(seed, loading)
    assert_same_from_tables(scenario, sweep(scenario, tolerance=0.05), tmp_path)


@pytest.mark.parametrize("name", ["007", "=1+1", "a|b", "12.0", "'s", "-x", "a,b;c", "Peñuelas", "1e5", "@"])
def test_ids_that_a_spreadsheet_would_alter(tmp_path, name):
    links = [Link(name, "s", "t", 1), Link(name + "0", "s", "m", 1), Link("on", "m", "t", 1)]
    scenario = Scenario(links, [Risk(name, "r", 1)], [Shipment(name, "s", "t", 1, 1)])
    assert_same_from_tables(scenario, sweep(scenario), tmp_path)


def test_a_route_that_fills_several_cells_of_a_workbook(tmp_path):
    links = [Link(f"{i:x>200}", f"{i:n>200}", f"{i + 1:n>200}", 1) for i in range(400)]
    shipment = Shipment("long", links[0].source, links[-1].target, 1, 1)
    scenario = Scenario(links, [Risk(links[0].id, "r", 1)], [shipment])
    assert_same_from_tables(scenario, sweep(scenario), tmp_path)


def test_lines_in_the_bundled_city(tmp_path):
    city = load_scenario("coquimbo")
    city = replace(city, shipments=city.shipments[:3], location=None)
    run = sweep(city, strategy="weighted", raw_weights=[{"cost": 1}, {"total_risk": 1}])
    assert_same_from_lines(city, run, tmp_path)


@pytest.mark.parametrize("simplify", [False, True])
def test_lines_where_junctions_are_split_and_link_ids_under_another_radius(tmp_path, simplify):
    pytest.importorskip("osmium")
    from tests.geo.legality.towns import Town

    town = Town(1)
    rows = [f"s{i},1,1,{town.sites[i]},{town.sites[80 - i]}" for i in (11, 16, 20)]
    (tmp_path / "s.csv").write_text("\n".join(["id,amount,capacity,origin,destination", *rows]))
    files = {"roads": town.write(tmp_path / "t.osm"), "population": town.write_people(tmp_path / "p.geojson")}
    near, far = (
        build(
            **files,
            shipments=tmp_path / "s.csv",
            region_field="region",
            simplify=simplify,
            radius=radius,
            out=tmp_path / str(radius),
        )
        for radius in (100, 400)
    )
    run = sweep(near, strategy="weighted", raw_weights=[{"cost": 1}, {"total_risk": 1}])
    assert any("~" in link for d in run.plans[0].dispatches for link in d.route.links)
    assert_same_from_lines(near, run, tmp_path)
    there = evaluate(far, run)
    assert there.front[:, 0] == pytest.approx(run.front[:, 0]) and (there.front[:, 2] > run.front[:, 2]).all()
