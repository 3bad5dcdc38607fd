"""Warning of two inputs between whose datums no shift is known."""

import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from paretorisk.geo.common.projection import Geometries
from paretorisk.geo.common.report import BuildReport


def _is_ballpark(source: CRS, target: CRS, shapes: Geometries) -> bool:
    """PROJ chooses its operation by place, so it is asked about one amid the `shapes`, given in `source`."""
    xy = shapely.get_coordinates(shapes[:: max(1, len(shapes) // 100)])
    if source.datum == target.datum or not len(xy):
        return False
    transformer = Transformer.from_crs(source, target, always_xy=True)
    transformer.transform(*xy[len(xy) // 2].tolist())
    try:
        return "ballpark" in transformer.get_last_used_operation().description.lower()
    except ProjError:
        return "ballpark" in transformer.description.lower()


def warn_of_datum(
    file: str, shapes: Geometries, crs: CRS, other: str, other_crs: CRS, report: BuildReport
) -> None:
    """Warn if a file's `shapes` can be laid over the `other` input only by taking two datums for one."""
    if _is_ballpark(crs, other_crs, shapes):
        own, theirs = (getattr(each.datum, "name", each.name) for each in (crs, other_crs))
        report.warn(
            f"{file}: no shift is known here from its datum ({own}) to that of {other} ({theirs}), so the "
            "two may lie hundreds of metres apart; name the coordinate system by its EPSG code"
        )
