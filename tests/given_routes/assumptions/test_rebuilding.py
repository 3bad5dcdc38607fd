"""Every row agrees with building again under that assumption, and scoring the same routes there."""

import numpy as np
import pytest
import shapely

from paretorisk import InputError, evaluate, reassess, solve
from tests.geo.town import placed, road
from tests.given_routes.assumptions import ladder

RATIOS = {
    "mild_rates": {"motorway": 1, "primary": 1.5, "secondary": 1.5, "tertiary": 1.5},
    "steep_rates": {"motorway": 1, "primary": 1.8, "secondary": 4.3, "tertiary": 4.3},
}
RADII = {"half_radius": 0.5, "double_radius": 2}
GRIDS = ["grid_shifted", "grid_halved", "grid_doubled"]

FLAT = {"petrol": (400, 1e-6, 1), "gas": (400, 1e-6, 1)}
OWN = {"petrol": (300, 2e-6, 0.1), "gas": (700, 5e-7, 0.5)}
"""The radius, highest rate and release probability of each material."""

BY_CLASS = {"motorway": 0.2, "primary": 0.9, "secondary": 1, "tertiary": 0.5}


def table(town, materials, radius=1.0, rates=None, wide=1):
    """`wide` is a further factor on the radius along motorways."""
    rows = [
        f"{material},{kind},{reach * radius * (wide if kind == 'motorway' else 1)},"
        f"{rate * (rates[kind] if rates else 1)},{release}"
        for material, (reach, rate, release) in materials.items()
        for kind in ladder.WAYS
    ]
    header = "material,road_class,radius,accident_rate,release_probability"
    return town.text("parameters.csv", "\n".join([header, *rows]))


def other_options(name, options):
    side, shift = options.get("grid_size", 0), options.get("grid_shift", 0)
    return {
        "grid_shifted": {"grid_shift": shift + side / 2},
        "grid_halved": {"grid_size": side / 2},
        "grid_doubled": {"grid_size": side * 2},
        "per_resident": {"per_resident": True},
    }.get(name, {})


def assert_agrees(found, name, rebuilt, run, baseline, within):
    before = evaluate(rebuilt, baseline).front[0]
    rows = [row for row in found.rows if row.assumption == name]
    ratios = 1 + np.array([[row.cost_change, row.max_risk_change, row.total_risk_change] for row in rows])
    assert ratios == pytest.approx(evaluate(rebuilt, run).front / before, rel=within), name


def two_files(town, seed):
    west = ladder.raster(town.folder / "west.tif", seed, shape=(28, 16))
    east = [(shapely.box(2000, -3500, 6000, 3500), {"population": 30000})]
    return [west, town.layer("east.geojson", east)]


def a_strip(town, seed):
    """Too long to be read whole."""
    return ladder.raster(town.folder / "strip.tif", seed, west=-50_000, shape=(28, 400))


CASES = {
    "regions by field": {
        "in degrees": True,
        "tried": ["half_radius", "steep_rates", "per_resident"],
        "materials": OWN,
        "options": {"region_field": "ward", "risk_basis": "load"},
    },
    "by class": {"materials": OWN, "rates": BY_CLASS, "wide": 1.5, "options": {"grid_size": 1500}},
    "simplified": {
        "options": {"simplify": True, "per_resident": True, "grid_size": 2000},
        "within": 5e-3,
        "tried": ["double_radius", "mild_rates", "grid_doubled", "per_resident"],
    },
    "points": {
        "people": lambda town, seed: town.layer("homes.geojson", ladder.homes(seed)),
        "tried": ["half_radius", "grid_halved"],
    },
    "part of a raster": {
        "people": a_strip,
        "options": {"grid_size": 1300, "grid_shift": 200},
        "tried": [*RADII, *GRIDS],
    },
    "two files": {"people": two_files, "tried": ["double_radius", "grid_shifted"]},
    "a layer of regions": {
        "people": a_strip,
        "regions": True,
        "options": {"per_resident": True},
        "tried": [*RADII, "per_resident"],
    },
    "own rates": {"own_rates": True, "materials": OWN, "options": {}, "tried": RADII},
}


@pytest.mark.parametrize(("seed", "case"), list(enumerate(CASES.values())), ids=list(CASES))
def test_each_row_is_that_of_building_again(town, seed, case):
    people = case["people"](town, seed) if "people" in case else None
    people = people or town.layer("people.geojson", ladder.districts(seed))
    crs = "EPSG:4326" if "in degrees" in case else "EPSG:32633"
    roads = town.layer("roads.geojson", ladder.roads(seed, "own_rates" in case), crs)
    options = case.get("options", {"grid_size": 1700})
    if "regions" in case:
        options = options | {"regions": town.layer("regions.geojson", ladder.districts(seed))}

    def built(name, **more):
        rates = RATIOS.get(name, case.get("rates"))
        parameters = table(town, case.get("materials", FLAT), RADII.get(name, 1), rates, case.get("wide", 1))
        given = options | other_options(name, options) | more
        files = tuple(people) if isinstance(people, list) else people
        return town.build(roads, files, ladder.TRIPS, parameters=parameters, **given)

    run, baseline = ladder.runs_of(built("as_built", out=town.folder / "out"))
    found = reassess(run, baseline=baseline)
    expected = [*RATIOS] * ("own_rates" in case) + GRIDS * ("grid_size" not in options)
    assert list(found.missing) == expected
    assert len(found.rows) == 3 * (9 - len(expected))
    for name in case.get("tried", found.by_plan[0]):
        assert_agrees(found, name, built(name), run, baseline, case.get("within", 1e-3))


def test_a_preset_radius_is_halved_and_doubled_too(town):
    inputs = ladder.roads(1), ladder.districts(1), ladder.TRIPS
    presets = town.text("presets.csv", "material,un_number\npetrol,1203\ngas,1075\n")
    run, baseline = ladder.runs_of(town.build(*inputs, parameters=presets, out=town.folder / "out"))
    found = reassess(run, baseline=baseline)
    for name, factor in RADII.items():
        radii = town.text("radii.csv", f"material,radius\npetrol,{800 * factor}\ngas,{1600 * factor}\n")
        assert_agrees(found, name, town.build(*inputs, parameters=radii), run, baseline, 1e-3)


def test_copies_of_links_bear_the_risk_of_their_road(town):
    """The site lies up a minor road, which its trip drives as a copy."""
    roads = [*ladder.roads(2), road((4000, 0), (4900, 300), ends="bc", id="lane", highway="residential")]
    inputs = roads, ladder.districts(2), ladder.TRIPS.replace(",b,", ",c,")
    scenario = town.build(*inputs, out=town.folder / "out")
    run, baseline = (solve(scenario, minimise=name) for name in ("max_risk", "cost"))
    assert any("~" in link for link in run.plans[0].dispatches[0].route.links)
    found = reassess(run, baseline=baseline)
    assert_agrees(found, "double_radius", town.build(*inputs, radius=1600), run, baseline, 1e-3)


def test_a_shifted_grid_lies_that_far_east_and_north(town):
    """One home, 300 m from a corner of the squares each way: it is in the square before once they pass it."""
    home = [(shapely.box(1290, 290, 1310, 310), {"population": 10})]

    def corner(shift):
        scenario = town.build(population=home, grid_size=1000, grid_shift=shift, keep_outside=True)
        (outline,) = scenario.outlines.values()
        return shapely.geometry.shape(outline).centroid

    for shift, middle in ((200, (1700, 700)), (400, (900, -100))):
        assert corner(shift).distance(placed(shapely.Point(middle), "EPSG:4326")) < 1e-5
    with pytest.raises(InputError, match="--grid-shift needs --grid-size"):
        town.build(grid_shift=200)


def test_merged_cells_are_those_of_the_whole_build(town, monkeypatch):
    """The blocks start from the bounds of all the roads, though few are driven. The roads are in feet."""
    monkeypatch.setattr("paretorisk.geo.people.raster.AFFORDABLE_CELLS", 500)
    people = ladder.raster(town.folder / "fine.tif", 0, west=-40_000, north=4000, shape=(160, 1000), size=50)
    spur = road((0, 0), (-1730, 0), ends="az", id="spur", highway="primary")
    roads = town.layer("roads.geojson", [*ladder.roads(0), spur], "+proj=utm +zone=33 +datum=WGS84 +units=ft")
    inputs, options = (roads, people, ladder.TRIPS), {"grid_size": 1650, "radius": 1200}
    run, baseline = ladder.runs_of(town.build(*inputs, **options, out=town.folder / "out"))
    assert "Merged its cells 3 by 3" in town.notes
    found = reassess(run, baseline=baseline)
    assert_agrees(found, "grid_shifted", town.build(*inputs, **options, grid_shift=825), run, baseline, 1e-3)
