"""Inputs that can be laid over each other only by ignoring their datums draw a warning."""

import numpy as np
import pytest
import shapely

from tests.geo.rasters import centred, write_raster
from tests.geo.town import LAND, at, road, settled

BARE = "+proj=tmerc +lon_0=15 +x_0=500000 +ellps=bessel +units=m"
LINE = [road((0, 0), (2000, 0), ends="ab")]


@pytest.mark.parametrize(
    ("role", "features"), [("roads", LINE), ("population", [settled(LAND)]), ("regions", [settled(LAND)])]
)
@pytest.mark.parametrize(("crs", "is_ballpark"), [(BARE, True), ("EPSG:3035", False), ("EPSG:23033", False)])
def test_a_layer(town, role, features, crs, is_ballpark):
    """ETRS89 and ED50 have known shifts."""
    town.build(**{role: town.layer("odd.gpkg", features, crs)})
    assert ("odd.gpkg: no shift is known here from its datum" in town.warnings) == is_ballpark


def test_a_raster(town):
    path = write_raster(town.folder / "p.tif", np.full((9, 9), 900.0), centred(BARE, 1000, (9, 9)), BARE)
    town.build(population=path, grid_size=2000)
    assert "p.tif: no shift is known" in town.warnings


def test_shipments(town):
    header = "origin_x,origin_y,destination_x,destination_y,amount,capacity"
    town.build(shipments=f"{header}\n{at(0, 0, BARE)},{at(2000, 0, BARE)},1,1\n", shipments_crs=BARE)
    assert "to that of the shipments" in town.warnings


def test_nodes(town):
    nodes = [(shapely.Point(x, 0), {"id": name}) for x, name in ((0, "a"), (2000, "b"))]
    town.build(nodes=town.layer("n.gpkg", nodes, BARE))
    assert "n.gpkg: no shift is known" in town.warnings


def test_two_inputs_on_one_bare_ellipsoid_agree_with_each_other(town):
    town.build(town.layer("r.gpkg", LINE, BARE), town.layer("p.gpkg", [settled(LAND)], BARE))
    assert "to that of longitude and latitude" in town.warnings
    assert "p.gpkg" not in town.warnings
