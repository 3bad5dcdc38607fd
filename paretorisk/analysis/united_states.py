"""Whether a scenario lies in the United States, by a coarse outline that is no survey.

It follows the land borders, most closely where two towns face each other, and keeps well out to sea.
"""

from contextlib import suppress

import numpy as np

from paretorisk.analysis.degrees import degrees_from, is_in_degrees, on_earth
from paretorisk.analysis.fronts import Floats
from paretorisk.errors import InputError
from paretorisk.scenario import Scenario

_PACIFIC_TO_SUPERIOR = """
    -125.5,48.5 -124.75,48.5 -124,48.3 -123.54,48.22 -123.25,48.28 -123.12,48.42 -123.22,48.55 -123.27,48.69
    -123.01,48.77 -123.01,48.83 -123.32,49 -95.15,49 -95.15,49.38 -94.82,49.32 -94.69,48.78 -94.58,48.72
    -94.28,48.7 -93.82,48.62 -93.8,48.52 -93.47,48.55 -93.42,48.605 -93.38,48.605 -93.2,48.64 -92.63,48.54
    -92.37,48.23 -92.05,48.35 -91.55,48.05 -90.85,48.24 -90.75,48.09 -89.34,47.97
"""
_GREAT_LAKES = """
    -88.37,48.31 -84.86,46.89 -84.56,46.46 -84.37,46.508 -84.29,46.492 -84.23,46.53 -84.12,46.53 -84.11,46.24
    -83.95,46.06 -83.6,46.11 -83.43,46 -83.6,45.82 -82.52,45.34 -82.12,43.59 -82.42,43 -82.415,42.975
    -82.46,42.93 -82.47,42.77 -82.52,42.61 -82.67,42.54 -82.83,42.37 -82.96,42.34 -83.02,42.33 -83.06,42.318
    -83.08,42.305 -83.1,42.285 -83.13,42.24 -83.12,42.12 -83.15,42.04 -83.07,41.86 -82.68,41.68 -82.4,41.68
    -81.25,42.21 -80.08,42.39 -78.94,42.83 -78.905,42.9 -78.91,42.93 -78.96,42.96 -79.02,42.99 -79,43.06
    -79.07,43.08 -79.055,43.11 -79.045,43.16 -79.06,43.26 -79.2,43.45 -78.69,43.63 -76.8,43.63 -76.44,44.09
"""
_ST_LAWRENCE_TO_ATLANTIC = """
    -76.31,44.2 -75.91,44.37 -75.77,44.52 -75.5,44.71 -75.31,44.84 -74.97,44.98 -74.66,45 -71.5,45.01
    -71.3,45.3 -70.85,45.25 -70.28,45.9 -70,46.7 -69.22,47.46 -69.04,47.42 -68.9,47.18 -68.6,47.26
    -68.33,47.36 -68.16,47.32 -67.79,47.07 -67.78,45.68 -67.43,45.58 -67.45,45.25 -67.34,45.13 -67.28,45.19
    -67.16,45.16 -66.97,44.91 -66.97,44.83 -66.9,44.78 -67.3,44.2
"""
_ATLANTIC_AND_GULF = "-69.3,41 -74.8,35.2 -80,31 -79.7,26.5 -80,24.8 -82,24.2 -83.2,24.5"
_RIO_GRANDE = """
    -97.15,25.96 -97.4,25.85 -97.47,25.88 -97.5,25.895 -97.52,25.89 -97.65,26.02 -98,26.06 -98.2,26.06
    -98.27,26.1 -98.45,26.22 -98.82,26.36 -99.02,26.4 -99.1,26.43 -99.27,26.85 -99.45,27.03 -99.49,27.4
    -99.48,27.48 -99.5,27.498 -99.528,27.5 -99.52,27.58 -99.71,27.66 -99.93,27.98 -100.29,28.28 -100.5,28.66
    -100.508,28.71 -100.67,29.1 -100.93,29.33 -101.4,29.77 -102.32,29.88 -102.68,29.74 -102.87,29.35
    -103.15,28.97 -104.05,29.33 -104.39,29.55 -104.68,29.93 -104.92,30.6 -105.4,30.85 -105.95,31.36
    -106.21,31.48 -106.33,31.66 -106.38,31.73 -106.45,31.764 -106.487,31.748 -106.51,31.76 -106.53,31.784
"""
_DESERT_AND_PACIFIC = """
    -108.21,31.784 -108.21,31.333 -111.07,31.333 -114.81,32.49 -114.81,32.62 -114.72,32.719 -117.125,32.534
    -118.8,32.6 -121,33.9 -125,40.3
"""

_OUTLINES = {
    "The 48 states": " ".join(
        [
            *(_PACIFIC_TO_SUPERIOR, _GREAT_LAKES, _ST_LAWRENCE_TO_ATLANTIC),
            *(_ATLANTIC_AND_GULF, _RIO_GRANDE, _DESERT_AND_PACIFIC),
        ]
    ),
    "Alaska": """
        -141,70.5 -141,60.3 -139.1,60.35 -139.05,60 -137.6,59.24 -137.5,58.9 -136.5,59.26 -136.3,59.6
        -135.48,59.8 -135,59.4 -133.4,58.4 -131.8,56.6 -130.01,56.1 -129.98,55.28 -130.65,54.72 -133.5,54.6
        -170,51 180,50.8 172,52.3 172,53.5 -174,60.5 -172.3,63.9 -168.98,65.5 -168.98,69 -157,72
    """,
    "Hawaii": "-161,18.5 -161,22.7 -154.3,22.7 -154.3,18.5",
    "Puerto Rico and the US Virgin Islands": """
        -68.05,17.5 -68.05,18.7 -65,18.7 -64.8,18.38 -64.66,18.365 -64.64,18.3 -64.4,17.5
    """,
    "Guam and the Northern Marianas": "144.4,13 144.4,20.8 146.3,20.8 146.3,13",
    "American Samoa": "-171.2,-14.7 -171.2,-10.9 -168,-10.9 -168,-14.7",
}
"""Each corner is a longitude and a latitude."""


def crossings(ring: Floats, place: Floats) -> int:
    """How often a ray from `place` to the right crosses a ring: an odd number if it lies within."""
    starts, ends = ring - place, np.roll(ring, -1, axis=0) - place
    across = (starts[:, 1] > 0) != (ends[:, 1] > 0)
    (x0, y0), (x1, y1) = starts[across].T, ends[across].T
    return int((x0 - y0 * (x1 - x0) / (y1 - y0) > 0).sum())


def _eastward(degrees: Floats) -> Floats:
    """With longitudes from 0 to 360, in which Alaska is in one piece."""
    return np.column_stack([degrees[:, 0] % 360, degrees[:, 1]])


_RINGS = [
    _eastward(np.array([corner.split(",") for corner in outline.split()], np.float64))
    for outline in _OUTLINES.values()
]

MOST_PLACES = 200
"""An even sample of so many places stands for more."""


def is_within(degrees: Floats) -> list[bool]:
    """For each row of a longitude and a latitude, whether the outline holds it."""
    return [any(crossings(ring, place) % 2 for ring in _RINGS) for place in _eastward(degrees)]


def lies_in_us(scenario: Scenario) -> bool:
    """Whether at least half of the shipments' ends do, or where those have no position, of the nodes.

    A scenario that cannot be placed on the Earth does not.
    """
    positions = scenario.coordinates
    ends = [node for each in scenario.shipments for node in (each.origin, each.destination)]
    places = [positions[node] for node in dict.fromkeys(ends) if node in positions] or [*positions.values()]
    if not places or not scenario.crs:
        return False
    points = np.array(places[:: len(places) // MOST_PLACES + 1], np.float64)
    with suppress(InputError):
        degrees = points if is_in_degrees(scenario.crs) else degrees_from(scenario.crs)(points)
        return on_earth(degrees) and 2 * sum(is_within(degrees)) >= len(degrees)
    return False
