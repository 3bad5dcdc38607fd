"""Noticing that a sweep's tolerance has stopped falling, and saying what would help."""

import math
from bisect import bisect_right

import numpy as np

from paretorisk.front.archive import Front, ratio_for
from paretorisk.objectives import COST, MAX_RISK
from paretorisk.wording import number, proved_share

LEAST_FALL = 0.9
"""The tolerance has stalled if it is above this fraction of what it was at half the time."""

SHORTEST_STALL = 5.0
"""Seconds. A shorter pause is one hard corner."""

FEW_TRUCKS = 50
WORTH_LIMITING = 1.05
"""A limit on cost is suggested only if it is at least so many times the cheapest plan's."""


class History:
    """The proved tolerance over time."""

    def __init__(self) -> None:
        self._seconds: list[float] = []
        self._tolerances: list[float] = []

    def note(self, seconds: float, tolerance: float | None) -> None:
        """Times must not fall."""
        self._seconds.append(seconds)
        self._tolerances.append(math.inf if tolerance is None else tolerance)

    @property
    def stalled(self) -> bool:
        """Whether the second half of the time has brought next to nothing."""
        if not self._seconds or self._seconds[-1] < 2 * SHORTEST_STALL:
            return False
        halfway = max(0, bisect_right(self._seconds, self._seconds[-1] / 2) - 1)
        return math.inf > self._tolerances[-1] > LEAST_FALL * self._tolerances[halfway]


def _remedies(front: Front, asked: float, split_trucks: float) -> list[str]:
    remedies = []
    if 0 < split_trucks <= FEW_TRUCKS:
        remedies.append(
            'if your trucks are loaded alike, set loading = "equal" in scenario.toml, since split loads '
            "on a few trucks are far harder to prove"
        )
    short, cheapest = front.corners[front.ratios < ratio_for(asked)], front.values[:, COST].min()
    if (
        COST in front.objectives
        and cheapest * WORTH_LIMITING < (cost := short[:, COST].min() / (1 + asked)) < np.inf
    ):
        limit = number(cost, 3).replace(",", "")
        remedies.append(f"only the dearer plans are unproved, so leave them out with --limit cost={limit}")
    if len(front.objectives) == 3:
        remedies.append("two objectives take far fewer plans, as in --objectives cost,max_risk")
    if MAX_RISK in front.objectives:
        remedies.append("without max_risk, --strategy labelling --objectives cost,total_risk is quick")
    return remedies


def advice(front: Front, asked: float, stalled: bool, split_trucks: float) -> str:
    """For a sweep that has run out of time. `split_trucks` counts those whose loads may be split."""
    if front.tolerance is None or front.tolerance <= asked:
        return ""
    proved = proved_share(front.tolerance)
    if not stalled:
        return f"the tolerance was still falling, at {proved}; a run saved with --out goes on with --resume"
    remedies = [
        *_remedies(front, asked, split_trucks),
        f"or accept this front, which --tolerance {proved} asks for",
    ]
    return f"the tolerance has all but stopped falling, at {proved}. What would help: {'; '.join(remedies)}"
