"""Rounding cuts. Once max_risk is known to be at most Z, a link that adds r per truck takes at most Z // r.

A region's cap serves as its Z where that is lower. The cuts are mixed-integer roundings of one region's row
over the shipments' trucks on each arc. They have non-negative coefficients, so pricing sees them as tolls.
"""

import math

import numpy as np

from paretorisk.paths.arrays import Floats, floats, offsets, spans
from paretorisk.paths.network import Network
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.flows import Flows
from paretorisk.solver.rows import Row

MOST_TRUCKS = 200
"""Where more trucks than this fit, rounding their number gains too little."""

LEAST_VIOLATION = 0.02
CUTS_AT_ONCE = 30
MARGIN = 1e-10
"""The level is raised by this fraction, so that rounding in a division cannot cut off a plan."""


def _rounded(ratios: Floats, fraction: float | Floats) -> Floats:
    whole = np.floor(ratios)
    return whole + np.maximum(0.0, ratios - whole - fraction) / (1 - fraction)


class Separator:
    """Finds violated cuts."""

    def __init__(self, network: Network, fleet: Fleet) -> None:
        self._network, self._fleet = network, fleet
        exposure = network.exposure
        heaviest = float(fleet.least_load.max())
        self._largest = float((exposure.truck + heaviest * exposure.load).max(initial=0.0))
        self._lowest_cap = float(network.caps[network.caps > 0].min(initial=np.inf))

    def may_cut(self, level: float) -> bool:
        """Whether one truck on one link is a large enough part of `level`, or of a cap."""
        return 0 < min(level, self._lowest_cap) < MOST_TRUCKS * self._largest

    def separate(self, flows: Flows, level: float) -> dict[Row, float]:
        """Cuts that these flows break, and that hold for every plan with max_risk at most `level`."""
        network, exposure = self._network, self._network.exposure
        levels = np.minimum(level, network.caps) * (1 + MARGIN)
        owners = network.layer[flows.shipment] * network.arcs + flows.arc
        starts, ends = exposure.first[owners], exposure.first[owners + 1]
        cells, flow = spans(starts, ends), np.arange(len(owners)).repeat(ends - starts)
        risk = exposure.truck[cells] + self._fleet.least_load[flows.shipment[flow]] * exposure.load[cells]
        region, trucks = exposure.region[cells], flows.trucks[flow]
        slack = levels - np.bincount(region, risk * trucks, network.regions)

        # Each fractional flow whose region has no room for another such truck offers its risk as the divisor.
        full = (slack[region] < risk) & (risk * MOST_TRUCKS > levels[region]) & (risk > 0)
        tried = (flows.fractional[flow] & full).nonzero()[0]
        if not len(tried):
            return {}
        order, first = np.argsort(region, kind="stable"), offsets(region, network.regions)
        starts, ends = first[region[tried]], first[region[tried] + 1]
        members, cut = order[spans(starts, ends)], np.arange(len(tried)).repeat(ends - starts)
        room = levels[region[tried]] / risk[tried]
        values = _rounded(risk[members] / risk[tried][cut], (room % 1)[cut])
        violation = np.bincount(cut, values * trucks[members]) - np.floor(room)

        cuts: dict[Row, float] = {}
        done = set()
        for i in np.argsort(-violation, kind="stable")[: 3 * CUTS_AT_ONCE].tolist():
            if violation[i] < LEAST_VIOLATION or len(cuts) == CUTS_AT_ONCE:
                break
            if (q := region[tried[i]]) not in done:
                done.add(q)
                own = order[first[q] : first[q + 1]]
                cuts[self._row(q, flows.arc[flow[own]], risk[tried[i]], room[i] % 1)] = math.floor(room[i])
        return cuts

    def _row(self, region: int, arcs: np.ndarray, divisor: float, fraction: float) -> Row:
        """The cut over the arcs in use, for every shipment."""
        network, exposure = self._network, self._network.exposure
        terms = []
        for arc in sorted(set(arcs.tolist())):
            rates = np.zeros((len(network.materials), 2))
            for layer in range(len(rates)):
                start, end = exposure.first[layer * network.arcs + arc :][:2].tolist()
                regions = exposure.region[start:end].tolist()
                if region in regions:
                    cell = start + regions.index(region)
                    rates[layer] = exposure.truck[cell], exposure.load[cell]
            risk = rates[network.layer, 0] + self._fleet.least_load * rates[network.layer, 1]
            values = np.minimum(_rounded(floats(risk / divisor), fraction), 10 * MOST_TRUCKS).tolist()
            terms += [(shipment, arc, value) for shipment, value in enumerate(values) if value > 1e-6]
        return Row(terms=tuple(terms))
