"""The population and the regions as their files give them, before the roads are known."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from paretorisk.errors import InputWarning
from paretorisk.files.sizes import refusal
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import polygons_in
from paretorisk.geo.common.projection import Geometries, MetricPlane, settle_crs, swapped
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.formats.layer import POPULATION_NAMES, Layer
from paretorisk.geo.formats.sources import read_layer
from paretorisk.geo.formats.table_layer import PLACE_COLUMNS, REGION_NAMES, named
from paretorisk.geo.people.grid_tables import GRID_COLUMNS, with_cells
from paretorisk.tables.headers import heading_key, without_unit
from paretorisk.tables.reader import Column
from paretorisk.wording import count

CENSUS_IDS = ("geoid", "geoid20", "geoid10", "geoidfq", "affgeoid", "gisjoin", "fips", "id")
NAME_FIELDS = ("region_name", "namelsad", "namelsad20", "name", "name20", "label")


class Shapes(NamedTuple):
    """A layer's points and polygons in its own coordinate system. Anything else is an empty polygon."""

    layer: Layer
    shapes: Geometries
    crs: CRS

    def on(self, plane: MetricPlane, report: BuildReport) -> Geometries:
        """The shapes on the plane, made valid."""
        shapes = plane.project(self.shapes, self.crs, self.layer.file)
        if (invalid := ~shapely.is_valid(shapes)).any():
            shapes[invalid] = polygons_in(
                shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
            )
            rows = self.layer.rows_of(invalid)
            report.warn(
                f"{self.layer.file}: repaired {count(len(rows), 'invalid polygon')} (rows {examples(rows)})"
            )
        return shapes

    def take(self, chosen: np.ndarray) -> "Shapes":
        """Those that are flagged in `chosen`."""
        return self if chosen.all() else Shapes(self.layer.take(chosen), self.shapes[chosen], self.crs)


def population_layer(settings: BuildSettings, report: BuildReport) -> Layer:
    """The records of a population file that is no raster. A census table has no geometry."""
    assert settings.population is not None
    ids = [settings.region_field] if settings.region_field else list(REGION_NAMES)
    key = Column(ids[0], "text", aliases=(*ids[1:], *(CENSUS_IDS if settings.regions else ())), coded=True)
    # Among several files, the field that was named may be another file's.
    given = [settings.population_field] if settings.population_field else []
    usual = POPULATION_NAMES if not given or len(settings.files["population"]) > 1 else ()
    columns = (named([*given, *usual], number=True), key, named(NAME_FIELDS), *PLACE_COLUMNS, *GRID_COLUMNS)
    layer = read_layer(settings.population, "population", settings.population_layer, columns, report)
    if layer.geometries is not None:
        return layer.with_places()
    # A column that is merely called id may number the rows.
    keys = (*ids, *(name for name in CENSUS_IDS if name != "id"))
    has_key = settings.regions is not None and layer.find(*keys) is not None
    layer = layer.with_shapes()
    if layer.geometries is None and not has_key:
        layer = with_cells(layer, report)
    layer = layer.with_places()
    if layer.geometries is None and settings.regions is not None and not has_key:
        return _with_all_fields(layer, columns, settings, report)
    return layer


def _with_all_fields(
    table: Layer, columns: Sequence[Column], settings: BuildSettings, report: BuildReport
) -> Layer:
    """The table with its other columns too, since any may hold the areas' ids."""
    keys = Counter(heading_key(without_unit(heading)) for heading in table.headings)
    spare = [h for h in table.headings if h and keys[heading_key(without_unit(h))] == 1 and not table.find(h)]
    if not spare:
        return table
    more = (*columns, *(Column(heading, "text", suggested=False) for heading in spare))
    # The first reading has named the file's doubts already.
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return read_layer(
            table.file, "population", settings.population_layer, more, replace(report, doubts=[])
        )


def count_field(layer: Layer, settings: BuildSettings, report: BuildReport) -> str:
    """The field with the number of people."""
    field = report.used["population_field"] = layer.require(
        "the number of people", settings.population_field, POPULATION_NAMES, "--population-field"
    )
    return str(field)


def region_shapes(settings: BuildSettings, report: BuildReport) -> Shapes:
    """The polygons of `--regions`."""
    assert settings.regions is not None
    columns = (named(REGION_NAMES, settings.region_field), named(NAME_FIELDS), *PLACE_COLUMNS)
    layer = read_layer(settings.regions, "regions", settings.regions_layer, columns, report)
    return shapes_of(layer.with_places(), "regions", settings, report)


def shapes_of(layer: Layer, role: str, settings: BuildSettings, report: BuildReport) -> Shapes:
    """The geometry of the "population" or the "regions"."""
    if layer.geometries is None:
        join = (
            "; to join a table to its areas, add --regions and --region-field" if role == "population" else ""
        )
        raise refusal(f"has no geometry: expected polygons, points, or columns x and y{join}", layer.file)
    shapes = shapely.force_2d(swapped(layer.geometries) if role in settings.swap_axes else layer.geometries)
    single = (shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT) & (
        shapely.get_num_geometries(shapes) == 1
    )
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    is_area = (shapely.get_type_id(shapes) != shapely.GeometryType.POINT) | (role == "regions")
    shapes[is_area] = polygons_in(shapes[is_area])
    if shapely.is_empty(shapes).all():
        wanted = "polygons" if role == "regions" else "polygons or points"
        raise refusal(f"holds no {wanted}: is it the {role} file?", layer.file)
    crs = settle_crs(shapes, layer.crs, getattr(settings, f"{role}_crs"), layer.file, role, report)
    report.used[f"{role}_crs"] = crs.to_string()
    return Shapes(layer, shapes, crs)
