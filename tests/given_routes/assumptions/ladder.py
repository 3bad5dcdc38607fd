"""A small town with four ways across it, each of another class, and people in several forms."""

import numpy as np
import shapely

from paretorisk import Dispatch, Route, evaluate
from paretorisk.plan import Plan
from tests.geo.rasters import north_up, write_raster
from tests.geo.town import road

WAYS = {"motorway": 1500, "primary": 500, "secondary": -400, "tertiary": -1300}
TRIPS = "id,origin,destination,amount,capacity,material\np,a,b,60,20,petrol\ng,a,b,25,10,gas\n"
FLEETS = {"p": (3, 60), "g": (3, 25)}


def roads(seed, own_rates=False):
    """Each way is two winding links."""
    dice, found = np.random.default_rng(seed), []
    for kind, y in WAYS.items():
        xs = np.linspace(300, 3700, 21)
        points = [(0, 0), *zip(xs, y + dice.normal(0, 6, 21).cumsum(), strict=True), (4000, 0)]
        for part, ends in ((points[:12], ("a", kind)), (points[11:], (kind, "b"))):
            more = {"accident_rate": dice.uniform(1e-7, 3e-6)} if own_rates else {}
            found.append(road(*part, ends=ends, id=f"{kind}{len(found) % 2}", highway=kind, **more))
    return found


def districts(seed):
    dice = np.random.default_rng(seed)
    sites = shapely.multipoints(dice.uniform((-1000, -2500), (5000, 2500), (14, 2)))
    land = shapely.box(-2000, -3500, 6000, 3500)
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=land)), land)
    return [
        (cell, {"region": f"d{number}", "ward": f"w{number % 4}", "population": dice.uniform(100, 9000)})
        for number, cell in enumerate(cells)
    ]


def homes(seed):
    dice = np.random.default_rng(seed)
    spots = shapely.points(dice.uniform((-2000, -3500), (6000, 3500), (400, 2)))
    return [(spot, {"population": dice.uniform(1, 300)}) for spot in spots]


def raster(path, seed, west=-2000, north=3500, shape=(28, 32), size=250):
    people = np.random.default_rng(seed).gamma(0.7, 80, shape).astype("float32")
    return write_raster(path, people, north_up(west, north, size))


def plan_along(scenario, **kinds):
    """Each shipment takes the way of one class, whatever its links have come to be called."""
    dispatches = []
    for name, kind in kinds.items():
        links = sorted(link.id for link in scenario.links if link.id.startswith(kind))
        dispatches.append(Dispatch(Route(name, tuple(links)), *FLEETS[name]))
    return Plan(0, 0, 0, tuple(dispatches))


def runs_of(scenario):
    """Three plans, and a baseline."""
    ways = [("motorway", "tertiary"), ("secondary", "motorway"), ("tertiary", "primary")]
    plans = [plan_along(scenario, p=petrol, g=gas) for petrol, gas in ways]
    return evaluate(scenario, plans), evaluate(scenario, plan_along(scenario, p="primary", g="secondary"))
