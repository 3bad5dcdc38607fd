"""A small town in metres, and lines through it as people draw and record them."""

import json
import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from paretorisk import Link, Risk, Scenario, Shipment

BLOCK = 300.0
STAIRS = ("00", "10", "11", "21", "22", "32", "33")
"""A way from the depot to the plant, by the column and row of each junction."""


def links_along(nodes):
    return tuple("-".join(sorted(pair)) for pair in pairwise(nodes))


def metres(*nodes):
    return np.array([[BLOCK * int(node[0]), BLOCK * int(node[1])] for node in nodes])


def degrees(points, west=8.0):
    x, y = np.asarray(points, float).T / 111_195
    return np.c_[(west + x / math.cos(math.radians(50)) + 180) % 360 - 180, 50 + y]


def grid(project=degrees, crs="EPSG:4326", **changed):
    """Four by four junctions. `changed` gives fields of links, as in L10_11={"two_way": False}."""
    nodes = [f"{x}{y}" for x, y in product(range(4), repeat=2)]
    pairs = [(a, b) for a, b in product(nodes, repeat=2) if int(b) - int(a) in (1, 10)]
    links = [Link(f"{a}-{b}", a, b, 1 + i / 7, two_way=True) for i, (a, b) in enumerate(pairs)]
    return Scenario(
        [link._replace(**changed.get(f"L{link.source}_{link.target}", {})) for link in links],
        [Risk(link.id, link.source[0], 1 + i % 3, 0.5) for i, link in enumerate(links)],
        [Shipment("fuel", "00", "33", 100.0, 25.0, "petrol")],
        crs=crs,
        coordinates=dict(zip(nodes, map(tuple, project(metres(*nodes)).tolist()), strict=True)),
        link_names={"10-11": "Mill Lane"},
    )


def with_road(scenario, link, *course):
    """One more link, with a course in metres."""
    shape = tuple(map(tuple, degrees(course).tolist()))
    return replace(scenario, links=[*scenario.links, link], shapes={**scenario.shapes, link.id: shape})


def sampled(points, spacing=25.0):
    along = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    stops = np.linspace(0, along[-1], int(along[-1] / spacing) + 1)
    return np.c_[np.interp(stops, along, points[:, 0]), np.interp(stops, along, points[:, 1])]


def feature(points, kind="LineString", **properties):
    geometry = {"type": kind, "coordinates": points.tolist() if hasattr(points, "tolist") else points}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write_lines(folder, *features, **members):
    path = folder / "routes.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **members}))
    return path


def routes_in(run):
    return [dispatch.route.links for dispatch in run.plans[0].dispatches]
