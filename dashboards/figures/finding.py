"""What is at a place on the map."""

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.united_states import crossings
from paretorisk.dashboards.figures.atlas import Atlas

DISC_REACH = 3
"""A region without an outline is found within so many times the reach for a road."""


def link_at(atlas: Atlas, place: Floats, reach: float, driven: Floats) -> int | None:
    """The nearest link within `reach`. Those with `driven` trucks are drawn wide, and go first."""
    starts, ends, links = atlas.segments
    ways = ends - starts
    along = ((place - starts) * ways).sum(axis=1) / np.maximum((ways**2).sum(axis=1), np.finfo(float).eps)
    distances = np.linalg.norm(starts + along.clip(0, 1)[:, None] * ways - place, axis=1)
    near = np.flatnonzero(distances <= reach)
    if not len(near):
        return None
    return int(links[near[np.lexsort((distances[near], driven[links[near]] == 0))[0]]])


def twins(atlas: Atlas, link: int) -> list[int]:
    """The links that are drawn on top of this one, such as its way back, and itself."""
    line = list(atlas.lines[link])
    if not line:
        return [link]
    near = np.flatnonzero(np.abs(atlas.link_middles - atlas.link_middles[link]).max(axis=1) < 1).tolist()
    return [other for other in near if list(atlas.lines[other]) in (line, line[::-1])]


def region_at(atlas: Atlas, place: Floats, reach: float, risks: Floats) -> int | None:
    """The region whose disc is near, or else whose outline holds the place. Only `risks` make a disc."""
    distances = np.linalg.norm(atlas.region_middles - place, axis=1)
    nearest_first = np.argsort(distances).tolist()
    for region in nearest_first:
        if region not in atlas.rings and risks[region] and distances[region] <= DISC_REACH * reach:
            return int(region)
    for region in nearest_first:
        if sum(crossings(atlas.on_page(ring), place) for ring in atlas.rings.get(region, ())) % 2:
            return int(region)
    return None
