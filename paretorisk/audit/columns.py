"""The routes that a check has met, as columns of its linear program, and plans rounded from a solution."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from paretorisk.audit.bounds import AuditRelaxation, Indices
from paretorisk.audit.hints import Floats
from paretorisk.plan import Dispatch, Route
from paretorisk.scenario import WHOLE_TRUCK_SLACK, Shipment

UNUSED = 1e-9
"""A smaller share of a kind's trucks is the linear program's rounding."""


class Columns:
    """A column sends all trucks of one kind along one route.

    Attributes:
        kinds: By column, its place in the relaxation's `trucks`.
        figures: By figure and column.
    """

    def __init__(self, relaxation: AuditRelaxation) -> None:
        self._relaxation = relaxation
        self._routes: list[Route] = []
        self._known: set[tuple[int, bytes]] = set()
        self.kinds = np.zeros(0, int)
        self.figures = csc_array((len(relaxation.limits), 0))

    def add(self, routes: Iterable[tuple[int, Indices]]) -> int:
        """Keep these kinds on these links, and count those that are new."""
        trucks, links = self._relaxation.trucks, self._relaxation.scenario.links
        fresh, before = defaultdict(list), len(self.kinds)
        for kind, route in routes:
            if (kind, route.tobytes()) not in self._known:
                self._known.add((kind, route.tobytes()))
                fresh[trucks[kind].shipment.material].append((kind, route))
        for material, own in fresh.items():
            kinds, paths = zip(*own, strict=True)
            starts = np.cumsum([0, *map(len, paths)])
            uses = csr_array((np.ones(starts[-1]), np.concatenate(paths), starts), (len(own), len(links)))
            per_truck, per_load = self._relaxation.rates[material]
            numbers = np.array([[trucks[kind].number] for kind in kinds])
            loads = np.array([[trucks[kind].load] for kind in kinds])
            figures = (uses @ per_truck + (uses @ per_load) * loads) * numbers
            self.figures = hstack([self.figures, figures.T], format="csc")
            self.kinds = np.append(self.kinds, kinds)
            self._routes += [
                Route(trucks[k].shipment.id, tuple(links[i].id for i in path)) for k, path in own
            ]
        return len(self.kinds) - before

    def rounded(self, shares: Floats) -> Iterator[tuple[Dispatch, ...]]:
        """Two tries at a plan: whole trucks by largest remainder; and the same amounts, in more trucks."""
        used = defaultdict(list)
        for column in np.flatnonzero(shares > UNUSED).tolist():
            used[self.kinds[column]].append(column)
        whole, amounts = [], defaultdict[tuple[Shipment, Route], float](float)
        for kind, columns in used.items():
            shipment, number, load = self._relaxation.trucks[kind]
            if self._relaxation.single_route:
                columns = [max(columns, key=shares.__getitem__)]
            wanted = number * shares[columns] / shares[columns].sum()
            given = np.floor(wanted)
            given[np.argsort(given - wanted)[: round(number - given.sum())]] += 1
            for column, exact, trucks in zip(columns, wanted.tolist(), given.tolist(), strict=True):
                amounts[shipment, self._routes[column]] += exact * load
                if trucks:
                    whole.append(Dispatch(self._routes[column], int(trucks), trucks * load))
        yield tuple(whole)
        yield tuple(
            Dispatch(route, math.ceil(amount / shipment.capacity * (1 - WHOLE_TRUCK_SLACK)), amount)
            for (shipment, route), amount in amounts.items()
        )
