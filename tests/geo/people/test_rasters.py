"""A GeoTIFF gives the people that it holds, where it holds them, or is refused."""

import zipfile
from itertools import product

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer
from rasterio import Affine

from paretorisk import InputError
from paretorisk.geo.people import raster
from tests.geo.rasters import centred, north_up, write_raster, write_vast_raster
from tests.geo.town import at, formula, risk_by, road, settled

EVEN = np.full((20, 24), 250, np.float32)
"""The town's density, in cells of 500 m."""

AROUND = north_up(-5000, 5000, 500)


def total(scenario):
    return sum(scenario.populations.values())


def risk(scenario):
    return sum(risk_by(scenario, "link").values())


@pytest.mark.parametrize(
    ("crs", "size", "turn"),
    [("EPSG:4326", 0.004, 0), ("ESRI:54009", 400, 0), ("EPSG:3035", 400, 33), ("EPSG:3857", 600, 180)],
)
def test_people_and_risk_in_any_projection(town, crs, size, turn):
    """The oracle cuts each cell into 400 points, and measures to them on the ellipsoid."""
    random = np.random.default_rng(turn)
    values = random.uniform(0, 90, (18, 22)) * (random.random((18, 22)) < 0.7)
    transform = centred(crs, size, values.shape, turn)
    path = write_raster(town.folder / "p.tif", values, transform, crs)
    scenario = town.build([road((990, 0), (1010, 0), ends="ab")], path, grid_size=1500)
    assert total(scenario) == pytest.approx(values.sum(), rel=1e-8)
    rows, columns = (np.mgrid[:360, :440] + 0.5) / 20
    xy = np.tensordot(np.reshape(transform[:6], (2, 3)), [columns, rows, np.ones(rows.shape)], 1)
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*xy)
    here = [np.full(lon.shape, float(value)) for value in at(1000, 0).split(",")]
    near = Geod(ellps="WGS84").inv(lon, lat, *here)[2] < 800
    exposed = values[rows.astype(int), columns.astype(int)][near].sum() / 400
    assert risk(scenario) == pytest.approx(0.02e-6 * exposed, rel=0.01)
    assert not town.warnings


@pytest.mark.parametrize("seed", range(3))
def test_each_region_gets_the_people_of_its_cells(town, seed):
    """A border through a column of cells takes its share of each."""
    random = np.random.default_rng(seed)
    values, cut = random.integers(0, 50, EVEN.shape).astype(np.int16), random.uniform(8, 14)
    border = -5000 + 500 * cut
    halves = [shapely.box(-5000, -5000, border, 5000), shapely.box(border, -5000, 7000, 5000)]
    regions = town.layer(
        "r.gpkg", [settled(half, f"r{n}", name=f"Half {n}") for n, half in enumerate(halves)]
    )
    scenario = town.build(population=write_raster(town.folder / "p.tif", values, AROUND), regions=regions)
    west = values[:, : int(cut)].sum() + cut % 1 * values[:, int(cut)].sum()
    assert scenario.populations == pytest.approx({"r0": west, "r1": values.sum() - west})


@pytest.mark.parametrize(
    ("kind", "code", "declared"),
    [
        ("float32", -200, "nodata"),
        ("uint8", 255, "nodata"),
        ("float32", np.nan, "nan"),
        ("float32", 77, "mask"),
        ("int32", -99999, None),
        ("float32", 3.4e38, None),
        ("uint16", 65535, None),
    ],
)
def test_no_data_is_neither_people_nor_empty_land(town, kind, code, declared):
    """The road through it is clipped, and the one through cells of 0 stays."""
    values = EVEN.astype(kind)
    values[:3], values[-3:] = code, 0
    path = write_raster(
        town.folder / "p.tif",
        values,
        AROUND,
        nodata=code if declared == "nodata" else None,
        edit=lambda file: declared == "mask" and file.write_mask(values != code),
    )
    roads = [
        road((0, y), (2000, y), ends=ends, id=ends) for y, ends in ((0, "ab"), (4500, "cd"), (-4500, "ef"))
    ]
    scenario = town.build(roads, path, grid_size=2000)
    assert total(scenario) == pytest.approx(250 * 14 * 24)
    assert {link.id for link in scenario.links} == {"ab", "ef"}
    assert town.warnings.count("for no data") == (declared is None)


@pytest.mark.parametrize("kind", ["uint16", "float32"])
@pytest.mark.parametrize(("nodata", "mask", "alpha", "scaled"), list(product((False, True), repeat=4)))
def test_mask_alpha_no_data_and_scale_in_any_combination(town, kind, nodata, mask, alpha, scaled):
    """Each hides a column of its own, whose cells hold a number that would show."""
    values, opaque = np.full(EVEN.shape, 480 if scaled else 250, kind), np.full(EVEN.shape, 255, kind)
    values[:, [9, 11, 13]] = np.where([nodata, mask, alpha], [7777, 8888, 9999], values[0, 0])
    opaque[:, 13] = 0

    def edit(file):
        if scaled:
            file.scales, file.offsets = (0.5,) * file.count, (10,) * file.count
        if mask:
            file.write_mask(values != 8888)

    profile = {"nodata": 7777 if nodata else None} | ({"alpha": "yes"} if alpha else {})
    path = write_raster(town.folder / "p.tif", [values, opaque][: 1 + alpha], AROUND, edit=edit, **profile)
    assert total(town.build(population=path, grid_size=2000)) == pytest.approx(
        250 * 20 * (24 - nodata - mask - alpha)
    )


@pytest.mark.parametrize("zeros", [False, True])
@pytest.mark.parametrize("hole", [np.s_[8:12, 10:14], np.s_[:, 11:13]])
def test_blank_cells_among_counted_ones_are_empty_land(town, zeros, hole):
    """A lake, or a river from edge to edge. The risk is that of the same raster with 0 there."""
    values, risks = EVEN.copy(), []
    values[-3:] *= not zeros
    for fill in (0, -200):
        values[hole] = fill
        path = write_raster(town.folder / "p.tif", values, AROUND, nodata=-200)
        scenario = town.build(population=path, grid_size=2000)
        risks.append(risk(scenario))
    assert risks[1] == pytest.approx(risks[0])
    assert "assumed to be empty land under 1 link" in town.warnings
    assert any("assumed to be empty land" in sentence for sentence in scenario.assumptions)


@pytest.mark.parametrize(("gap", "links"), [(np.s_[:6, 9:15], 1), (np.s_[:14, 5:19], 2)])
def test_a_bay_of_the_border_is_unknown_but_a_valley_between_villages_is_empty(town, gap, links):
    """Both open onto the blank collar of a raster that lists its zeros."""
    values = EVEN.copy()
    values[-3:], values[0], values[gap] = 0, -200, -200
    roads = [road((0, y), (2000, y), ends=ends) for y, ends in ((-3000, "ab"), (3500, "cd"))]
    path = write_raster(town.folder / "p.tif", values, AROUND, nodata=-200)
    assert len(town.build(roads, path, grid_size=2000).links) == links


def test_a_raster_without_zeros_leaves_empty_land_blank(town):
    """The road beyond its settled cells stays and is named, unless the regions say where the data end."""
    values = EVEN.copy()
    values[:6] = -99999
    path = write_raster(town.folder / "p.tif", values, AROUND, nodata=-99999)
    roads = [road((0, y), (2000, y), ends=ends, id=ends) for y, ends in ((0, "ab"), (4000, "cd"))]
    assert len(town.build(roads, path, grid_size=2000).links) == 2
    assert "empty land under 1 link (cd)" in town.warnings
    border = town.layer("r.gpkg", [settled(shapely.box(-5000, -5000, 7000, 2000))])
    assert len(town.build(roads, path, regions=border).links) == 1
    assert "empty land" not in town.warnings


def test_scale_offset_and_band(town):
    """The band is chosen by its name or number, and never by guess."""

    def describe(file):
        file.scales, file.offsets, file.descriptions = (1, 0.5), (0, 10), ("2000", "2020")

    path = write_raster(town.folder / "p.tif", [EVEN, EVEN * 2 - 20], AROUND, edit=describe)
    for band in ("2020", "2"):
        assert risk(town.build(population=path, grid_size=2000, population_field=band)) == pytest.approx(
            formula(2), rel=2e-3
        )
    with pytest.raises(InputError, match="several bands: choose among 2000, 2020"):
        town.build(population=path, grid_size=2000)


def test_only_the_window_of_a_continent_is_read(town):
    """Ten billion cells. Each square that is kept has all of its residents."""
    patch = (np.full((200, 200), 10, np.float32), 49_900, 49_900)
    path = write_vast_raster(town.folder / "p.tif", (100_000,) * 2, north_up(-5e6, 5e6, 100), patch=patch)
    scenario = town.build(population=path, grid_size=1250, radius=800)
    assert risk(scenario) == pytest.approx(formula(2), rel=2e-3)
    assert list(scenario.populations.values()) == pytest.approx([1562.5] * len(scenario.populations))
    assert "the part that the roads need" in town.notes
    regions = [
        settled(shapely.box(-3050, -2000, 8000, 2000), "near"),
        settled(shapely.box(9e4, 0, 1e5, 1e4), "far"),
    ]
    scenario = town.build(population=path, regions=town.layer("r.gpkg", regions))
    assert scenario.populations == pytest.approx({"near": 11.05 * 4 * 1000})


@pytest.mark.parametrize("west", [-180, -344])
def test_a_raster_of_the_whole_world(town, west):
    """Its edge passes the poles by a hair, and its longitudes may be counted past 180."""
    transform = Affine(0.01, 0, west, 0, -0.01, 90.005)
    patch = (np.full((40, 40), 870, np.float32), round((14.8 - west) * 100), 4465)
    path = write_vast_raster(town.folder / "p.tif", (36_000, 18_001), transform, "EPSG:4326", patch)
    assert risk(town.build(population=path, grid_size=2000)) == pytest.approx(formula(2), rel=0.01)


def test_fine_cells_are_merged_and_no_one_is_lost(town, monkeypatch):
    """Blocks stay within an eighth of the radius, also where the last ones are partial."""
    values = np.random.default_rng(1).exponential(1, (83, 147))
    path = write_raster(town.folder / "p.tif", values, north_up(-830, 1030, 25))
    exact = town.build(population=path, grid_size=1000)
    monkeypatch.setattr(raster, "AFFORDABLE_CELLS", 100)
    monkeypatch.setattr(raster, "CELLS_AT_ONCE", 2000)
    merged = town.build(population=path, grid_size=1000)
    assert "Merged its cells 4 by 4" in town.notes
    assert total(merged) == pytest.approx(values.sum(), rel=1e-8)
    assert risk(merged) == pytest.approx(risk(exact), rel=5e-3)


def test_a_zip_a_world_file_and_an_odd_name(town):
    """Each is the same raster."""
    bare = write_raster(town.folder / "bare.tif", EVEN, None, None)
    with pytest.raises(InputError, match="does not say where its cells lie"):
        town.build(population=bare, grid_size=2000)
    town.text("bare.tfw", "500\n0\n0\n-500\n495250\n5004750\n")
    odd = write_raster(town.folder / "p.tif", EVEN, AROUND).rename(town.folder / "a!b?c#d.TIF")
    with zipfile.ZipFile(town.folder / "p.zip", "w") as archive:
        archive.write(odd, "tile/people.tif")
        archive.writestr("about.json", "{}")
    expected = town.build(population=odd, grid_size=2000).populations
    assert town.build(population=town.folder / "p.zip", grid_size=2000).populations == expected
    assert town.build(population=bare, grid_size=2000, population_crs="EPSG:32633").populations == expected


def test_what_is_not_applied_is_named(town):
    """Files beside the raster are not read, and a density is not a count."""
    path = write_raster(town.folder / "density.tif", EVEN, AROUND)
    town.text("density.tif.aux.xml", "<PAMDataset><NoDataValue>250</NoDataValue></PAMDataset>")
    town.build(population=path, grid_size=2000)
    assert "is not applied, and sets NoDataValue" in town.warnings
    assert "seems to hold a density" in town.warnings


@pytest.mark.parametrize("compress", ["none", "deflate"])
def test_a_raster_cut_off_anywhere_is_refused(town, compress):
    """Even where the cells near the roads are still there."""
    values = np.random.default_rng(0).uniform(0, 9, (400, 24)).astype(np.float32)
    path = write_raster(town.folder / "p.tif", values, AROUND, compress=compress, blockysize=8)
    whole = path.read_bytes()
    for size in (0, 6, 100, 300, 700, len(whole) // 2, len(whole) - 9):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"p\.tif: is (not a GeoTIFF|.*cut off)"):
            town.build(population=path, grid_size=2000)


def test_a_raster_that_has_lost_only_its_scale_is_refused(town):
    """Tags that are added later go to the file's end."""
    path = write_raster(town.folder / "p.tif", EVEN, AROUND)
    with rasterio.open(path, "r+") as file:
        file.scales = (10,)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="cut off"):
        town.build(population=path, grid_size=2000)


def test_damaged_cells_are_refused(town):
    """They do not pass for zeros."""
    values = np.random.default_rng(0).uniform(0, 9, EVEN.shape)
    path = write_raster(town.folder / "p.tif", values, AROUND, compress="deflate")
    path.write_bytes(path.read_bytes()[:-2000] + b"\xff" * 2000)
    with pytest.raises(InputError, match="is damaged"):
        town.build(population=path, grid_size=2000)


@pytest.mark.parametrize(
    ("values", "transform", "options", "cause"),
    [
        (EVEN, north_up(2e5, 2e5, 500), {}, "does not overlap the roads: it lies around"),
        (EVEN * 0, AROUND, {}, "no one lives"),
        (EVEN - np.arange(24) * 20, AROUND, {}, "cannot be numbers of people"),
        (np.ones((3, 20, 24), np.uint8), AROUND, {}, "is a picture"),
        (EVEN, AROUND, {"grid_size": None}, "add --grid-size or --regions"),
    ],
)
def test_unusable_rasters(town, values, transform, options, cause):
    """Each is refused with its cause."""
    path = write_raster(town.folder / "p.tif", values, transform)
    with pytest.raises(InputError, match=cause):
        town.build(population=path, **{"grid_size": 2000} | options)


@pytest.mark.parametrize(("size", "block"), [(0.05, 1024), (100, 16_384)])
def test_an_oversized_raster_is_refused_unread(town, size, block):
    """Too many cells under the roads, or tiles too large to unpack."""
    corner = north_up(-50_000 * size, 50_000 * size, size)
    path = write_vast_raster(
        town.folder / "p.tif", (100_000,) * 2, corner, blockxsize=block, blockysize=block
    )
    with pytest.raises(InputError, match=r"is too large|tile"):
        town.build(population=path, grid_size=2000)
