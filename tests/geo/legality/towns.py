"""Made-up towns in OpenStreetMap's XML, which hold every rule."""

import json
import random
from itertools import cycle, pairwise, product
from xml.sax.saxutils import quoteattr

from tests.geo.legality.signs import Truck

PARAMETERS = """\
material,hazmat,un_number,truck_weight,truck_height
petrol,water,1203,,
fireworks,B1000C|explosive,,12,3.4
paint,(E),,7.5,3.2
ammonia,none,UN1005,26,3.8
"""
TRUCKS = {
    "petrol": Truck("D", frozenset({"water", "explosive"})),
    "fireworks": Truck("B", frozenset({"explosive"}), 12, 3.4),
    "paint": Truck("E", None, 7.5, 3.2),
    "ammonia": Truck("C", frozenset({"water"}), 26, 3.8),
    "undeclared": Truck(),
}
"""What `PARAMETERS` means."""

WAY_TAGS = """
oneway=yes | oneway=-1 | oneway=reversible | junction=roundabout | highway=motorway | oneway:hgv=yes
highway=motorway oneway=no | oneway=yes oneway:bicycle=no | highway=service | highway=living_street
access=no | hgv=no | motorcar=no | motor_vehicle=agricultural | vehicle=no hgv=yes | access=yes vehicle=no
hgv:forward=no | motor_vehicle:backward=no | access=no hgv:backward=designated | access=permissive
access=private | hgv=destination | motor_vehicle=delivery | access=customers | vehicle:forward=destination
hazmat=destination | highway=service service=driveway | hgv=sometimes | hgv:conditional=no_@_(22:00-06:00)
maxweight=7.5 | maxweight=12_t | maxweight=25,5 | maxweight=28_st | maxweight=60000_lbs | maxweight=none
maxweightrating=18 | maxweight:forward=10 | maxweight=40 | maxweight=heavy | maxweight:hgv=20
maxheight=3.5 | maxheight=12'6" | maxheight=3,3_m | maxheight:physical=3.9 | maxheight=default | maxheight=4
maxwidth=2.2 | maxwidth=3 | maxlength=12 | maxlength=18.75
hazmat=no | hazmat=designated | hazmat:backward=no | hazmat:water=no | hazmat:water=permissive
hazmat:explosive=no | hazmat:water:forward=no | hazmat:B=no | hazmat:C=no hazmat:D=yes | hazmat:D=no
hazmat:E=no | hazmat:adr_tunnel_cat=A | hazmat:adr_tunnel_cat=C tunnel=yes | hazmat:tunnel_cat=D
"""
NODE_TAGS = """
barrier=bollard | barrier=block | barrier=gate | barrier=gate access=no | barrier=lift_gate access=private
barrier=toll_booth | barrier=height_restrictor maxheight=3.5 | maxweight=12 | barrier=gate access=no hgv=yes
"""
NOT_ROADS = """
highway=footway | highway=track | railway=rail | waterway=stream | highway=construction | highway=cycleway
highway=pedestrian | highway=proposed | highway=steps | boundary=administrative
"""
RESTRICTIONS = """
restriction=no_left_turn | restriction=only_straight_on | restriction:hgv=no_right_turn
restriction:hazmat=no_straight_on | restriction=no_u_turn except=bus;bicycle | restriction:hgv=only_left_turn
restriction=no_left_turn except=psv;hgv | restriction:bus=no_right_turn | restriction=no_right_turn
"""

SIDE, EAST, NORTH = 9, 0.003, 0.002
"""Junctions along each side, and the degrees between them: about 220 m."""


def listed(text):
    """Sets of tags, parted by bars or line ends. An underscore in a number or a condition is a space."""
    sets = [each.split() for line in text.strip().splitlines() for each in line.split("|")]
    pairs = [[tag.split("=") for tag in each] for each in sets]
    return [{k: v.replace("_", " ") if v[0].isdigit() or "@" in v else v for k, v in each} for each in pairs]


class Map:
    """Nodes, ways and relations under construction. Positions are in blocks."""

    def __init__(self):
        self.nodes, self.ways, self.relations = {}, {}, []

    def node(self, x, y, tags=()):
        self.nodes[len(self.nodes) + 1] = (round(9 + x * EAST, 7), round(49 + y * NORTH, 7)), dict(tags)
        return len(self.nodes)

    def way(self, nodes, tags):
        self.ways[len(self.ways) + 1] = list(nodes), tags
        return len(self.ways)

    def restrict(self, tags, source, via, target):
        """`via` is a node, or a list of ways."""
        middle = [("via", "way", way) for way in via] if isinstance(via, list) else [("via", "node", via)]
        members = [("from", "way", source), *middle, ("to", "way", target)]
        self.relations.append((members, {"type": "restriction"} | tags))

    def line(self, nodes):
        return [self.nodes[node][0] for node in nodes]

    def write(self, path):
        def element(kind, number, parts, tags, more=""):
            parts = [*parts, *(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())]
            return f'<{kind} id="{number}" version="1"{more}>{"".join(parts)}</{kind}>'

        rows = [element("node", n, [], t, f' lon="{x}" lat="{y}"') for n, ((x, y), t) in self.nodes.items()]
        for number, (nodes, tags) in self.ways.items():
            rows.append(element("way", number, [f'<nd ref="{node}"/>' for node in nodes], tags))
        for number, (members, tags) in enumerate(self.relations, 1):
            parts = [f'<member role="{role}" type="{kind}" ref="{ref}"/>' for role, kind, ref in members]
            rows.append(element("relation", number, parts, tags))
        path.write_text("\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *rows, "</osm>"]))
        return path


class Town(Map):
    """A crooked grid of streets with short cuts that are no roads, and dead ends to turn round in."""

    def __init__(self, seed):
        super().__init__()
        self._random = rng = random.Random(seed)
        self._spots = {
            p: (p[0] + rng.uniform(-0.2, 0.2), p[1] + rng.uniform(-0.2, 0.2)) for p in self._grid()
        }
        self._at = {place: self.node(*spot) for place, spot in self._spots.items()}
        self.sites, self._streets = list(self._at.values()), []
        self._lay_streets()
        blocks = rng.sample(self._grid(SIDE - 1), 24)
        for (x, y), tags in zip(blocks, listed(NOT_ROADS), strict=False):
            self.way([self._at[x, y], self._at[x + 1, y + 1]], tags)
        for x, y in blocks[10:]:
            self.sites.append(self.node(x + 0.5, y + 0.5))
            tags = {"highway": "service"} | rng.choice([{}, {"access": "private"}, {"hgv": "delivery"}])
            self._streets.append(self.way([self._at[x, y], self.sites[-1]], tags))
        self._ban_turns()

    def _grid(self, side=SIDE):
        return list(product(range(side), repeat=2))

    def _lay_streets(self):
        rng, runs = self._random, []
        for line, across in product(range(SIDE), (1, -1)):
            cuts = [0, *(i for i in range(1, SIDE - 1) if rng.random() < 0.85), SIDE - 1]
            runs += [[(i, line)[::across] for i in range(a, b + 1)] for a, b in pairwise(cuts)]
        rng.shuffle(runs)
        signs = [(tags, {}) for tags in listed(WAY_TAGS)] + [({}, tags) for tags in listed(NODE_TAGS)]
        signs += [({}, {})] * (len(runs) - len(signs))
        for places, (tags, barrier) in zip(runs, signs, strict=False):
            nodes = [self._at[places[0]]]
            for a, b in pairwise(places):
                ends = zip(self._spots[a], self._spots[b], strict=True)
                bend = self.node(*((p + q) / 2 + rng.uniform(-0.08, 0.08) for p, q in ends), barrier)
                nodes += [bend, self._at[b]]
            street = {"highway": "residential", "name": f"{rng.choice(['High', 'Mill'])} Street"}
            self._streets.append(self.way(nodes[:: rng.choice((1, -1))], street | tags))

    def _chain(self, length):
        """Ways that follow one another end to end, with the nodes between them; None at a dead end."""
        ways = [self._random.choice(self._streets)]
        ends = {way: (self.ways[way][0][0], self.ways[way][0][-1]) for way in self._streets}
        nodes = list(ends[ways[0]][:: self._random.choice((1, -1))])
        while len(ways) < length:
            onward = [way for way in ends if len({*ends[way]} - {*nodes}) == 1 and nodes[-1] in ends[way]]
            if not onward:
                return None
            ways.append(self._random.choice(onward))
            nodes += {*ends[ways[-1]]} - {*nodes}
        return ways, nodes[1:-1]

    def _ban_turns(self):
        for tags, length in zip(cycle(listed(RESTRICTIONS)), [2] * 36 + [3] * 18 + [4] * 9, strict=False):
            if chain := self._chain(length):
                ways, nodes = chain
                self.restrict(tags, ways[0], ways[1:-1] or nodes[0], ways[-1])
        # As at the edge of an extract.
        for value, missing in product(("no_left_turn", "only_right_turn"), (0, 1)):
            if chain := self._chain(2):
                ways, (node,) = chain
                ways[missing] = 10**6
                self.restrict({"restriction": value}, ways[0], node, ways[1])

    def write_people(self, path):
        """Squares with very different numbers of people, so that many routes are Pareto-optimal."""
        features = []
        for x, y in self._grid(SIDE // 2 + 3):
            corners = [(x + i, y + j) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
            ring = [(9 + (2 * i - 3) * EAST, 49 + (2 * j - 3) * NORTH) for i, j in corners]
            people = {"region": f"{x // 2}-{y // 2}", "population": int(10 ** self._random.uniform(1, 4))}
            shape = {"type": "Polygon", "coordinates": [ring]}
            features.append({"type": "Feature", "properties": people, "geometry": shape})
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path
