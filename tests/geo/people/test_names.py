"""The names of regions and sites, and the data's credits, reach the scenario."""

import numpy as np
import shapely

from tests.geo.rasters import north_up, write_raster
from tests.geo.town import at, road, settled

WEST, EAST = shapely.box(-5000, -5000, 1000, 5000), shapely.box(1000, -5000, 9000, 5000)


def test_a_name_that_varies_within_a_region_is_not_the_regions(town):
    """Precincts have names of their own."""
    places = [
        settled(WEST, "1", name="Docks", label="Harbour"),
        settled(EAST, "1", name="Mill", label="Harbour"),
    ]
    scenario = town.build(population=places)
    assert scenario.region_names == {"1": "Harbour"}
    assert "Population: population.geojson" in scenario.credits


def test_names_from_a_census_table(town):
    """They are fuller than those of the layer."""
    tracts = town.layer(
        "t.gpkg", [(WEST, {"GEOID": "01", "NAME": "1.1"}), (EAST, {"GEOID": "02", "NAME": "2.1"})]
    )
    table = town.text("acs.csv", "GEOID,NAME,population\n1,Tract 1.1; Kent,30\n2,,20\n")
    scenario = town.build(population=table, regions=tracts, region_field="GEOID")
    assert scenario.region_names == {"01": "Tract 1.1; Kent", "02": "2.1"}


def test_a_square_is_named_by_its_centre(town):
    """And a raster is credited as it asks."""
    path = write_raster(
        town.folder / "p.tif",
        np.ones((4, 4)),
        north_up(0, 2000, 500),
        edit=lambda file: file.update_tags(TIFFTAG_COPYRIGHT="Statistics Office, CC BY 4.0"),
    )
    scenario = town.build(population=path, grid_size=2000)
    lon, lat = map(float, at(1000, 1000).split(","))
    assert scenario.region_names == {"x1y1": f"square at {lat:.3f} N {lon:.3f} E"}
    assert "Population: Statistics Office, CC BY 4.0" in scenario.credits


def test_a_square_is_named_after_its_longest_street_that_names_no_other(town):
    """High Street is the longest in both squares. Mill Lane outruns Short Row only with both its links."""
    lines = [
        road((100, 500), (1800, 500), ends="ab", name="High Street"),
        road((1800, 500), (1800, 800), ends="bc", name="Mill Lane"),
        road((1800, 800), (1500, 800), ends="cd", name="Mill Lane"),
        road((1800, 500), (1800, 100), ends="be", name="Short Row"),
    ]
    near = town.build(lines, grid_size=1000, radius=200)
    far = town.build(lines, grid_size=1000, radius=1500, accident_rate=1e-5, simplify=True)
    for scenario in (near, far):
        names = list(scenario.region_names.values())
        assert [name for name in names if "square at" not in name] == [
            "around High Street",
            "around Mill Lane",
        ]
        assert len(set(names)) == len(names)
    assert set(near.region_names.values()) <= set(far.region_names.values())
    assert "An accident rate of 1 in 1,000,000 truck-kilometres is assumed" in " ".join(near.assumptions)


def test_sites_keep_their_names(town):
    """Under either heading."""
    scenario = town.build(shipments="origin,Origin Name,to,to_name,amount,capacity\na,Depot,b,Mill,40,20\n")
    assert scenario.node_names == {"a": "Depot", "b": "Mill"}
