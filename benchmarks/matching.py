"""How much of a route is found again from a simulated recording of it.

    python -m benchmarks.matching RUN... [--every 5 30 60] [--noise 10] [--routes 30] [--rival]

Each run is a sweep. Its town is driven along some of the routes of its plans, and along as many that drivers
with habits of their own would take. `--rival` needs the package fastmm, whose log is mixed with the table.
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

import paretorisk
from benchmarks.simulated_trips import driven, habits, recorded
from paretorisk import Route, Scenario, Shipment
from paretorisk.analysis.arcs import Arcs
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.route_lines import Courses
from paretorisk.given_routes.matching.matcher import Matcher
from paretorisk.given_routes.matching.plane import Plane
from paretorisk.what_ifs.naming import stretch_of

Finder = Callable[[Floats, Shipment], tuple[Sequence[str], Iterable[str]]]
"""From a line to the links that it follows, and those of them that are named as being in doubt."""

RIVAL_REACH, RIVAL_CANDIDATES, RIVAL_RADIUS, RIVAL_ERROR = 2000.0, 32, 100.0, 50.0


def _ours(scenario: Scenario, plane: Plane) -> Finder:
    matcher = Matcher(scenario, plane)

    def find(points: Floats, shipment: Shipment) -> tuple[Sequence[str], Iterable[str]]:
        try:
            match = matcher.match(points, shipment)
        except paretorisk.InputError:
            return (), ()
        return match.links, [link for fork in match.forks for link in fork.taken]

    return find


def _rival(scenario: Scenario, plane: Plane, cache: Path) -> Finder:
    """It gets the same links and the sites, but each road once: copies would crowd out its candidates."""
    import fastmm

    arcs, courses, network = Arcs(scenario), Courses(scenario), fastmm.Network()
    junctions: dict[object, int] = {}
    for arc in {arcs.road(arc): arc for arc in range(len(arcs.legs))}.values():
        line = courses.line(arcs.legs[arc])
        source, target = (junctions.setdefault(tuple(line[end]), len(junctions)) for end in (0, -1))
        course = list(map(tuple, plane.of_roads(np.array(line))))
        network.add_edge(arc, source=source, target=target, geom=course)
    network.finalize()
    matcher = fastmm.FastMapMatch(
        network, fastmm.TransitionMode.SHORTEST, max_distance_between_candidates=RIVAL_REACH, cache_dir=cache
    )

    def find(points: Floats, shipment: Shipment) -> tuple[Sequence[str], Iterable[str]]:
        assert network  # The matcher does not keep its network alive.
        ends = plane.of_roads(np.array([scenario.coordinates[n] for n in shipment[1:3]]))
        line = fastmm.Trajectory.from_xy_tuples(list(map(tuple, np.vstack([ends[0], points, ends[1]]))))
        result = matcher.match(
            line,
            max_candidates=RIVAL_CANDIDATES,
            candidate_search_radius=RIVAL_RADIUS,
            gps_error=RIVAL_ERROR,
            reverse_tolerance=RIVAL_RADIUS,
        )
        edges = [edge for part in result.subtrajectories for step in part.segments for edge in step.edges]
        return [arcs.legs[edge.edge_id].link for edge in edges], ()

    return find


def _tally(scenario: Scenario, find: Finder, trips: Sequence[tuple[Route, Floats]]) -> Counter[str]:
    """Kilometres, summed over the trips. Copies of a stretch of road are the same road."""
    shipments = {shipment.id: shipment for shipment in scenario.shipments}
    km = {stretch_of(link): length for link, length in scenario.lengths.items()}
    tally, started = Counter[str](), time.process_time()
    for route, points in trips:
        links, doubted = find(points, shipments[route.shipment])
        true, found, named = (set(map(stretch_of, each)) for each in (route.links, links, doubted))
        parts = {"either": true | found, "right": true & found, "wrong": found - true}
        parts |= {"wrong named": named - true, "right named": named & true}
        tally.update({name: sum(km[link] for link in part) for name, part in parts.items()})
        tally.update(refused=int(not links))
    tally.update(seconds=time.process_time() - started)
    return tally


def _share(tally: Counter[str], part: str, whole: str) -> str:
    return f"{tally[part] / tally[whole]:.1%}" if tally[whole] else "-"


def _town(path: str, options: argparse.Namespace, cache: Path) -> None:
    run, dice = paretorisk.load_run(path), np.random.default_rng(options.seed)
    scenario = paretorisk.load_scenario(run.scenario.location)
    plane, courses = Plane(scenario, None), Courses(scenario)
    planned = list(dict.fromkeys(dispatch.route for plan in run.plans for dispatch in plan.dispatches))
    kinds = {
        "plans": [planned[i] for i in np.resize(dice.permutation(len(planned)), options.routes)],
        "habits": list(habits(scenario, options.routes, dice)),
    }
    ours, rival = _ours(scenario, plane), options.rival and _rival(scenario, plane, cache)
    for kind, routes in kinds.items():
        drives = {i: driven(scenario, courses, plane, route, dice) for i, route in enumerate(routes)}
        for every in options.every:
            trips = [(routes[i], recorded(*drive, every, options.noise, dice)) for i, drive in drives.items()]
            tally = _tally(scenario, ours, trips)
            cells = [scenario.name, kind, f"{every:g} s", _share(tally, "right", "either")]
            cells += [_share(_tally(scenario, rival, trips), "right", "either") if rival else "-"]
            cells += [_share(tally, "wrong named", "wrong"), _share(tally, "right named", "right")]
            cells += [str(tally["refused"]), f"{tally['seconds'] / len(trips):.2f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    """Print a row for each town, kind of route and interval."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", metavar="RUN")
    parser.add_argument("--every", nargs="+", type=float, default=[5, 30, 60], help="seconds between fixes")
    parser.add_argument("--noise", type=float, default=10.0, help="the standard deviation, in metres")
    parser.add_argument("--routes", type=int, default=30, help="trips of each kind in each town")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rival", action="store_true")
    options = parser.parse_args()
    print("| Town | Routes | Fix every | Right | fastmm | Wrong, named | Right, named | Refused | CPU s |")
    for path in options.runs:
        with tempfile.TemporaryDirectory() as cache:
            _town(path, options, Path(cache))


if __name__ == "__main__":
    main()
