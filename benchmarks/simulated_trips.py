"""Routes, and what a truck's logger would record along them. Every figure here is an assumption."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from paretorisk import Route, Scenario
from paretorisk.analysis.arcs import Arcs, lightest_graph
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.route_lines import Courses
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.matching.plane import Plane, norms

KMH = {"motorway": 80, "trunk": 70, "primary": 50, "secondary": 50, "tertiary": 40}
OTHER_KMH, UNCLASSED_KMH, CORNER_KMH = 25, 45, 15
ACCELERATION = 0.8
"""In m/s², also in braking."""

WAITS_PER_KM, LONGEST_WAIT = 0.5, 40.0
DRIFT_SECONDS, WILD_SHARE, WILD_FACTOR = 30.0, 0.02, 4.0
"""A receiver's error lasts about this long, and a few of its fixes are several times as far off."""

TASTE, MINOR_DISLIKE = 0.6, 1.5
"""A driver weighs each street by a log-normal factor with this deviation, and a minor road by this more."""

_STEP = 5.0


def habits(scenario: Scenario, number: int, dice: np.random.Generator) -> Iterator[Route]:
    """Routes of drivers who each like other streets, and who may take minor roads that plans keep off."""
    arcs, driver = Arcs(scenario), Driver(scenario)
    streets = [scenario.link_names.get(link.id, link.id.partition("-")[0]) for link in scenario.links]
    street = np.unique(streets, return_inverse=True)[1]
    costs = np.array(
        [k.truck_cost * (MINOR_DISLIKE if k.id in scenario.minor_links else 1) for k in scenario.links]
    )
    for i in range(number):
        shipment = scenario.shipments[i % len(scenario.shipments)]
        closed = [bool(driver.closure(link.id, shipment.material)) for link in scenario.links]
        weights = np.where(closed, np.inf, costs * dice.lognormal(0, TASTE, len(streets))[street])
        graph, kept = lightest_graph(arcs.tail, arcs.head, weights[arcs.link], len(scenario.nodes))
        between = {(arcs.tail[arc], arcs.head[arc]): arcs.legs[arc].link for arc in kept}
        start, here = arcs.node_index[shipment.origin], arcs.node_index[shipment.destination]
        previous, links = dijkstra(graph, indices=start, return_predecessors=True)[1], []
        while here != start:
            links.append(between[previous[here], here])
            here = previous[here]
        yield Route(shipment.id, tuple(reversed(links)))


def driven(
    scenario: Scenario, courses: Courses, plane: Plane, route: Route, dice: np.random.Generator
) -> tuple[Floats, Floats]:
    """Points along a route, and the second at which each is passed. A truck brakes and waits."""
    corners = plane.of_roads(np.array(courses.course(route)))
    along = np.r_[0, norms(np.diff(corners, axis=0)).cumsum()]
    metres = np.linspace(0, along[-1], int(along[-1] / _STEP) + 2)
    points = np.column_stack([np.interp(metres, along, axis) for axis in corners.T])
    classes = [scenario.road_classes.get(link) for link in route.links]
    limits = np.array([KMH.get(kind, OTHER_KMH) if kind else UNCLASSED_KMH for kind in classes])
    ends = np.cumsum([scenario.lengths[link] for link in route.links])
    kmh = limits[np.searchsorted(ends / ends[-1], metres / metres[-1])] * dice.uniform(0.85, 1.1)
    heading = np.unwrap(np.angle(np.diff(points, axis=0) @ (1, 1j)))
    kmh[2:-2][np.abs(heading[3:] - heading[:-3]) > np.pi / 4] = CORNER_KMH
    waits = dice.random(len(metres)) < WAITS_PER_KM * _STEP / 1000
    squares = np.where(waits, 1.0, (kmh / 3.6) ** 2)
    squares[[0, -1]] = 1.0
    gain = 2 * ACCELERATION * metres
    squares = np.minimum.accumulate(squares - gain) + gain
    squares = np.minimum.accumulate((squares + gain)[::-1])[::-1] - gain
    seconds = metres[1] / np.sqrt(squares) + waits * dice.uniform(0, LONGEST_WAIT, len(metres))
    return points, seconds.cumsum() - seconds[0]


def recorded(
    points: Floats, seconds: Floats, every: float, noise: float, dice: np.random.Generator
) -> Floats:
    """A fix every so many seconds, and one at each end. `noise` is the deviation of each coordinate."""
    times = np.r_[0, np.arange(dice.uniform(0, every), seconds[-1], every), seconds[-1]]
    errors = dice.normal(0, noise, (len(times), 2))
    for i, kept in enumerate(np.exp(-np.diff(times) / DRIFT_SECONDS), 1):
        errors[i] = kept * errors[i - 1] + np.sqrt(1 - kept**2) * errors[i]
    errors[dice.random(len(times)) < WILD_SHARE] *= WILD_FACTOR
    return np.column_stack([np.interp(times, seconds, axis) for axis in points.T]) + errors
