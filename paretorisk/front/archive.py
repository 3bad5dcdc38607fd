"""The front so far: its plans, its corners, and how far each corner is proved."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from paretorisk.front.corners import corners_of, everything, split
from paretorisk.front.goal import Goal, Inequality, Triple, triple
from paretorisk.front.proof import Proof
from paretorisk.front.refuting import BELOW, LEVEL, WEIGHTS, is_general
from paretorisk.front.solution import Solution
from paretorisk.objectives import LIMIT_SLACK, RESOLUTION
from paretorisk.paths.arrays import Flags, Floats, floats, kernel

SAME = 1e-11
"""Objectives this close, as a fraction, differ only by the order in which they were summed."""

GENERAL_INEQUALITIES = 1500
"""How many of the latest unconditional inequalities are kept although no corner rests on them now."""


@dataclass(frozen=True, eq=False)
class Entry:
    """A plan, the search that found it, and that search's gap."""

    solution: Solution
    origin: str
    gap: float | None = None


def ratio_for(tolerance: float) -> float:
    """The fraction of a corner that must be proved for a tolerance, with a hair to spare for rounding."""
    return 1 / (1 + max(tolerance, RESOLUTION) * (1 - 1e-4))


def tolerance_for(ratio: float) -> float | None:
    """The tolerance that a proved ratio gives."""
    if ratio <= 0:
        return None
    return 1 / ratio - 1 if 1 / ratio - 1 > RESOLUTION else 0.0


@kernel
def _compare(points: Floats, new: Floats, stays: Flags) -> int:
    """The first point that is as good as a new one, or -1; then `stays` marks those it leaves."""
    for at in range(len(points)):
        matches, stays[at] = True, False
        for i in range(3):
            matches &= points[at, i] <= new[i] * (1 + SAME)
            stays[at] |= points[at, i] * (1 + SAME) < new[i]
        if matches:
            return at
    return -1


class Front:
    """Mutually non-dominated plans within limits.

    Attributes:
        points: The plans' objectives, with zero for one that does not count.
        ratios: By corner: every plan is at least this fraction of it in some objective.
        version: Rises whenever there is news.
    """

    def __init__(self, objectives: Sequence[int], limits: Triple, corners: Floats | None = None) -> None:
        """Given `corners`, it is only the part of a front that lies below them."""
        self.objectives, self.limits = tuple(objectives), limits
        self.proof = Proof(self.objectives, limits)
        self.entries: list[Entry] = []
        self.points = np.zeros((0, 3))
        self.corners = everything() if corners is None else corners
        self.ratios = self.proof.ratios(self.corners)[0]
        self.version = 0
        self._counts = floats([i in self.objectives for i in range(3)])
        self._sources = np.full(len(self.corners), -1)
        self._crowded = 2 * GENERAL_INEQUALITIES

    @property
    def tolerance(self) -> float | None:
        """The proved tolerance."""
        return tolerance_for(float(self.ratios.min())) if self.entries else None

    @property
    def values(self) -> Floats:
        """All three objectives of each plan."""
        return floats([entry.solution.values for entry in self.entries]).reshape(-1, 3)

    def point_of(self, solution: Solution) -> Floats:
        """A plan's objectives, with zero for one that does not count."""
        return floats(solution.values) * self._counts

    def add(self, entry: Entry) -> bool:
        """Keep a plan unless it breaks a limit, or a listed one is as good."""
        point = self.point_of(entry.solution)
        if not Goal(limits=self.limits).admits(entry.solution.values):
            return False
        stays = np.empty(len(self.points), dtype=bool)
        if (matched := _compare(self.points, point, stays)) >= 0:
            old = self.entries[matched]
            if old.solution.values == entry.solution.values and old.gap is None:
                self.entries[matched] = entry
            return False
        if not stays.all():
            self.entries, self.points = (
                list(compress(self.entries, stays.tolist())),
                self.points.compress(stays, 0),
            )
        if not self.proof.hold_against(entry.solution):
            self.ratios, self._sources = self.proof.ratios(self.corners)
        self.entries.append(entry)
        self.points = np.concatenate((self.points, point[None]))
        keep, added = split(self.corners, point, self.objectives)
        ratios, sources = self.proof.ratios(added)
        self.corners = np.concatenate((self.corners.compress(keep, 0), added))
        self.ratios = np.concatenate((self.ratios[keep], ratios))
        self._sources = np.concatenate((self._sources[keep], sources))
        self.version += 1
        return True

    def prove(self, inequalities: Iterable[Inequality] = (), rows: Floats | None = None) -> Floats:
        """Take in inequalities, or rows of another proof of this sweep, and return the rows that are new."""
        start = self.proof.count
        self.proof.add(inequalities)
        if rows is not None:
            self.proof.extend(rows)
        new = self.proof.inequalities[start:].copy()
        if not len(new):
            return new
        ratios, sources = self.proof.ratios(self.corners, start)
        better = ratios > self.ratios
        self.ratios[better], self._sources[better] = ratios[better], sources[better]
        self.version += 1
        if self.proof.count > self._crowded:
            kept = self._needed()
            self.proof.keep(kept)
            self._sources = np.where(self._sources < 0, -1, kept.searchsorted(self._sources))
            self._crowded = self.proof.count + max(GENERAL_INEQUALITIES, self.proof.count // 2)
        return new

    def _needed(self) -> np.ndarray:
        general = np.flatnonzero(is_general(self.proof.inequalities))
        return np.union1d(
            self._sources[self._sources >= 0], np.append(general[:3], general[-GENERAL_INEQUALITIES:])
        )

    def inequalities(self) -> list[Inequality]:
        """The inequalities worth saving."""
        return [
            Inequality(triple(r[WEIGHTS]), r[LEVEL], triple(r[BELOW]))
            for r in self.proof.inequalities[self._needed()].tolist()
        ]

    def support(self, corners: np.ndarray) -> Floats:
        """The rows of the proof on which some corners' ratios rest."""
        sources = np.unique(self._sources[corners])
        return floats(self.proof.inequalities[sources[sources >= 0]])

    def best(self, goal: Goal) -> Entry | None:
        """The plan that scores best within a goal's limits."""
        plain = not any(
            goal.weights[i] or goal.limits[i] < self.limits[i] for i in range(3) if not self._counts[i]
        )
        values = self.points if plain else self.values
        scores = (values / goal.corner).max(axis=1) if goal.corner else values @ goal.weights
        scores[(values > floats(goal.limits) * (1 + LIMIT_SLACK)).any(axis=1)] = math.inf
        return self.entries[int(scores.argmin())] if len(scores) and scores.min() < math.inf else None

    def around(self, corner: Triple) -> tuple[Solution, ...]:
        """The plans that make a corner."""
        nearest = np.argsort((self.points / corner).max(axis=1), kind="stable")[: len(self.objectives)]
        return tuple(self.entries[i].solution for i in nearest.tolist())

    def only(self, entries: Iterable[Entry]) -> "Front":
        """Some of its plans alone, with the same proofs."""
        entries = list(dict.fromkeys(entries))
        if len(entries) == len(self.entries):
            return self
        fewer = Front(self.objectives, self.limits)
        fewer.entries, fewer.proof = entries, self.proof
        fewer.points = fewer.values * self._counts
        fewer.corners = corners_of(fewer.points, self.objectives)
        fewer.ratios, fewer._sources = self.proof.ratios(fewer.corners)
        return fewer
