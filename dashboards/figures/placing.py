"""Where each name goes on a map, and from which scale it shows.

Names keep their size as the map is zoomed, so each is given the least scale at which it is clear of those
that matter more: its active range, in the literature on dynamic map labelling. Scales are in pixels per unit
of the page.
"""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.figures import style

LINE_LETTERS, MOST_LINES = 24, 3
NAME_LENGTH = 44
"""Where a name must keep to one line."""

LETTER_WIDTH, BOLD_WIDTH, LINE_HEIGHT = 0.58, 0.66, 1.15
"""As shares of the font's size, for a wide font."""

SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
WAYS = np.vstack([SIDES, [(1, 1), (-1, 1), (1, -1), (-1, -1)]])
"""A name with a line to its place may also stand aslant."""

PIXELS_PER_HIDDEN = 25
"""A name moves so much further off to hide one busy place fewer."""

SMALLER = 0.7
"""A map may be shown at this share of its usual scale, so a side that is clear even then is preferred."""

HALF_VIEW = np.array([190, 210])
"""Pixels from the middle to the edges of a narrow map."""


class Name(NamedTuple):
    """Text for a place on the page. It stands one of `gaps` pixels away, with `room` more kept clear."""

    text: str
    place: Floats
    colour: str
    size: int = 11
    bold: bool = False
    gaps: tuple[int, ...] = (7,)
    room: int = 2


def _clear_from(apart: Floats, offsets: Floats, needed: Floats) -> Floats:
    """For each pair of boxes, the scale from which they stay apart along x or along y."""
    with np.errstate(divide="ignore", invalid="ignore"):
        moving = (needed - np.sign(apart) * offsets) / np.abs(apart)
    fixed = np.where(np.abs(offsets) >= needed, 0, np.inf)
    return np.asarray(np.where(apart == 0, fixed, moving).min(axis=-1))


def placed(names: Sequence[Name], busy: Floats, middle: Floats, usual: float) -> list[dict[str, Any]]:
    """Each name on the side that is clear soonest, and then hides fewest of the `busy` places.

    Args:
        names: The most important first.
        middle: That of the view at the `usual` scale.
    """
    labels: list[dict[str, Any]] = []
    places, shifts, halves = np.zeros((3, len(names), 2))
    starts = np.zeros(len(names))
    for i, name in enumerate(names):
        lines = textwrap.wrap(name.text, LINE_LETTERS, max_lines=MOST_LINES, placeholder="…") or [""]
        letters = max(map(len, lines)) * (BOLD_WIDTH if name.bold else LETTER_WIDTH)
        half = np.array([letters, len(lines) * LINE_HEIGHT]) * name.size / 2
        ways = WAYS if len(name.gaps) > 1 else SIDES
        sides, gaps = np.tile(ways, (len(name.gaps), 1)), np.repeat(name.gaps, len(ways))
        offsets = sides * (half + gaps[:, None])
        clear = _clear_from(
            name.place - places[:i], offsets[:, None] - shifts[:i], half + halves[:i] + name.room
        )
        soonest = np.where(clear > starts[:i], clear, 0).max(axis=1, initial=0)
        hidden = (np.abs((busy - name.place) * usual - offsets[:, None]) < half).all(axis=2).sum(axis=1)
        cut_off = (np.abs((name.place - middle) * usual + offsets) + half > HALF_VIEW).any(axis=1)
        best = np.lexsort((hidden + gaps / PIXELS_PER_HIDDEN, cut_off, np.maximum(soonest, SMALLER * usual)))[
            0
        ]
        places[i], shifts[i], halves[i], starts[i] = name.place, offsets[best], half, soonest[best]
        if soonest[best] < np.inf:
            x, y = name.place.round().tolist()
            look = {"colour": name.colour, "size": name.size, "bold": name.bold, "led": len(name.gaps) > 1}
            where = {"x": x, "y": y, "side": sides[best].tolist(), "gap": int(gaps[best])}
            labels.append(
                {"lines": list(map(style.plain, lines)), "from": float(soonest[best])} | where | look
            )
    return labels
