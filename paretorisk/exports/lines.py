"""Routes as lines in WGS84 longitude and latitude, for the formats that maps read."""

from collections.abc import Callable

import numpy as np

from paretorisk.analysis.degrees import ToDegrees, degrees_from, on_earth
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.route_lines import Courses
from paretorisk.errors import InputError, warn
from paretorisk.exports.cells import Numbered
from paretorisk.exports.progress import Tracker
from paretorisk.exports.route_tables import route_numbers
from paretorisk.files.sizes import MEGABYTE
from paretorisk.plan import Route
from paretorisk.scenario import Scenario
from paretorisk.wording import count

LARGE_BYTES = 200 * MEGABYTE
"""A map program takes minutes over a file of this size."""


def converter(scenario: Scenario, kind: str) -> ToDegrees:
    """From the scenario's coordinates to degrees. `kind` is the format that needs them."""
    if not scenario.coordinates and not scenario.shapes:
        raise InputError(
            f"{kind} needs coordinates, and the scenario has none; add a nodes.csv with id, x, y"
        )
    if not scenario.crs:
        raise InputError(
            f"{kind} needs to know where on Earth the scenario is, and it has no crs; name its coordinate "
            'system in scenario.toml, as in crs = "EPSG:4326" for longitude and latitude'
        )
    convert = degrees_from(scenario.crs)

    def to_degrees(points: Floats) -> Floats:
        if not on_earth(degrees := convert(points)):
            raise InputError(
                f"the scenario's coordinates do not fit its crs, {scenario.crs}: is it the right one?"
            )
        return degrees

    return to_degrees


def line_texts(
    plans: Numbered,
    scenario: Scenario,
    to_degrees: ToDegrees,
    text_of: Callable[[Floats], str],
    tracker: Tracker,
) -> dict[Route, str]:
    """Each route's line as text, or an empty text where fewer than two of its points are known."""
    courses, texts, partial = kept_with(scenario, Courses), {}, 0
    routes = route_numbers(plans.values())
    for route in tracker.over("Drawing routes", routes, len(routes)):
        partial += any(len(courses.line(leg)) < 2 for leg in courses.legs(route))
        course = courses.course(route)
        texts[route] = text_of(to_degrees(np.array(course, dtype=np.float64))) if len(course) > 1 else ""
    if partial:
        warn(f"the lines of {count(partial, 'route')} leave out nodes that have no coordinates")
    size = sum(len(texts[dispatch.route]) for plan in plans.values() for dispatch in plan.dispatches)
    if size > LARGE_BYTES:
        taken = f"the routes of {count(len(plans), 'plan')} take {size // MEGABYTE:,} MB"
        warn(f"{taken}; choose fewer plans for a smaller file")
    return texts
