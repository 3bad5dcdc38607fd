"""Where each name goes on a map, and from which scale it shows.

Names keep their size as the map is zoomed, so each is given the least scale at which it is clear of those
that matter more: its active range, in the literature on dynamic map labelling. Scales are in pixels per unit
of the page. A printed map has but one scale, at which a name either has room or is left out.
"""

import textwrap
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.viewport import Viewport

LINE_LETTERS, MOST_LINES = 24, 3

LETTER_WIDTH, BOLD_WIDTH, LINE_HEIGHT = 0.58, 0.66, 1.15
"""As shares of the font's size, for a wide font."""

SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
WAYS = np.vstack([SIDES, [(1, 1), (-1, 1), (1, -1), (-1, -1)]])
"""A name with a line to its place, or on paper, may also stand aslant."""

PIXELS_PER_HIDDEN = 25
"""A name moves so much further off to hide one busy place fewer."""

SMALLER = 0.7
"""A map may be shown at this share of its usual scale, so a side that is clear even then is preferred."""

HALF_VIEW = np.array([190, 210])
"""Pixels from the middle to the edges of a narrow map."""

PRINTED_CLEARANCE = 4
"""Pixels between a printed name and the edges or busy places: its reader can neither pan nor zoom."""


class Name(NamedTuple):
    """Text for one of `places` on the page. It stands one of `gaps` pixels away, with `room` more kept clear.

    One that `must` show is printed even where it has no room.
    """

    text: str
    places: Floats
    colour: str = style.INK
    size: int = 11
    bold: bool = False
    gaps: tuple[int, ...] = (7,)
    room: int = 2
    must: bool = False


class Label(NamedTuple):
    """A name's lines beside a place. `offset` is the pixels from there to their middle, across and up."""

    lines: list[str]
    place: Floats
    side: Floats
    gap: int
    offset: Floats
    least_scale: float


def _clear_from(apart: Floats, offsets: Floats, needed: Floats) -> Floats:
    """For each pair of boxes, the scale from which they stay apart along x or along y."""
    with np.errstate(divide="ignore", invalid="ignore"):
        moving = (needed - np.sign(apart) * offsets) / np.abs(apart)
    fixed = np.where(np.abs(offsets) >= needed, 0, np.inf)
    return np.asarray(np.where(apart == 0, fixed, moving).min(axis=-1))


class LabelPlacer:
    """Takes a map's names, the most important first, and keeps them off its `busy` places."""

    def __init__(self, view: Viewport, busy: Floats, *, printed: bool = False) -> None:
        self._view, self._busy, self._printed = view, (busy - view.middle) * view.scale, printed
        self._boxes = np.empty((0, 3, 2))  # Each one's place, offset, and half its width and height.
        self._least_scales = np.empty(0)

    def reserve(self, place: Floats, half: ArrayLike, offset: ArrayLike = 0, least_scale: float = 0) -> None:
        """Keep a box clear. `half` is half its width and height, in pixels."""
        self._boxes = np.vstack([self._boxes, [np.broadcast_arrays(place, offset, half)]])
        self._least_scales = np.append(self._least_scales, least_scale)

    def free_from(self, places: Floats, half: Floats | float, offsets: Floats | float = 0) -> Floats:
        """For a box at each of `places`, the least scale from which it covers no other, or infinity."""
        apart = places[..., None, :] - self._boxes[:, 0]
        shifts = np.broadcast_to(offsets, places.shape)[..., None, :] - self._boxes[:, 1]
        if self._printed:  # No zoom will move them.
            apart, shifts = np.zeros_like(apart), shifts + apart * self._view.scale
        clear = _clear_from(apart, shifts, half + self._boxes[:, 2])
        return np.asarray(np.where(clear > self._least_scales, clear, 0).max(axis=-1, initial=0))

    def place(self, name: Name) -> Label | None:
        """Put a name where it is clear soonest, and then hides fewest busy places. None if it never shows."""
        lines = textwrap.wrap(name.text, LINE_LETTERS, max_lines=MOST_LINES, placeholder="…") or [""]
        letters = max(map(len, lines)) * (BOLD_WIDTH if name.bold else LETTER_WIDTH)
        half = np.array([letters, len(lines) * LINE_HEIGHT]) * name.size / 2
        ways = WAYS if self._printed or len(name.gaps) > 1 else SIDES
        places, gaps, sides = map(
            np.array, zip(*product(name.places.reshape(-1, 2), name.gaps, ways), strict=True)
        )
        anchors = (places - self._view.middle) * self._view.scale
        middles = anchors + sides * (half + gaps[:, None])
        reach, cover = HALF_VIEW - half, half
        if self._printed:
            cover = half + PRINTED_CLEARANCE
            reach = self._view.size / 2 - cover
            middles = middles.clip(-reach, reach)
        offsets = middles - anchors
        soonest = self.free_from(places, half + name.room, offsets)
        hidden = (np.abs(self._busy - middles[:, None]) < cover).all(axis=2).sum(axis=1)
        if self._printed and not name.must:
            soonest[hidden > 0] = np.inf
        cut_off = (np.abs(middles) > reach).any(axis=1)
        ranks = (hidden + gaps / PIXELS_PER_HIDDEN, cut_off, np.maximum(soonest, SMALLER * self._view.scale))
        best = np.lexsort(ranks)[0]
        least_scale = 0.0 if name.must else float(soonest[best])
        if least_scale == np.inf:
            return None
        self.reserve(places[best], half, offsets[best], least_scale)
        return Label(lines, places[best], sides[best], int(gaps[best]), offsets[best], least_scale)
