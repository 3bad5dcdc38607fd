"""A run as the views need it: its values, its landmarks, and which plans are within some limits."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.analysis.fronts import columns, least, normalised
from paretorisk.analysis.landmarks import extremes, main_knee
from paretorisk.analysis.suggesting import Suggestion, suggest
from paretorisk.objectives import LIMIT_SLACK, OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run, has_what_ifs

KNEE = "Knee"
EXTREME_LABELS = {"cost": "Cheapest", "max_risk": "Safest worst region", "total_risk": "Least total risk"}


class Mark(NamedTuple):
    """A plan to point out. `label` is a pin's letter, or empty for the selected plan."""

    label: str
    values: tuple[float, float, float]


class ShownFront:
    """A run, with what is worked out once for all its views.

    Attributes:
        name: What the page and its address call the run.
    """

    def __init__(self, run: Run, name: str = "") -> None:
        self.run = run
        self.name = name
        self.values = run.front
        self.units = run.scenario.units

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def keys(self) -> list[str]:
        """What the page's address calls each plan: its number.

        Numbers shift while a sweep adds plans, so until it ends a digest of the plan's values follows.
        """
        if self.run.status != "running":
            return [str(i + 1) for i in range(len(self))]
        return [f"{i + 1}-{digest}" for i, digest in enumerate(self._digests)]

    @cached_property
    def _digests(self) -> list[str]:
        return [f"{zlib.crc32(row.tobytes()):08x}" for row in self.values]

    def find(self, key: str) -> int | None:
        """The index of the plan with this key, if it is still on the front."""
        number, _, digest = key.partition("-")
        if digest:
            return self._digests.index(digest) if digest in self._digests else None
        known = number.isdecimal() and len(number) < 10 and 1 <= int(number) <= len(self)
        return int(number) - 1 if known else None

    @property
    def is_confined(self) -> bool:
        """Whether the run was made under limits or what-ifs."""
        return bool(self.run.limits) or has_what_ifs(self.run)

    @cached_property
    def landmarks(self) -> dict[str, int]:
        """The knee and the extremes, by label. One plan alone has nothing to stand out from."""
        if len(self) < 2:
            return {}
        knee = main_knee(normalised(self.values[:, columns(self.run.objectives)]))
        # Under limits or what-ifs the scenario's own extremes may be out of reach.
        here = " here" if self.is_confined else ""
        ends = {EXTREME_LABELS[name] + here: index for name, index in extremes(self.run).items()}
        return ends if knee is None else {KNEE: knee} | ends

    def landmarks_within(self, limits: Mapping[str, float]) -> dict[str, int]:
        """Those of the plans that meet the limits."""
        inside = np.flatnonzero(self.within(limits)).tolist()
        part = ShownFront(replace(self.run, plans=tuple(self.run.plans[i] for i in inside)))
        return {label: inside[place] for label, place in part.landmarks.items()}

    def labels_of(self, index: int) -> list[str]:
        """The landmarks that a plan is."""
        return [label for label, place in self.landmarks.items() if place == index]

    @cached_property
    def cheapest(self) -> int:
        """The plan that others are explained against."""
        return least(*self.values.T)

    @cached_property
    def worst_risk(self) -> float:
        """The top of the maps' colour scale, so that a colour means the same in every plan of the run."""
        return float(self.column("max_risk").max())

    def within(self, limits: Mapping[str, float]) -> NDArray[np.bool_]:
        """Which plans meet all the limits."""
        highest = np.array([limits.get(name, np.inf) for name in OBJECTIVES])
        return np.asarray((self.values <= highest * (1 + LIMIT_SLACK)).all(axis=1))

    def suggested(self, limits: Mapping[str, float]) -> Suggestion | None:
        """The plan that `pick` gives, within the limits if any plan is."""
        return suggest(self.run, limits if self.within(limits).any() else None) if len(self) else None

    def suggestion(self, limits: Mapping[str, float]) -> int | None:
        """Its index: the plan to open with."""
        suggested = self.suggested(limits)
        return suggested.index if suggested else None

    def axes(self, x: str | None = None, y: str | None = None) -> tuple[str, str, str]:
        """The objectives across, up and in colour. What is not asked for follows the run's own order."""
        rest = [name for name in dict.fromkeys((*self.run.objectives, *OBJECTIVES)) if name not in (x, y)]
        across = x or rest.pop(0)
        up = y if y and y != across else rest.pop(0)
        return across, up, rest[0]

    def column(self, objective: str) -> NDArray[np.float64]:
        """One objective of every plan."""
        return self.values[:, OBJECTIVES.index(objective)]

    def extent(self, objective: str, others: Iterable[Plan | None] = ()) -> tuple[float, float]:
        """An objective's least and largest value, here or in `others`, moved apart if they are the same."""
        values = [
            *self.column(objective).tolist(),
            *(p.values[OBJECTIVES.index(objective)] for p in others if p),
        ]
        low, high = min(values), max(values)
        if high - low > LIMIT_SLACK * high:
            return low, high
        return (0.9 * low, 1.1 * high) if high else (0.0, 1.0)
