"""The risk formula, against closed forms and against intersecting discs with shapely."""

import json
import math
import re
from itertools import pairwise

import numpy as np
import pytest
import shapely
from pyproj import Geod

from paretorisk import InputError
from paretorisk.geo.risk.disc_areas import swept
from tests.geo.town import DENSITY, LAND, formula, risk_by, road, settled

TWO_MATERIALS = "origin,destination,amount,capacity,material\na,c,40,20,fuel\na,c,10,10,gas\n"
TWO_CLASSES = [
    road((0, 0), (1000, 0), ends="ab", id="fast", highway="trunk"),
    road((1000, 0), (2000, 0), ends="bc", id="slow", highway="residential"),
]


def cut_road(cuts):
    xs = [0, *cuts, 4000]
    names = ["a", *range(len(cuts)), "b"]
    return [
        road((x, 0), (y, 0), ends=ends) for (x, y), ends in zip(pairwise(xs), pairwise(names), strict=True)
    ]


def star(random, centre, size):
    angles = np.sort(random.uniform(0, 2 * np.pi, random.integers(8, 80)))
    rim = centre + size * random.uniform(0.3, 1, (len(angles), 1)) * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )
    return shapely.make_valid(shapely.Polygon(rim), method="structure")


@pytest.mark.parametrize("cuts", [[], [2000], [1, 13, 3999.5], list(range(40, 4000, 40))])
@pytest.mark.parametrize("radius", [30, 800, 3000])
def test_even_land_gives_the_formula_however_the_road_is_cut(town, cuts, radius):
    """The land is in tiles whose borders run along the road, and through its nodes."""
    tiles = [
        settled(shapely.box(x, y, x + 1000, y + 1000))
        for x in range(-4000, 8000, 1000)
        for y in range(-4000, 4000, 1000)
    ]
    scenario = town.build(cut_road(cuts), tiles, radius=radius, accident_rate=3e-7)
    assert risk_by(scenario, "region") == {"town": pytest.approx(formula(4, radius, 3e-7), rel=1e-3)}
    assert not town.warnings


@pytest.mark.parametrize("seed", range(4))
def test_uneven_land_matches_intersected_discs(town, seed):
    """Jagged polygons, tiny and huge, with holes and in parts, beside a bent road that is whole or cut."""
    random = np.random.default_rng(seed)
    shapes = [star(random, random.uniform((0, -700), (3000, 700)), size) for size in (20, 150, 600, 2500)]
    shapes.append(shapes[3].difference(shapes[3].centroid.buffer(300)).union(star(random, (0, 900), 400)))
    course = [(0, 0), *random.uniform((500, -600), (2500, 600), (2, 2)), (3000, 0)]
    line = shapely.LineString(course)
    discs = shapely.buffer(
        shapely.line_interpolate_point(line, (np.arange(1000) + 0.5) / 1000, normalized=True),
        800,
        quad_segs=32,
    )
    expected = {
        str(i): 1e-6
        * line.length
        / 1000
        * DENSITY
        * shapely.area(shapely.intersection(discs, shape)).mean()
        / 1e6
        for i, shape in enumerate(shapes)
    }
    land = [settled(shape, str(i)) for i, shape in enumerate(shapes)]
    middle = line.interpolate(123).coords[0]
    for roads in (
        [road(*course, ends="ab")],
        [road(course[0], middle, ends="am"), road(middle, *course[1:], ends="mb")],
    ):
        found = risk_by(town.build(roads, land, keep_outside=True), "region")
        assert found == pytest.approx({k: v for k, v in expected.items() if v}, rel=3e-3)


def test_people_at_a_point_count_along_the_chord(town):
    """A table of points: 600 m from the road, a disc of 1,000 m holds them for 1,600 m of it."""
    people = town.text("people.csv", "region;x;y;people\nnear;501000;5000600;1500\nfar;501000;4998000;70\n")
    scenario = town.build(population=people, population_crs="32633", radius=1000, keep_outside=True)
    assert risk_by(scenario, "region") == {"near": pytest.approx(1e-6 * 1.6 * 1500)}
    assert scenario.populations == {"near": 1500, "far": 70}


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "+proj=utm +zone=33 +datum=WGS84 +units=ft"])
def test_any_coordinate_system_measures_the_ground(town, crs):
    """Mercator stretches lengths by two fifths here, and feet are not metres."""
    roads = town.layer("roads.geojson", cut_road([]), crs)
    assert risk_by(town.build(roads), "region")["town"] == pytest.approx(formula(4), rel=2e-3)


@pytest.mark.parametrize("longitudes", [(-120, -75), (170, -170)])
def test_a_continent_and_the_date_line_are_measured_truly(town, longitudes):
    """Far from the middle of a wide network, the radius and the lengths keep their size on the ground."""
    geod, roads, land = Geod(ellps="WGS84"), [], []
    for x, (start, stop) in zip(longitudes, ("ab", "cd"), strict=True):
        line, box = shapely.LineString([(x, 40), (x, 40.02)]), shapely.box(x - 0.1, 39.9, x + 0.1, 40.1)
        people = abs(geod.geometry_area_perimeter(box)[0]) / 1e6 * DENSITY
        roads.append({"properties": {"from": start, "to": stop}, "geometry": line.__geo_interface__})
        land.append(
            {"properties": {"region": start, "population": people}, "geometry": box.__geo_interface__}
        )
    files = [
        town.text(f"{i}.geojson", json.dumps({"features": each})) for i, each in enumerate((roads, land))
    ]
    expected = formula(geod.line_length([0, 0], [40, 40.02]) / 1000)
    assert risk_by(town.build(*files), "region") == pytest.approx({"a": expected, "c": expected}, rel=3e-3)


def test_load_basis_spreads_a_truck_over_its_capacity(town):
    """By default a full truck bears the formula's risk, through its load."""
    (row,) = town.build(risk_basis="load").risks
    assert (row.load_risk * 20, row.truck_risk) == (pytest.approx(formula(2)), 0)


def test_parameters_by_material_and_class(town):
    """The most specific row wins, then the option, for each parameter by itself."""
    table = "Material;Road class;Radius (m);accident_rate;release_probability;truck_cost_per_km\n"
    table += "fuel;;;;;\ngas;;1600;;0,5;\n;trunk;;2e-7;;\ngas;residential;400;;;3\n"
    parameters = town.text("parameters.csv", table)
    options = {"parameters": parameters, "accident_rate": 5e-6, "minor_roads": "through"}
    scenario = town.build(TWO_CLASSES, shipments=TWO_MATERIALS, **options)
    fuel = {"fast": formula(1, 800, 2e-7), "slow": formula(1, 800, 5e-6)}
    gas = {"fast": formula(1, 1600, 2e-7) / 2, "slow": formula(1, 400, 5e-6) / 2}
    assert risk_by(scenario, "link", "fuel") == pytest.approx(fuel)
    assert risk_by(scenario, "link", "gas") == pytest.approx(gas)
    assert scenario.material_costs == (("slow", "gas", 3, 0),)
    assert not town.warnings


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        ("material,radius\nfeul,100\n", "no shipment has the material 'feul'; did you mean 'fuel'"),
        ("material,radius\nfuel,100\n", "no row for the material 'gas'"),
        ("road_class,radius\ntrunc,100\n", "no link has the class 'trunc'"),
        ("material,radius,acident_rate\nfuel,100,0.1\n", "did you mean 'accident_rate'"),
        ("material,road_class,radius\nfuel,,100\n,trunk,200\n", "set both for a material and for a class"),
    ],
)
def test_doubtful_parameters_draw_a_warning(town, table, doubt):
    """A row that does nothing would leave an assumed value in force unnoticed."""
    town.build(TWO_CLASSES, shipments=TWO_MATERIALS, parameters=town.text("p.csv", table))
    assert doubt in town.warnings


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("material,radius\nfuel,0.8\n", "row 2: radius must be at least 1"),
        ("material,radius\nfuel,100\nfuel,200\n", "row 3: repeats"),
        ("material,release_probability\nfuel,5\n", "at most 1"),
        ("material,colour\nfuel,red\n", "has none of the columns"),
    ],
)
def test_bad_parameters_are_refused(town, table, cause):
    """Each error names its row."""
    with pytest.raises(InputError, match=cause):
        town.build(TWO_CLASSES, shipments=TWO_MATERIALS, parameters=town.text("p.csv", table))


def test_a_nameless_material_cannot_have_risks_of_its_own(town):
    """Its rows would add to every other material's."""
    with pytest.raises(InputError, match="fill in the material"):
        town.build(TWO_CLASSES, shipments=TWO_MATERIALS.replace("gas", ""), risk_basis="load")


HALVES = [
    settled(shapely.box(-5000, 0, 9000, 5000), "north"),
    settled(shapely.box(-5000, -1000, 9000, 0), "south"),
]


def test_risk_per_resident(town):
    """Two regions with equal exposure differ by their numbers of residents."""
    found = risk_by(town.build(population=HALVES, per_resident=True), "region")
    assert found == pytest.approx({"north": formula(2) / 2 / 70_000, "south": formula(2) / 2 / 14_000})


def test_precincts_add_up_to_wards(town):
    """Ward numbers that are stored as floats become plain ids, and a ward gets one outline."""
    precincts = [settled(shape, 7.0) for shape, _ in HALVES]
    scenario = town.build(population=precincts)
    assert risk_by(scenario, "region") == {"7": pytest.approx(formula(2))}
    assert (scenario.populations, scenario.outlines["7"]["type"]) == ({"7": 84_000}, "Polygon")


def test_regions_from_a_second_layer(town):
    """People are shared out by area, and those in no region are reported."""
    scenario = town.build(regions=town.layer("wards.geojson", HALVES, "EPSG:4326"))
    assert risk_by(scenario, "region") == pytest.approx({"north": formula(1), "south": formula(1)}, rel=1e-2)
    assert "people live in no region" in town.warnings


def test_regions_as_a_grid(town):
    """A disc that passes along a cell's side gives it the cell's width times half of the disc."""
    scenario = town.build(cut_road([]), grid_size=1000)
    found = risk_by(scenario, "region")
    assert sum(found.values()) == pytest.approx(formula(4), rel=1e-3)
    assert found["x7y6"] == pytest.approx(1e-6 * DENSITY * math.pi * 0.8**2 / 2, rel=1e-3)
    assert sum(scenario.populations.values()) == pytest.approx(LAND.area / 1e6 * DENSITY)
    with pytest.raises(InputError, match="cells; the limit"):
        town.build(grid_size=2)


def test_vertices_on_the_rim_and_the_axes():
    """Whole numbers put vertices exactly on the disc's rim, centre and axes, where sign rules slip."""
    random, disc = np.random.default_rng(0), shapely.Point(0, 0).buffer(5, quad_segs=1000)
    for _ in range(500):
        shape = shapely.MultiPoint(random.integers(-7, 8, (random.integers(3, 7), 2))).convex_hull
        if shape.area:
            ring = shapely.get_coordinates(shapely.orient_polygons(shape)) * random.choice([1.0, -1.0])
            area = sum(swept(*a, *b, 5.0) for a, b in pairwise(ring)) / 2
            assert area == pytest.approx(shape.intersection(disc).area, abs=1e-4)


@pytest.mark.parametrize(
    "table",
    [
        "Radius (km),release_probability\n1.6,5%\n",
        "radius [miles];Release probability\n0,9942;5,0 %\n",
        "material,radius,release_probability\n,km,-\n,1.6,0.05\n",
    ],
)
def test_parameters_are_read_in_their_stated_units(town, table):
    scenario = town.build(parameters=town.text("p.csv", table))
    assert risk_by(scenario, "region") == {"town": pytest.approx(0.05 * formula(2, radius=1600), rel=1e-3)}


@pytest.mark.parametrize(
    "heading", ["radius (yards)", "accident rate (per mile)", "accident_rate [per million km]"]
)
def test_parameters_in_other_units_are_refused(town, heading):
    with pytest.raises(InputError, match=re.escape(heading)):
        town.build(parameters=town.text("p.csv", f"material,{heading}\n,1\n"))
