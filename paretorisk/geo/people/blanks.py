"""Which of a raster's blank cells are empty land, and saying so."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.wording import count

FEW_ZEROS = 0.02
"""With a smaller share of zeros among its counted cells, a raster is assumed to leave empty land blank."""

FEW_BAYS = 0.25
"""With more open gaps than this for each counted cell, the data are assumed to be scattered settlements."""


def lists_zeros(tiles: Sequence[Floats]) -> bool:
    """Whether rasters write 0 for empty land, so that a blank around their data means something else."""
    zeros = sum(int((people == 0).sum()) for people in tiles)
    return zeros > FEW_ZEROS * sum(int((people >= 0).sum()) for people in tiles)


def among_counted(people: Floats) -> NDArray[np.bool_]:
    """Flags the blank cells that have counted ones on both sides, along their row or their column.

    A few such cells that open onto a blank collar are the bays of a border, and the next town may lie there.
    """
    counted, between = ~np.isnan(people), np.zeros(people.shape, bool)
    for axis in (0, 1):
        from_start = np.logical_or.accumulate(counted, axis)
        from_end = np.flip(np.logical_or.accumulate(np.flip(counted, axis), axis), axis)
        between |= from_start & from_end
    patches = ndimage.label(~counted)[0]
    bays = between & np.isin(patches, np.unique(patches[~between]))
    is_compact = bays.sum() < FEW_BAYS * counted.sum()
    return np.asarray(between & ~(counted | bays if is_compact else counted))


def with_blanks_empty(
    population: Population, only_among: bool, roads: RoadLinks, report: BuildReport
) -> Population:
    """The population with its `blank` land as empty land. The links that rest on this are named."""
    blank = population.blank
    if not len(blank):
        return population
    which = "that lie among counted ones" if only_among else "in a raster that has next to no zeros"
    report.assume(f"Cells without population data {which} are assumed to be empty land.", "figures")
    if len(over := roads.ids[np.unique(shapely.STRtree(roads.lines).query(blank, "intersects")[1])]):
        report.warn(
            f"{population.file}: cells without data are assumed to be empty land under "
            f"{count(len(over), 'link')} ({examples(over)}). If people live there, those look too safe: add "
            "a file that covers them, or give the border of the data as --regions"
        )
    return replace(
        population,
        empty=np.r_[population.empty, blank],
        extent=np.r_[population.extent, blank],
        blank=blank[:0],
    )
