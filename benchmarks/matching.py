"""How often the plans of a run evaluate back to themselves from lines with noise.

    python -m benchmarks.matching SCENARIO RUN [--noise 15] [--repeats 10]

Each distinct route is drawn in three ways, and each point gets normal noise in both directions: as exported,
with a point at each vertex; as recorded, with a point every 30 m; and as drawn, with only the vertices that
keep the line within 40 m of the road. It needs the extra `geo`.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable

import numpy as np
import shapely

import paretorisk
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.route_lines import Courses
from paretorisk.audit.plans import Auditor
from paretorisk.given_routes.matching import Matcher
from paretorisk.given_routes.plane import Plane

SPACING, DRAWN_WITHIN = 30.0, 40.0


def _recorded(points: Floats) -> Floats:
    line = shapely.linestrings(points)
    shares = np.linspace(0, 1, int(shapely.length(line) / SPACING) + 2)
    return shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))


STYLES: dict[str, Callable[[Floats], Floats]] = {
    "exported": lambda points: points,
    "recorded": _recorded,
    "drawn": lambda points: shapely.get_coordinates(
        shapely.simplify(shapely.linestrings(points), DRAWN_WITHIN)
    ),
}


def main() -> None:
    """Print one row for each way of drawing."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("run")
    parser.add_argument("--noise", type=float, default=15.0, help="the standard deviation, in metres")
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--styles", nargs="+", choices=STYLES, default=list(STYLES))
    options = parser.parse_args()
    scenario, run = paretorisk.load_scenario(options.scenario), paretorisk.load_run(options.run)
    plane, courses, auditor = Plane(scenario, None), Courses(scenario), Auditor(scenario)
    matcher, shipments = Matcher(scenario, plane), {shipment.id: shipment for shipment in scenario.shipments}
    routes = dict.fromkeys(dispatch.route for plan in run.plans for dispatch in plan.dispatches)
    print(f"{len(routes)} routes in {len(run.plans)} plans, {options.repeats} times")
    print(
        "| Line | Same route | Warned | Refused | Same plan | Largest error in an objective | CPU s a line |"
    )
    for style in options.styles:
        dice, counts, error, started = np.random.default_rng(0), Counter[str](), 0.0, time.process_time()
        for _ in range(options.repeats):
            found = {}
            for route in routes:
                points = STYLES[style](plane.of_roads(np.array(courses.course(route))))
                points = points + dice.normal(0, options.noise, points.shape)
                try:
                    match = matcher.match(points, shipments[route.shipment])
                except paretorisk.InputError:
                    counts["refused"] += 1
                    continue
                found[route] = route._replace(links=match.links)
                counts.update(same=found[route] == route, warned=bool(match.doubts))
            for plan in run.plans:
                if all(dispatch.route in found for dispatch in plan.dispatches):
                    again = tuple(d._replace(route=found[d.route]) for d in plan.dispatches)
                    values = auditor.audit(paretorisk.Plan(0, 0, 0, again))[1]
                    error = max(error, float(np.abs(np.array(values) / plan.values - 1).max()))
                    counts["plans"] += again == plan.dispatches
        lines = len(routes) * options.repeats
        shares = " | ".join(f"{counts[key] / lines:.1%}" for key in ("same", "warned", "refused"))
        plans, seconds = counts["plans"] / len(run.plans) / options.repeats, time.process_time() - started
        print(f"| {style} | {shares} | {plans:.1%} | {error:.2%} | {seconds / lines:.2f} |", flush=True)


if __name__ == "__main__":
    main()
