"""An OpenStreetMap file as it stands: every way, whether a road or not, with its raw tags."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import osmium
from pyproj import Geod
from scipy.spatial import KDTree

GROUND = Geod(ellps="WGS84")


class Step(NamedTuple):
    """From one node of a way to the next. `forward` is in the order of the way's nodes."""

    way: int
    start: int
    end: int
    forward: bool


class Extract:
    """`degrees` and `node_tags` by node, `nodes_of` and `way_tags` by way, and `relations` as
    (id, tags, members), where a member is (role, "n" or "w", id)."""

    def __init__(self, path):
        self.degrees, self.node_tags, self.nodes_of, self.way_tags, self.relations = {}, {}, {}, {}, []
        for item in osmium.FileProcessor(str(path)):
            tags = {tag.k: tag.v for tag in item.tags}
            if item.is_node():
                self.degrees[item.id] = (item.lon, item.lat)
                if tags:
                    self.node_tags[item.id] = tags
            elif item.is_way():
                self.nodes_of[item.id], self.way_tags[item.id] = [node.ref for node in item.nodes], tags
            elif item.is_relation():
                self.relations.append((item.id, tags, [(m.role, m.type, m.ref) for m in item.members]))
        self.leaving = defaultdict(list)
        for way in self.nodes_of:
            for step in self.steps_of(way) + self.steps_of(way, forward=False):
                self.leaving[step.start].append(step)
        self._ids = list(self.leaving)
        latitudes = sorted(latitude for _, latitude in self.degrees.values())
        middle = latitudes[len(latitudes) // 2]
        self._scale = [GROUND.inv(0, middle, x, middle + y)[2] * 1e3 for x, y in ((1e-3, 0), (0, 1e-3))]
        self._tree = KDTree([self.flat(self.degrees[node]) for node in self._ids])
        self._lengths = {}

    def steps_of(self, way, forward=True):
        """A way's steps in one direction, without those to nodes that the file lacks."""
        nodes = self.nodes_of[way][:: 1 if forward else -1]
        pairs = pairwise(nodes)
        return [Step(way, a, b, forward) for a, b in pairs if a != b and {a, b} <= self.degrees.keys()]

    def flat(self, point):
        """Metres on a plane, which is true enough for telling whether two things are close."""
        return point[0] * self._scale[0], point[1] * self._scale[1]

    def nodes_near(self, point, metres):
        return [self._ids[index] for index in self._tree.query_ball_point(self.flat(point), metres)]

    def off_line(self, node, first, second):
        """The distance from a node to the straight line between two points."""
        (x, y), (ax, ay), (bx, by) = map(self.flat, (self.degrees[node], first, second))
        along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 or 1)
        along = min(1, max(0, along))
        return math.hypot(x - ax - along * (bx - ax), y - ay - along * (by - ay))

    def metres(self, step):
        if step not in self._lengths:
            self._lengths[step] = GROUND.inv(*self.degrees[step.start], *self.degrees[step.end])[2]
        return self._lengths[step]
