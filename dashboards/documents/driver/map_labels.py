"""Names on a printed map, each where it covers no other."""

from collections.abc import Iterable

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.dashboards.documents.markup import Markup, tag
from paretorisk.dashboards.figures.placing import LETTER_WIDTH, NAME_LENGTH
from paretorisk.dashboards.figures.style import shortened

_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (-1, -1), (1, 1))


def _half(text: str, size: float) -> Floats:
    return np.array([LETTER_WIDTH * size * len(text) / 2 + 1, size / 2 + 1])


def _written(style: str, middle: Floats, text: str, size: float) -> list[Markup]:
    """The halo is a copy underneath: with `paint-order`, some PDF readers show only the halo."""
    x, y = np.round(middle + np.array([0, 0.35 * size]), 1).tolist()
    return [
        tag(f"text.{style}.halo", text, x=x, y=y, aria_hidden="true"),
        tag(f"text.{style}", text, x=x, y=y),
    ]


class Labels:
    """The free room on a map of `size` pixels. Names also keep off the points of `line`.

    Attributes:
        marks: What has been written so far.
    """

    def __init__(self, size: Floats, line: Floats) -> None:
        self._size, self._line = size, line
        self._middles, self._halves = np.empty((0, 2)), np.empty((0, 2))
        self.marks: list[Markup] = []

    def reserve(self, middle: Floats, half: Floats | tuple[float, float]) -> None:
        """Keep a box clear. `half` is half its width and height."""
        self._middles, self._halves = np.vstack([self._middles, middle]), np.vstack([self._halves, half])

    def is_free(self, middle: Floats, half: Floats | tuple[float, float], *, on_line: bool = False) -> bool:
        """Whether a box is on the map and covers nothing."""
        return bool(
            ((middle >= half) & (middle + half <= self._size)).all()
            and not (np.abs(self._middles - middle) < self._halves + half).all(axis=1).any()
            and (on_line or not (np.abs(self._line - middle) < np.add(half, 3)).all(axis=1).any())
        )

    def write(
        self,
        text: str,
        places: Iterable[Floats],
        style: str,
        *,
        size: float = 12,
        gap: float = 7,
        must: bool = False,
    ) -> bool:
        """Write beside the first of `places` with room, or anyway if it `must`. Say whether it did."""
        text = shortened(text, NAME_LENGTH)
        half = _half(text, size)
        spots = [place + (half + gap) * side for place in places for side in _SIDES]
        if must:
            further = [place + (half + 2.5 * gap) * side for place in places for side in _SIDES]
            spots += list(np.clip(spots + further, half, self._size - half))
        middle = next((spot for spot in spots if self.is_free(spot, half)), None)
        if middle is None and must:
            middle = next((spot for spot in spots if self.is_free(spot, half, on_line=True)), spots[-1])
        if middle is not None:
            self.put(text, middle, style, size)
        return middle is not None

    def put(self, text: str, middle: Floats, style: str, size: float = 12) -> None:
        """Write at a place, whatever is there."""
        self.marks += _written(style, middle, text, size)
        self.reserve(middle, _half(text, size))
