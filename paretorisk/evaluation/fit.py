"""How well a route fits the line that it was matched to, measured from both sides."""

from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.errors import InputError
from paretorisk.evaluation.driving import Driver
from paretorisk.evaluation.plane import MAX_DISTANCE, Plane, norms
from paretorisk.evaluation.polyline import Polyline
from paretorisk.evaluation.road_map import RoadMap
from paretorisk.evaluation.trellis import CHORD_SLACK
from paretorisk.wording import count

MOST_UNMATCHED = 0.2
"""A line is refused if more than this share of it, or of its route, has no counterpart."""

_CLOSE = 0.3 * MAX_DISTANCE
"""A wide road's width. Anything further from the route than this, and than the noise explains, is named."""

_DEVIATIONS = 4.5
"""Normal noise puts one point in 150,000 further to the side."""

_BEND = 0.5
"""A road that turns a right angle between two points strays from their chord by this share of it."""


class Fit(NamedTuple):
    """Distances on the plane.

    Attributes:
        typical: The median distance from the line's points to the route.
        farthest: The largest.
        strays: The largest distance from the route to the line.
        unmatched: The share of the line or of the route, whichever is larger, that is far from the other.
    """

    points: int
    typical: float
    farthest: float
    strays: float
    unmatched: float


def fit_of(
    points: Floats, path: Indices, noise: float, roads: RoadMap, plane: Plane, driver: Driver
) -> tuple[Fit, list[str]]:
    """The fit of a path, and where it is poor. Raises `InputError` if it is too poor to use."""
    line, route = Polyline(points), Polyline(roads.course(path))
    off, piece = route.nearest(points)
    strays, chord = line.nearest(route.points)
    # Beyond the line's ends there is no chord to excuse the route.
    beyond = np.minimum(norms(route.points - points[0]), norms(route.points - points[-1])) <= strays * (
        1 + 1e-9
    )
    chords = np.where(beyond, 0.0, line.chords[chord])
    # A point stands for the way between its neighbours, so a stop or a spike counts for little.
    padded = np.vstack([points[:1], points, points[-1:]])
    weights = norms(padded[2:] - padded[:-2]) + 1e-9
    unmatched = max(
        np.average(off > MAX_DISTANCE, weights=weights),
        np.average(strays > MAX_DISTANCE + _BEND * chords, weights=np.r_[route.chords, 0] + 1e-9),
    )
    fit = Fit(len(points), float(np.median(off)), float(off.max()), float(strays.max()), float(unmatched))

    def link(at: int) -> str:
        return driver.link(roads.leg_at(path[min(at, len(path) - 1)]).link)

    close, doubts = min(MAX_DISTANCE, max(_CLOSE, _DEVIATIONS * noise)), []
    if fit.typical > _CLOSE:
        doubts.append(f"half of the line lies over {plane.shown(fit.typical)} from the route")
    if (far := off > close).any():
        worst = int(off.argmax())
        doubts.append(
            f"the line has {count(int(far.sum()), 'point')} off the route; the farthest, at "
            f"{plane.position(points[worst])}, is {plane.shown(off[worst])} from {link(piece[worst])}"
        )
    if (far := strays > np.minimum(MAX_DISTANCE, close + CHORD_SLACK * chords)).any():
        worst = int((strays * far).argmax())
        where = "beyond the line's end" if beyond[worst] else "between the line's points"
        doubts.append(
            f"the route is a guess {where}: at {plane.position(route.points[worst])}, {link(worst)} is "
            f"{plane.shown(strays[worst])} from the line"
        )
    if unmatched > MOST_UNMATCHED:
        raise InputError(
            f"the line does not follow the roads from the origin to the destination: {unmatched:.0%} is over "
            f"{plane.shown(MAX_DISTANCE)} off; {'; '.join(doubts)}. Mend the line, or raise --max-distance"
        )
    return fit, doubts
