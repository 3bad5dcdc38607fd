"""From the atlas's page to the pixels of a map."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.analysis.fronts import Floats


class Viewport(NamedTuple):
    """A box of `size` pixels that shows the page around `middle`, at `scale` pixels for each of its units."""

    middle: Floats
    size: Floats
    scale: float

    @property
    def corners(self) -> Floats:
        """The lower left and the upper right, on the page."""
        return np.asarray(self.middle + np.outer([-0.5, 0.5], self.size) / self.scale)

    def pixels(self, places: Floats) -> Floats:
        """Across and down from the upper left corner."""
        return np.asarray((places - self.middle) * (self.scale, -self.scale) + self.size / 2)

    def place(self, across: float, down: float) -> Floats:
        """The inverse of `pixels`."""
        return np.asarray(self.middle + ((across, down) - self.size / 2) / (self.scale, -self.scale))

    def sees(self, places: Floats, margin: float = 0) -> NDArray[np.bool_]:
        """Which places are in the box, and at least `margin` pixels from its edges."""
        return np.asarray((np.abs(places - self.middle) * self.scale + margin <= self.size / 2).all(axis=-1))
