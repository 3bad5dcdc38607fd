"""The master's rows that come and go: regions, branches and cuts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Flags, Floats, Ints, floats, ints, kernel, zeros
from paretorisk.paths.best_routes import Prefixes, Tolls
from paretorisk.solver.pool import Routes


class Row(NamedTuple):
    """The left side of a `<=` row; an "at least" row has negative coefficients. It is one of three things.

    Attributes:
        region: That region's risk, less max_risk.
        terms: A sum of (shipment, arc, coefficient) times the shipment's trucks on the arc.
        shipment, prefix, sign: `sign` times its trucks whose route starts with `prefix`; all, if it is empty.
    """

    region: int = -1
    terms: tuple[tuple[int, int, float], ...] = ()
    shipment: int = -1
    prefix: tuple[int, ...] = ()
    sign: float = 1.0


class Layout(NamedTuple):
    """Rows as arrays. `slot` gives each region's row, or -1."""

    slot: Ints
    term_row: Ints
    term_shipment: Ints
    term_arc: Ints
    term_value: Floats
    prefix_row: Ints
    prefixes: Prefixes


def prefixes_of(rows: Sequence[Row], tolls: Sequence[float]) -> Prefixes:
    """The prefixes of these rows as arrays, closed by the empty one."""
    first, arcs = [0], list[int]()
    for row in rows:
        arcs += row.prefix
        first.append(len(arcs))
    shipments = ints([*(row.shipment for row in rows), -1])
    return Prefixes(shipments, ints([*first, len(arcs)]), ints(arcs), floats([*tolls, 0.0]))


NO_PREFIXES = prefixes_of([], [])
NO_TOLLS = Tolls(zeros(0), zeros(0), np.zeros(0), np.zeros(0))


class RowSet:
    """The rows now in the master, in its order.

    Attributes:
        upper: Each one's right side; infinite while it is switched off.
        used: When each was last in use.
    """

    def __init__(self, regions: int) -> None:
        self.rows: list[Row] = []
        self.index: dict[Row, int] = {}
        self.upper, self.used, self.region = np.zeros(0), np.zeros(0), zeros(0)
        self.layout = Layout(
            zeros(regions) - 1, zeros(0), zeros(0), zeros(0), np.zeros(0), zeros(0), NO_PREFIXES
        )

    def extend(self, rows: Sequence[Row], upper: Floats, now: int) -> None:
        """Append rows."""
        start, old = len(self.rows), self.layout
        numbered = list(enumerate(rows, start))
        self.rows += rows
        self.index.update((row, i) for i, row in numbered)
        self.upper = np.concatenate((self.upper, upper))
        self.used = np.concatenate((self.used, [now] * len(rows)))
        self.region = np.concatenate((self.region, ints([row.region for row in rows])))
        for i, row in numbered:
            if row.region >= 0:
                old.slot[row.region] = i
        if terms := [(i, *term) for i, row in numbered for term in row.terms]:
            row_of, shipment, arc, value = zip(*terms, strict=True)
            self.layout = old._replace(
                term_row=np.concatenate((old.term_row, ints(row_of))),
                term_shipment=np.concatenate((old.term_shipment, ints(shipment))),
                term_arc=np.concatenate((old.term_arc, ints(arc))),
                term_value=np.concatenate((old.term_value, floats(value))),
            )
        if added := [i for i, row in numbered if row.shipment >= 0]:
            where = [*old.prefix_row.tolist(), *added]
            prefixes = prefixes_of([self.rows[i] for i in where], [self.rows[i].sign for i in where])
            self.layout = self.layout._replace(prefix_row=ints(where), prefixes=prefixes)

    def kept(self, keep: Flags) -> "RowSet":
        """These rows alone."""
        fewer = RowSet(len(self.layout.slot))
        fewer.extend([self.rows[i] for i in keep.nonzero()[0]], self.upper[keep], 0)
        fewer.used = self.used[keep]
        return fewer

    def charges(self, duals: Floats) -> tuple[Tolls, Prefixes]:
        """What the rows charge a truck at these non-negative duals."""
        layout = self.layout
        toll = duals[layout.term_row] * layout.term_value
        paid = toll.nonzero()[0]
        tolls = Tolls(layout.term_shipment[paid], layout.term_arc[paid], toll[paid], np.empty(len(paid)))
        where = layout.prefix_row[duals[layout.prefix_row] > 0].tolist()
        if not where:
            return tolls, NO_PREFIXES
        return tolls, prefixes_of(
            [self.rows[i] for i in where], [self.rows[i].sign * duals[i] for i in where]
        )


@kernel
def fill_coefficients(
    routes: Routes,
    chosen: Ints,
    loads: Floats,
    layout: Layout,
    start: int,
    risk_factor: float,
    mark: Ints,
    out: Floats,
    offset: int,
) -> None:
    """Write each chosen truck's coefficient in every row from `start` on, at `out[truck, offset + row]`."""
    own, prefixes = routes.exposure, layout.prefixes
    first_term = len(layout.term_row)
    while first_term and layout.term_row[first_term - 1] >= start:
        first_term -= 1
    for j in range(len(chosen)):
        route = chosen[j]
        for i in range(own.first[route], own.first[route + 1]):
            row = layout.slot[own.region[i]]
            if row >= start:
                out[j, offset + row] = risk_factor * (own.truck[i] + loads[j] * own.load[i])
        begin, end, marked = routes.first[route] + 1, routes.first[route + 1], False
        for i in range(first_term, len(layout.term_row)):
            if layout.term_shipment[i] == routes.shipment[route]:
                if not marked:
                    marked = True
                    for at in range(begin, end):
                        mark[routes.keys[at]] = route
                if mark[layout.term_arc[i]] == route:
                    out[j, offset + layout.term_row[i]] += layout.term_value[i]
        for i in range(len(layout.prefix_row)):
            length = prefixes.first[i + 1] - prefixes.first[i]
            if layout.prefix_row[i] >= start and prefixes.shipment[i] == routes.keys[begin - 1]:
                same = 0
                while same < min(length, end - begin):
                    if routes.keys[begin + same] != prefixes.arcs[prefixes.first[i] + same]:
                        break
                    same += 1
                if same == length:
                    out[j, offset + layout.prefix_row[i]] = prefixes.toll[i]
