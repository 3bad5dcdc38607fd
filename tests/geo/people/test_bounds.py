"""Where the population lies, before the roads are read."""

import inspect

import numpy as np
import pytest
import shapely
from rasterio import Affine

import paretorisk
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.people.bounds import population_bounds
from tests.geo.rasters import north_up, write_raster
from tests.geo.town import LAND, placed, settled

pytestmark = pytest.mark.filterwarnings("error::paretorisk.InputWarning")


def bounds(population, **options):
    arguments = inspect.signature(paretorisk.build).bind("r", shipments="s", population=population, **options)
    arguments.apply_defaults()
    return population_bounds(BuildSettings.of(arguments.arguments), BuildReport())


def in_degrees(shape):
    return pytest.approx(placed(shape, "EPSG:4326").bounds, abs=1e-4)


def test_every_form_of_the_same_land(town):
    """The cells of a lattice reach beyond its points."""
    centres = [shapely.Point(x, y) for x in range(-4000, 9000, 2000) for y in range(-4000, 5000, 2000)]
    for path in (
        town.layer("p.gpkg", [settled(LAND)]),
        town.layer("points.gpkg", [settled(centre) for centre in centres]),
        write_raster(town.folder / "p.tif", np.ones((10, 14)), north_up(-5000, 5000, 1000)),
    ):
        assert bounds(path) == in_degrees(LAND)


def test_regions_narrow_the_box(town):
    """Also that of the whole world, and that of a table, which has none."""
    world = write_raster(
        town.folder / "w.tif", np.ones((18, 36)), Affine(10, 0, -180, 0, -10, 90), "EPSG:4326"
    )
    part = shapely.box(0, 0, 2000, 3000)
    regions = town.layer("r.gpkg", [settled(part)])
    for path in (
        town.layer("p.gpkg", [settled(LAND)]),
        world,
        town.text("t.csv", "region,population\ntown,5"),
    ):
        assert bounds(path, regions=regions) == in_degrees(part)
    assert bounds(world) is None


def test_the_box_holds_every_file(town):
    west = write_raster(town.folder / "p.tif", np.ones((10, 6)), north_up(-5000, 5000, 1000))
    east = town.layer("p.gpkg", [settled(shapely.box(1000, -5000, 9000, 5000))])
    assert bounds([west, east]) == in_degrees(LAND)


def test_a_fault_is_left_to_the_reader(town):
    """So that it is named once."""
    assert bounds(town.text("p.tif", "no raster")) is None
    assert bounds(None) is None
