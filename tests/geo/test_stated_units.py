"""A unit in a heading, a band or a file's name is applied or questioned."""

import re
import shutil

import numpy as np
import pytest
import shapely

from paretorisk import InputError
from tests.geo.rasters import north_up, write_raster
from tests.geo.town import LAND, formula, risk_by, road, settled


def risk(scenario):
    return sum(risk_by(scenario, "link").values())


def census(town, heading, value):
    table = town.text("p.csv", f'region,"{heading}"\ntown,{value}\n')
    return town.build(
        population=table, regions=town.layer("r.gpkg", [settled(LAND)]), population_field=heading
    )


@pytest.mark.parametrize(
    ("headings", "value"),
    [
        (
            ["population (thousands)", "pop ('000)", "pop [in 1,000]", "pop (x1000)", "pop_k", "Pop (10³)"],
            140,
        ),
        (["PopThousands", "Einwohner (Tsd.)", "population in 1000", "pop (thousands, mid-year)"], 140),
        (["population (millions)"], 0.14),
        (["pop (people/km²)", "pop_per_km2", "Density (persons per sq km)", "pop (persons km-2)"], 1000),
        (["population (per hectare)", "pph", "pop_ha"], 10),
        (["POP_SQMI"], 2589.988),
    ],
)
def test_people_in_a_unit(town, headings, value):
    """In a table and in a layer, and each time the build says how it read them."""
    for heading in headings:
        assert census(town, heading, value).populations == pytest.approx({"town": 140_000}), heading
        assert "its values are read as" in town.warnings
    layer = [(LAND, {"region": "town", headings[0]: value})]
    assert town.build(population=layer, population_field=headings[0]).populations == pytest.approx(
        {"town": 140_000}
    )


@pytest.mark.parametrize(
    "heading", ["population (2021)", "pop (persons)", "TOT_P_2021", "pop_1km2", "B01003_001E"]
)
def test_a_heading_without_a_unit(town, heading):
    assert (census(town, heading, 140_000).populations, town.warnings) == ({"town": 140_000}, "")


@pytest.mark.parametrize(
    ("heading", "doubt"),
    [
        ("pop (lakh)", "not understood"),
        ("pop (0-100)", "not understood"),
        ("pop (M)", "not understood"),
        ("pop_dens", "hold a density"),
    ],
)
def test_a_unit_of_people_that_is_not_understood(town, heading, doubt):
    assert census(town, heading, 140_000).populations == {"town": 140_000}
    assert doubt in town.warnings


@pytest.mark.parametrize("heading", ["pop (%)", "pop (per 1000)", "pop (per km)"])
def test_what_is_no_number_of_people_is_refused(town, heading):
    with pytest.raises(InputError, match="is no number of people"):
        census(town, heading, 5)


def test_points_cannot_have_a_density(town):
    with pytest.raises(InputError, match="its points have no area"):
        town.build(population=[(shapely.Point(0, 0), {"region": "a", "pop (per km2)": 5})])


@pytest.mark.parametrize(
    ("name", "value", "said", "warning"),
    [
        ("XXX_pph_v2b_2015.tif", 10, {}, "per hectare"),
        ("people_per_km2_100m.tif", 1000, {}, "per square km"),
        ("p.tif", 1000, {"units": ("persons/km2",)}, "per square km"),
        ("p.tif", 0.25, {"descriptions": ("Population in thousands",)}, "thousands"),
        ("thousand_oaks.tif", 250, {}, "its name suggests a unit"),
        ("xxx_pd_2020_1km.tif", 250, {}, "seems to hold a density"),
        ("GHS_POP_E2020_54009_1000_V1_0.tif", 250, {"units": ("people per 500 m cell",)}, "^$"),
    ],
)
def test_a_rasters_unit(town, name, value, said, warning):
    def edit(file):
        for key, texts in said.items():
            setattr(file, key, texts)

    path = write_raster(
        town.folder / name, np.full((20, 24), float(value)), north_up(-5000, 5000, 500), edit=edit
    )
    assert risk(town.build(population=path, grid_size=2000)) == pytest.approx(formula(2), rel=2e-3)
    assert re.search(warning, town.warnings)


def test_a_zipped_raster_keeps_the_unit_in_its_name(town):
    path = write_raster(town.folder / "XXX_pph.tif", np.full((20, 24), 10.0), north_up(-5000, 5000, 500))
    zipped = shutil.make_archive(town.folder / "download", "zip", town.folder, path.name)
    assert risk(town.build(population=zipped, grid_size=2000)) == pytest.approx(formula(2), rel=2e-3)


@pytest.mark.parametrize(("people", "doubt"), [(140, "unusually low"), (1.4e8, "unusually high")])
def test_an_absurd_density(town, people, doubt):
    town.build(population=[settled(LAND, population=people)])
    assert doubt in town.warnings


def test_an_absurd_radius_or_rate(town):
    town.build(parameters=town.text("p.csv", "material,radius,accident_rate\n,1.600,0.4\n"))
    assert "row 2: radius is read as 1.6 m" in town.warnings
    assert "row 2: accident_rate is read as 0.4" in town.warnings
    town.build(radius=80_000)
    assert "--radius is read as 80000 m, which is unusually high" in town.warnings


@pytest.mark.parametrize(
    ("heading", "advice"),
    [
        ("accident_rate (per MVMT)", "multiply it by 6.214e-07"),
        ("accident_rate_per_million_vehicle_km", "multiply it by 1e-06"),
        ("accident_rate (per 100 million vehicle-miles)", "multiply it by 6.214e-09"),
        ("accident_rate (x 10^-6)", "convert it"),
        ("accident_rate (per year)", "not understood"),
        ("accident_rate (HMVM)", "not understood"),
    ],
)
def test_a_rate_in_another_unit_is_refused(town, heading, advice):
    """In the table and on the roads alike."""
    with pytest.raises(InputError, match=f"{re.escape(heading)}.*{advice}"):
        town.build(parameters=town.text("p.csv", f"material,{heading}\n,0.4\n"))
    with pytest.raises(InputError, match=f"{re.escape(heading)}.*{advice}"):
        town.build([road((0, 0), (2000, 0), ends="ab", **{heading: 0.4})], fields={"accident_rate": heading})


@pytest.mark.parametrize(
    "table",
    [
        "radius_km,accident_rate (per truck-km),truck_cost_per_km (EUR)\n1.6,2e-6,3\n",
        "Radius in m,accident_rate_per_km,Truck cost per km (€/km)\n1600,2e-6,3\n",
        "material,radius_km,accident_rate,truck_cost_per_km\n,km,-,EUR\n,1.6,2e-6,3\n",
        "radius_m,accident_rate (1/km),truck_cost_per_km,radius_source\n1600,2e-6,3,guide\n",
    ],
)
def test_parameters_in_units_that_are_understood(town, table):
    scenario = town.build(parameters=town.text("p.csv", table))
    assert (risk(scenario), scenario.links[0].truck_cost) == pytest.approx(
        (formula(2, 1600, 2e-6), 6), rel=2e-3
    )
    assert not town.warnings


@pytest.mark.parametrize(
    ("heading", "doubt"),
    [
        ("truck_cost_per_km (cents)", "is not applied"),
        ("full_load (kg)", "is not converted"),
        ("accident_rate_by_the_survey_of_the_county", "is ignored"),
        ("radius_km", "is ignored"),
    ],
)
def test_parameters_that_are_questioned(town, heading, doubt):
    town.build(parameters=town.text("p.csv", f"radius,{heading}\n800,2\n"))
    assert f"{heading!r} {doubt}" in town.warnings


def test_the_roads_own_figures(town):
    """A rate that is not found by its name is mentioned, and a link's probability has no scale."""
    town.build([road((0, 0), (2000, 0), ends="ab", accident_rate_per_mvmt=0.4)])
    assert "'accident_rate_per_mvmt' is ignored" in town.warnings
    links = "from,to,length (furlongs),probability{},consequence\na,b,3,0.5,900\n"
    town.build(town.text("r.csv", links.format("")), None)
    assert "'length (furlongs)' is not understood" in town.warnings
    with pytest.raises(InputError, match="multiply it by 1e-06"):
        town.build(town.text("r.csv", links.format(" (per million)")), None)
