"""Input files for `build`, written in metres from a spot on the central meridian of a UTM zone."""

import json
import math
import warnings

import numpy as np
import pyogrio
import shapely
from pyproj import Transformer

import paretorisk

UTM, SPOT = "EPSG:32633", (500_000, 5_000_000)
DENSITY = 1000
"""People per square kilometre."""

LAND = shapely.box(-5000, -5000, 9000, 5000)
TRIP = "origin,destination,amount,capacity\na,b,40,20\n"


def formula(km, radius=800, rate=1e-6):
    """A full truck's risk on evenly settled land."""
    return rate * km * DENSITY * math.pi * (radius / 1000) ** 2


def placed(shape, crs=UTM):
    """A shape in local metres, in the coordinates of `crs`."""
    move = Transformer.from_crs(UTM, crs, always_xy=True).transform
    return shapely.transform(shape, lambda xy: np.column_stack(move(*(xy + SPOT).T.copy())))


def at(x, y, crs="EPSG:4326"):
    """A position as two cells of a table."""
    point = placed(shapely.Point(x, y), crs)
    return f"{point.x!r},{point.y!r}"


def road(*points, ends=None, **fields):
    return shapely.LineString(points), (dict(zip(("from", "to"), ends, strict=True)) if ends else {}) | fields


def settled(shape, region="town", **fields):
    return shape, {"region": region, "population": shape.area / 1e6 * DENSITY} | fields


def risk_by(scenario, key, material=None):
    """Risk per truck, summed by "link" or "region"."""
    totals = {}
    for row in scenario.risks:
        if material is None or row.material in ("", material):
            totals[getattr(row, key)] = totals.get(getattr(row, key), 0) + row.truck_risk
    return totals


def moves(scenario):
    """The pairs of nodes that can be driven from the first to the second."""
    forward = {(link.source, link.target) for link in scenario.links}
    return forward | {(link.target, link.source) for link in scenario.links if link.two_way}


class Town:
    """Writes inputs into a folder, and builds from them. `warnings` and `notes` are the last build's."""

    def __init__(self, folder):
        self.folder, self.warnings, self.notes = folder, "", ""

    def text(self, name, content, encoding="utf-8"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode(encoding))
        return path

    def layer(self, name, features, crs=UTM, *, declare=True, swap=False, **options):
        shapes = placed(np.array([shape for shape, _ in features], object), crs)
        shapes = shapely.transform(shapes, lambda xy: xy[:, ::-1]) if swap else shapes
        if name.endswith(".geojson"):
            listed = [
                {"type": "Feature", "properties": fields, "geometry": shape and shape.__geo_interface__}
                for shape, (_, fields) in zip(shapes, features, strict=True)
            ]
            system = {"crs": {"type": "name", "properties": {"name": crs}}} if declare else {}
            return self.text(name, json.dumps({"type": "FeatureCollection", **system, "features": listed}))
        names = list(features[0][1])
        columns = [np.array([fields[each] for _, fields in features]) for each in names]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pyogrio.raw.write(
                self.folder / name,
                shapely.to_wkb(shapes),
                [column.astype(object) if column.dtype.kind == "U" else column for column in columns],
                names,
                geometry_type=shapes[0].geom_type,
                crs=crs if declare else None,
                **options,
            )
        return self.folder / name

    def inputs(self, roads=None, population="even", shipments=TRIP):
        """Paths for the three main inputs. Lists of features and texts are written first."""
        roads = [road((0, 0), (2000, 0), ends="ab")] if roads is None else roads
        population = [settled(LAND)] if population == "even" else population
        given = {"roads": roads, "population": population}
        paths = {k: self.layer(f"{k}.geojson", v) if isinstance(v, list) else v for k, v in given.items()}
        return paths | {
            "shipments": self.text("trips.csv", shipments) if isinstance(shipments, str) else shipments
        }

    def build(self, roads=None, population="even", shipments=TRIP, **options):
        notes = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("error")
            warnings.filterwarnings("ignore", "Conversion of an array with ndim > 0", module="pyproj")
            warnings.simplefilter("always", paretorisk.InputWarning)
            options = {"risk_basis": "truck", "on_note": notes.append} | options
            scenario = paretorisk.build(**self.inputs(roads, population, shipments), **options)
        self.warnings, self.notes = "\n".join(str(each.message) for each in caught), "\n".join(notes)
        return scenario
