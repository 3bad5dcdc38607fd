"""Points on a lattice are cells, and a grid may leave out its empty ones."""

import numpy as np
import pytest
import shapely
from pyproj import CRS

from paretorisk import InputError
from paretorisk.geo.people.lattice import lattice_of
from tests.geo.town import UTM, formula, placed, risk_by, road

CORNERS = [(x, y) for x in range(-3000, 5000, 1000) for y in range(-3000, 5000, 1000)]
ROADS = [
    road((0, 0), (2000, 0), ends="ab", id="direct"),
    road((0, 0), (900, 1500), (2000, 0), ends="ab", id="bend"),
]
HOLE = [(x, y) for x in (0, 1000) for y in (0, 1000)]


def cells(corners, as_points=False, people=1000):
    squares = [shapely.box(x, y, x + 1000, y + 1000) for x, y in corners]
    return [
        (square.centroid if as_points else square, {"population": people, "region": f"{x}/{y}"})
        for square, (x, y) in zip(squares, corners, strict=True)
    ]


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3035"])
@pytest.mark.parametrize("options", [{}, {"grid_size": 1500}])
def test_a_road_between_the_points_of_a_lattice_has_its_risk(town, crs, options):
    """Every point is 500 m from the road, and the radius is 300 m."""
    path = town.layer("p.geojson", cells(CORNERS, as_points=True), crs)
    scenario = town.build(ROADS, path, radius=300, **options)
    assert risk_by(scenario, "link")["direct"] == pytest.approx(formula(2, 300), rel=3e-3)
    assert sum(scenario.populations.values()) == pytest.approx(64_000)
    assert not town.warnings


@pytest.mark.parametrize("as_points", [False, True])
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
@pytest.mark.parametrize("missing", [HOLE, [(x, y) for x, y in CORNERS if x in (0, 1000) and y >= 0]])
def test_omitted_cells_are_empty_land(town, as_points, crs, missing):
    """In a hole or a valley, the risks are those of the same grid with its zeros listed."""
    listed = cells([corner for corner in CORNERS if corner not in missing], as_points)
    whole = town.build(ROADS, town.layer("a.geojson", listed + cells(missing, as_points, 0), crs))
    assert not town.warnings
    sparse = town.build(ROADS, town.layer("b.geojson", listed, crs))
    assert f"the {len(missing)} cells missing" in town.warnings
    assert "beyond the population layer" not in town.notes
    assert risk_by(sparse, "link") == pytest.approx(risk_by(whole, "link"), rel=1e-3)
    assert len(sparse.links) == 2


@pytest.mark.parametrize(
    "others", [cells([(5000, 0)], people=0), cells(HOLE, people=None), cells(HOLE, people=-99999)]
)
def test_a_gap_that_is_not_known_to_be_empty_is_clipped(town, others):
    """A grid that lists its zeros has omitted none, and a blank or a code is no zero."""
    listed = cells([corner for corner in CORNERS if corner not in HOLE])
    assert [link.id for link in town.build(ROADS, listed + others).links] == ["direct"]


def test_a_code_in_a_table_of_cells_draws_one_warning(town):
    """As when a raster was saved as x, y and z."""
    rows = [f"{500_500 + x},{5_000_500 + y},{-99999 if x < -2000 else 1000}" for x, y in CORNERS]
    path = town.text("p.csv", "\n".join(["X,Y,Z", *rows]))
    scenario = town.build(population=path, population_field="Z", population_crs=UTM, grid_size=5000)
    assert sum(scenario.populations.values()) == pytest.approx(56_000)
    assert len(town.warnings.splitlines()) == 1
    assert "took -99999 for no data, and left 8 cells blank" in town.warnings


@pytest.mark.parametrize(
    ("header", "row", "crs"),
    [
        ("X_LLC,Y_LLC", lambda x, y: f"{x},{y}", UTM),
        ("x_mp_1km,y_mp_1km", lambda x, y: f"{x + 500},{y + 500}", UTM),
        ("GRD_ID", lambda x, y: f"CRS32633RES1000mN{y}E{x}", None),
        ("GRD_ID,x,y", lambda x, y: f"CRS32633RES1000mN{y}E{x},{x},{y}", None),
        ("Gitter_ID_1km", lambda x, y: f"1kmN{y // 1000}E{x // 1000}", UTM),
    ],
)
def test_cells_by_corner_centre_or_id(town, header, row, crs):
    """The people are uneven, so half a cell's shift would show."""
    people = {corner: 100 + 37 * number for number, corner in enumerate(CORNERS)}
    drawn = [cell for corner, some in people.items() for cell in cells([corner], people=some)]
    rows = [f"{row(500_000 + x, 5_000_000 + y)},{some}" for (x, y), some in people.items()]
    path = town.text("p.csv", "\n".join([f"{header},population", *rows]))
    found = town.build(ROADS, path, grid_size=2000, population_crs=crs)
    assert not town.warnings
    assert risk_by(found, "region") == pytest.approx(
        risk_by(town.build(ROADS, drawn, grid_size=2000), "region")
    )


def test_a_bad_cell_id_is_refused_with_its_row(town):
    path = town.text("p.csv", "GRD_ID,population\nCRS32633RES1000mN5000000E500000,5\nTotal,5\n")
    with pytest.raises(InputError, match="row 3: GRD_ID 'Total' is not the id of a cell"):
        town.build(population=path, grid_size=2000)


@pytest.mark.parametrize("seed", range(12))
def test_a_lattice_is_found_however_it_was_saved(seed):
    """Thinned, shuffled, projected and rounded, each point still lies in a cell of the right area."""
    random = np.random.default_rng(seed)
    size = random.choice([100, 250, 1000])
    xy = np.argwhere(random.random(random.integers(6, 120, 2)) < random.uniform(0.3, 1)) * float(size)
    crs, decimals = [(UTM, 0), ("EPSG:4326", 5), ("ESRI:54009", 1)][seed % 3]
    points = shapely.transform(
        placed(shapely.points(random.permutation(xy)), crs), lambda p: p.round(decimals)
    )
    lattice = lattice_of(points, CRS(crs))
    found = lattice.grid.boxes(lattice.at * 1.0, lattice.at + 1.0)
    true = placed(shapely.box(*(xy - size / 2).T, *(xy + size / 2).T), crs)
    assert shapely.contains(found, points).all()
    assert shapely.area(found).sum() == pytest.approx(shapely.area(true).sum(), rel=5e-3)


@pytest.mark.parametrize("seed", range(5))
def test_addresses_are_no_lattice(seed):
    """Though their coordinates are whole metres."""
    xy = np.random.default_rng(seed).integers(0, 3000, (10 * 4**seed, 2))
    assert lattice_of(shapely.points(xy), CRS(UTM)) is None


def test_scattered_points_further_apart_than_the_radius_draw_a_warning(town):
    """As the centres of districts are."""
    xy = [(-900, -700), (800, 900), (2900, -600), (1000, -2500), (3100, 2000)]
    points = [(shapely.Point(point), {"population": 900}) for point in xy]
    town.build(population=points, grid_size=5000, radius=300)
    assert "a road between them looks free of risk" in town.warnings
