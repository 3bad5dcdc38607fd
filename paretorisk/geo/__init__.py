"""From a planner's roads, population and shipments to a scenario. It needs the optional extra `geo`."""

from collections.abc import Callable, Iterable, Mapping
from importlib import import_module

from paretorisk.errors import ParetoRiskError
from paretorisk.files.atomic import StrPath
from paretorisk.geo.common.options import BuildSettings, MinorRoads, RiskBasis
from paretorisk.scenario import Loading, Scenario

__all__ = ["build"]

JOIN_DISTANCE = 0.5
"""Metres. It covers coordinates that were rounded, and is less than the width of any road."""

MAX_SNAP = 5000.0
"""Metres. Rural nodes are a few kilometres apart; a wrong sign or digit moves a site much further."""


def build(
    roads: StrPath | Iterable[StrPath],
    *,
    shipments: StrPath,
    population: StrPath | Iterable[StrPath] | None = None,
    population_field: str | None = None,
    region_field: str | None = None,
    regions: StrPath | None = None,
    grid_size: float | None = None,
    grid_shift: float | None = None,
    nodes: StrPath | None = None,
    parameters: StrPath | None = None,
    radius: float | None = None,
    accident_rate: float | None = None,
    release_probability: float | str | None = None,
    truck_cost_per_km: float | None = None,
    load_cost_per_km: float | None = None,
    truck_weight: float | None = None,
    truck_height: float | None = None,
    truck_length: float | None = None,
    truck_width: float | None = None,
    truck_axle_load: float | None = None,
    risk_basis: RiskBasis = "load",
    per_resident: bool = False,
    fields: Mapping[str, str] | None = None,
    road_classes: Iterable[str] = (),
    exclude_road_classes: Iterable[str] = (),
    minor_roads: MinorRoads = "access",
    minor_classes: Iterable[str] = (),
    length_unit: str | None = None,
    two_way: bool | None = None,
    join_distance: float = JOIN_DISTANCE,
    roads_crs: str | None = None,
    population_crs: str | None = None,
    regions_crs: str | None = None,
    shipments_crs: str | None = None,
    swap_axes: Iterable[str] = (),
    roads_layer: str | None = None,
    population_layer: str | None = None,
    regions_layer: str | None = None,
    encoding: str | None = None,
    keep_outside: bool = False,
    margin: float | None = None,
    max_snap: float = MAX_SNAP,
    simplify: bool = False,
    name: str | None = None,
    loading: Loading = "split",
    cost_unit: str | None = None,
    amount_unit: str | None = None,
    period: str | None = None,
    credits: Iterable[str] = (),
    out: StrPath | None = None,
    overwrite: bool = False,
    on_note: Callable[[str], None] | None = None,
) -> Scenario:
    """Make a scenario from a road file, a population layer and a table of shipments.

    A full truck's risk to a region, on one link, is

        accident rate x release probability x length x the region's people within the radius,

    with the people averaged along the link. Without `population`, it is the link's own probability times its
    consequence. Distances are in metres. Only local files are read.

    Args:
        roads: An OpenStreetMap extract (.osm.pbf or .osm), lines (GeoJSON, GeoPackage, shapefile, FlatGeobuf,
            File Geodatabase, or a zip of one), OSMnx GraphML, TNTP, a GMNS folder, or a table of links.
            Several files are joined.
        shipments: A table with amount, capacity, and each end as a node or as coordinates.
        population: Polygons or points with a number of people, a GeoTIFF, or a table to join to `regions`.
            Several files are joined, and no place is counted twice.
        population_field: The field with that number.
        region_field: The field that names the region, in `regions` if that is given.
        regions: Polygons; or without `population`, a table of each region's nodes or shares of links.
        grid_size: The side of square regions, in place of `region_field`.
        grid_shift: Move those squares this far east, and as far north.
        nodes: Positions of the nodes, for roads without lines.
        parameters: A table of the ten values below by material and road class. Its rows win over them.
        radius: How far an accident's harm reaches. Assumed to be 800 if not given.
        accident_rate: Accidents per truck and kilometre. Assumed to be 1e-6.
        release_probability: The share of accidents that release the load, as 0.05 or "5%". Assumed to be 1.
        truck_cost_per_km: Assumed to be 1, which makes cost the distance driven.
        load_cost_per_km: Per unit of amount. Assumed to be 0.
        truck_weight: The laden truck, in tonnes, which weight limits are held against. Assumed to be 40.
        truck_height: In metres. Assumed to be 4.
        truck_length: Assumed to be 16.5.
        truck_width: Assumed to be 2.55.
        truck_axle_load: On the heaviest axle, in tonnes. Assumed to be 10, or the truck's weight if less.
        risk_basis: "load" charges risk by the amount carried; "truck" charges every truck alike.
        per_resident: Divide each region's risk by its residents.
        fields: The roads' field for a role, as in {"from": "A", "class": "TYPE"}. A blank rules a role out.
        road_classes: Keep only these.
        exclude_road_classes: Leave these out.
        minor_roads: "access" uses residential, living and service roads only as far as a trip's sites need
            them, unless they are signed for trucks; "through" uses them as any other road.
        minor_classes: Further classes that are minor roads, such as an agency's code for local streets.
        length_unit: "m", "km", "ft" or "mi", for the lengths that the roads state.
        two_way: What a link that states no direction is.
        join_distance: Lines without node ids meet if their ends are this close.
        roads_crs: A coordinate system such as "EPSG:32719". It overrides the file's.
        population_crs: Likewise.
        regions_crs: Likewise.
        shipments_crs: That of the shipments' x and y, if not the roads'.
        swap_axes: The inputs whose x and y are exchanged: "roads", "population", "regions", "shipments".
        roads_layer: The layer, in a file that holds several.
        population_layer: Likewise.
        regions_layer: Likewise.
        encoding: That of text in inputs that do not state theirs, such as "cp1251".
        keep_outside: Keep the roads beyond the population layer, though they look free of risk.
        margin: How far beyond that layer a road still counts as inside.
        max_snap: Refuse a shipment's end that is further than this from a road that it can use.
        simplify: Drop the links that these shipments cannot use, join each street's chains of links, and
            coarsen the map.
        name: The scenario's name; by default, that of `out`.
        loading: "split" or "equal".
        cost_unit: A label for display.
        amount_unit: A label for display.
        period: The time that the amounts cover, such as "year".
        credits: Whom the data come from, and on what terms. OpenStreetMap is credited by itself.
        out: A folder to save the scenario in, with a record of the build.
        overwrite: Replace a scenario that is already in `out`.
        on_note: Called with each line of the report. Doubts are issued as `InputWarning`.

    Raises:
        InputError: If an input cannot be used. Nothing has been written then.
        ParetoRiskError: If the extra `geo` is not installed.
    """
    settings = BuildSettings.of(locals())
    for library in ("shapely", "pyproj", "pyogrio", "osmium"):
        try:
            import_module(library)
        except ImportError:
            raise ParetoRiskError(
                f"building a scenario needs {library}, from the extra `geo`: pip install 'paretorisk[geo]'"
            ) from None
    from paretorisk.geo.pipeline import run

    return run(settings, out, overwrite, on_note)
