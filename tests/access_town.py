"""A town as `build` makes it: minor roads closed, a private way out of the depot, and a link cut in two.

D ---4--- C ---5---+
1                  |
A -------3-------- B --6-- W          Ways 1, 3, 4 and 5 are minor.
+--2-1-- R --2-2---+
"""

from dataclasses import replace

from paretorisk import Link, Risk, Scenario, Shipment, SitePlace, evaluate
from tests.given_routes.streets import degrees

METRES = {"D": (0, 300), "A": (0, 0), "C": (600, 300), "R": (600, -600), "S": (900, -300), "B": (1200, 0)}
METRES |= {"W": (1500, 0), "D~1": METRES["D"]}

KEPT_OFF, OPEN = frozenset("*"), frozenset()
ROADS = {
    # id: from, to, km, street, class, closed to
    "1": ("D", "A", 0.3, "Depot Lane", "residential", KEPT_OFF),
    "1~2": ("D~1", "A", 0.3, "Depot Lane", "residential", KEPT_OFF),
    "1~1": ("D~1", "A", 0.3, "Depot Lane", "residential", OPEN),
    "2-1": ("A", "R", 0.9, "Ring Road", "primary", OPEN),
    "2-2-1": ("R", "S", 0.4, "Ring Road", "primary", OPEN),
    "2-2-2": ("S", "B", 0.5, "Ring Road", "secondary", OPEN),
    "3": ("A", "B", 1.2, "Mill Lane", "residential", KEPT_OFF | {"chlorine"}),
    "4": ("D", "C", 0.6, "Back Lane", "service", KEPT_OFF),
    "4~1": ("D~1", "C", 0.6, "Back Lane", "service", KEPT_OFF),
    "5": ("C", "B", 0.7, "Yard Way", "service", KEPT_OFF),
    "6": ("B", "W", 0.3, "Works Road", "secondary", OPEN),
}
BY_THE_RING = ("1~1", "2-1", "2-2-1", "2-2-2", "6")
BY_THE_MILL = ("1~1", "3", "6")

NIGHT_BAN = "=hgv:conditional=no @ (22:00-06:00)"
GATE = "barrier=gate <b>with no access tag</b>"
RAILWAY = "the way to the road crosses a <i>railway</i>"


def position(*metres):
    return tuple(degrees([metres])[0].tolist())


def access_town(**changes):
    """Four trucks go from the depot, 80 m west of D, to the works, 30 m east and 40 m north of W."""
    scenario = Scenario(
        [
            Link(name, source, target, km, two_way="~" not in name, closed_to=closed)
            for name, (source, target, km, _, _, closed) in ROADS.items()
        ],
        [Risk(name, "town", truck_risk=road[2]) for name, road in ROADS.items()],
        [Shipment("fuel", "D~1", "W", 100.0, 25.0, "petrol")],
        name="town",
        crs="EPSG:4326",
        coordinates={node: position(*metres) for node, metres in METRES.items()},
        lengths={name: road[2] for name, road in ROADS.items()},
        link_names={name: road[3] for name, road in ROADS.items()},
        road_classes={name: road[4] for name, road in ROADS.items()},
        minor_links=frozenset(name for name in ROADS if name[0] in "1345"),
        link_notes={"2-1": NIGHT_BAN, "2-2-2": f"{NIGHT_BAN} | {GATE}", "5": "ford=yes"},
        node_names={"D~1": "Depot", "W": "Works"},
        sites={
            ("fuel", "origin"): SitePlace(position(-80, 300)),
            ("fuel", "destination"): SitePlace(position(1530, 40), RAILWAY),
        },
    )
    return replace(scenario, **changes)


def scored(scenario, folder, links):
    """The run of one route, which is given as in a table."""
    (folder / "routes.csv").write_text(f"shipment,links\nfuel,{links}\n")
    return evaluate(scenario, folder / "routes.csv")


NO_CHLORINE = "ignore:.*'chlorine'"
"""A warning filter: Mill Lane is closed to a material that is not shipped."""
