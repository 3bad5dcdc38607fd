"""The master's rows that come and go: regions, caps, branches and cuts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Flags, Floats, Ints, floats, ints, spans, zeros
from paretorisk.paths.best_routes import Prefixes, Tolls


class Row(NamedTuple):
    """The left side of a `<=` row; an "at least" row has negative coefficients. It is one of three things.

    Attributes:
        region: That region's risk, less max_risk. The numbers after the last region stand for the regions
            again, without max_risk: their caps.
        terms: A sum of (shipment, arc, coefficient) times the shipment's trucks on the arc.
        shipment, prefix, sign: `sign` times its trucks whose route starts with `prefix`; all, if it is empty.
    """

    region: int = -1
    terms: tuple[tuple[int, int, float], ...] = ()
    shipment: int = -1
    prefix: tuple[int, ...] = ()
    sign: float = 1.0


class Layout(NamedTuple):
    """Rows as arrays. `slot` gives the row of each region, then of each cap, or -1. Terms go by shipment."""

    slot: Ints
    term_row: Ints
    term_shipment: Ints
    term_arc: Ints
    term_value: Floats
    prefix_row: Ints
    prefixes: Prefixes


def _prefixes_of(rows: Sequence[Row]) -> Prefixes:
    """The prefixes of these rows as arrays, closed by the empty one. Each toll is its row's sign."""
    first, arcs = [0], list[int]()
    for row in rows:
        arcs += row.prefix
        first.append(len(arcs))
    shipments = ints([*(row.shipment for row in rows), -1])
    return Prefixes(
        shipments, ints([*first, len(arcs)]), ints(arcs), floats([*(row.sign for row in rows), 0.0])
    )


NO_PREFIXES = _prefixes_of([])
NO_TOLLS = Tolls(zeros(0), zeros(0), np.zeros(0), np.zeros(0))


def charges(layout: Layout, multipliers: Floats) -> tuple[Tolls, Prefixes]:
    """What the rows charge a truck at these multipliers."""
    toll = multipliers[layout.term_row] * layout.term_value
    paid = toll.nonzero()[0]
    tolls = Tolls(layout.term_shipment[paid], layout.term_arc[paid], toll[paid], np.empty(len(paid)))
    priced = multipliers[layout.prefix_row].nonzero()[0]
    if not len(priced):
        return tolls, NO_PREFIXES
    every = layout.prefixes
    starts, ends = every.first[priced], every.first[priced + 1]
    return tolls, Prefixes(
        ints([*every.shipment[priced], -1]),
        ints(np.cumsum([0, *(ends - starts), 0])),
        every.arcs[spans(starts, ends)],
        floats([*every.toll[priced] * multipliers[layout.prefix_row[priced]], 0.0]),
    )


class RowSet:
    """The rows now in the master, in its order.

    Attributes:
        upper: Each one's right side; infinite while it is switched off.
        used: When each was last in use.
    """

    def __init__(self, slots: int) -> None:
        self.rows: list[Row] = []
        self.index: dict[Row, int] = {}
        self.upper, self.used, self.region = np.zeros(0), np.zeros(0), zeros(0)
        self.layout = Layout(
            zeros(slots) - 1, zeros(0), zeros(0), zeros(0), np.zeros(0), zeros(0), NO_PREFIXES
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
            shipments = np.concatenate((old.term_shipment, ints(shipment)))
            order = np.argsort(shipments, kind="stable")
            self.layout = old._replace(
                term_row=np.concatenate((old.term_row, ints(row_of)))[order],
                term_shipment=shipments[order],
                term_arc=np.concatenate((old.term_arc, ints(arc)))[order],
                term_value=np.concatenate((old.term_value, floats(value)))[order],
            )
        if added := [i for i, row in numbered if row.shipment >= 0]:
            where = [*old.prefix_row.tolist(), *added]
            prefixes = _prefixes_of([self.rows[i] for i in where])
            self.layout = self.layout._replace(prefix_row=ints(where), prefixes=prefixes)

    def kept(self, keep: Flags) -> "RowSet":
        """These rows alone."""
        fewer = RowSet(len(self.layout.slot))
        fewer.extend([self.rows[i] for i in keep.nonzero()[0]], self.upper[keep], 0)
        fewer.used = self.used[keep]
        return fewer
