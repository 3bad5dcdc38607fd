"""Dropping the plans that the proof of a tolerance does not need."""

import heapq
from collections.abc import Callable

import numpy as np

from paretorisk.front.archive import Front, ratio_for
from paretorisk.front.corners import opened_by_removing


def thinned(front: Front, tolerance: float, hurry: Callable[[], bool]) -> Front:
    """Drop plans, the least missed first, as long as every corner that opens is proved to `tolerance`.

    The best plan in each objective stays. Stops early, with a valid front, once `hurry` returns true.
    """
    points, needed = front.points, ratio_for(tolerance)
    if len(points) <= 1:
        return front
    alive = np.ones(len(points), dtype=bool)
    extremes = {int(points[:, i].argmin()) for i in front.objectives}
    unproved = front.corners[front.ratios < needed]

    def ratio_without(i: int) -> float:
        if len(unproved) and (unproved >= points[i]).all(axis=1).any():
            return 0.0
        opened = opened_by_removing(points, alive, i, front.objectives)
        return front.proof.least_ratio(opened, needed)

    queue = [(-ratio_without(i), i) for i in range(len(points)) if i not in extremes and not hurry()]
    heapq.heapify(queue)
    while queue and -queue[0][0] >= needed and not hurry():
        # Ratios only fall as other plans go, so one that still leads after a fresh look is the best.
        _, i = heapq.heappop(queue)
        ratio = ratio_without(i)
        if ratio >= needed and (not queue or ratio >= -queue[0][0]):
            alive[i] = False
        else:
            heapq.heappush(queue, (-ratio, i))
    return front.only(entry for entry, kept in zip(front.entries, alive.tolist(), strict=True) if kept)
