"""Plans from a solution of the master: by rounding, annealing and rebalancing."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import Triple
from paretorisk.paths.arrays import Floats, Ints, floats, ints
from paretorisk.paths.network import Network
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.heuristics.annealer import Annealer, Start
from paretorisk.solver.heuristics.decomposing import Decomposer
from paretorisk.solver.heuristics.loading import (
    WHOLE,
    apportioned,
    fitted_plan,
    fractional,
    ranks,
    trucks_for,
)
from paretorisk.solver.heuristics.moves import RESIDUE
from paretorisk.solver.masters.aiming import NO_CUTS
from paretorisk.solver.masters.master import Master, Usage
from paretorisk.solver.masters.program import SolverFailure
from paretorisk.solver.pool import Pool
from paretorisk.solver.rows import FLEET, HELD, new_rows
from paretorisk.solver.search import Search

FEWEST_ROUTES, MOST_ROUTES, SHARED_ROUTES = 2, 4, 40
"""The annealer gets each shipment's spare routes of least reduced cost: so many in any case; and of those
that fit in the gap, so many and its part of the last."""

LIGHTEST = 0.3
"""That reduced cost is for a truck with at least this load. An empty one pays little anywhere."""

TIGHT = 0.1
"""Loads that score within this fraction of the gap of their master need no spare routes."""

WORTH_BALANCING = 2.0, 0.005
"""Loads are rebalanced if their score misses by less than so many gaps, or by less than this fraction."""

NEARLY = 1e-6
"""Loads that miss a score or a limit by this fraction may yet meet it, once fitted to the amounts."""


class Loads(NamedTuple):
    """Routes by shipment, and the truckloads on each."""

    routes: Ints
    loads: Floats


class Planner:
    """Each public method offers what it finds to the search, and says whether the search gained by it."""

    def __init__(self, network: Network, fleet: Fleet, pool: Pool, master: Master) -> None:
        self.network, self.fleet, self.pool, self._master = network, fleet, pool, master
        self._decomposer, self._annealer = Decomposer(network), Annealer(fleet, network.caps)
        self._is_capped = bool(np.isfinite(network.caps).any())

    def round_up(self, search: Search, usage: Usage) -> bool:
        """Keep a solution's loads, and give each route the trucks that they need."""
        with search.ledger.phase("heuristics"):
            loads = self._delivered(usage)
            if (fractional(loads.loads) & ~self.fleet.flexible[self._owners(loads)]).any():
                return False
            return self._may_do(search, *self._score(search, loads)) and self.dispatch(search, *loads)

    def keep_trucks(self, search: Search, usage: Usage) -> bool:
        """Keep a whole solution's trucks as well as its loads. Says instead whether they make a plan."""
        routes, loads = self._delivered(usage)
        simple, merged = self.pool.by_shipment(self.pool.simple(routes))
        trucks, loads = (floats(np.bincount(merged, part)) for part in (np.rint(usage.trucks), loads))
        plan = fitted_plan(self.fleet, self.pool, simple, trucks, loads)
        if plan:
            search.consider(plan)
        return plan is not None

    def dispatch(self, search: Search, routes: Ints, loads: Floats) -> bool:
        """Carry these truckloads in the fewest trucks, summed afresh from simple routes."""
        used = loads > 0
        routes, merged = self.pool.by_shipment(self.pool.simple(routes[used]))
        loads, gained = floats(np.bincount(merged, loads[used])), False
        # A sliver over whole loads is mostly rounding, but may be all that a road to avoid should carry.
        has_sliver = ((loads % 1 > RESIDUE) & (loads % 1 <= WHOLE)).any()
        for residue in (WHOLE, RESIDUE) if has_sliver else (RESIDUE,):
            trucks = trucks_for(self.fleet, self.pool.arrays.shipment[routes], loads, residue)
            if plan := fitted_plan(self.fleet, self.pool, routes, trucks, loads):
                gained |= search.consider(plan)
        return gained

    def start_from(self, search: Search, usage: Usage, score: float) -> Start | None:
        """Round the solution that the master has just found, and list the routes that are nearly as good."""
        flexible, master = self.fleet.flexible, self._master
        if search.settled:
            return None
        with search.ledger.phase("heuristics"):
            exact = self._delivered(usage)
            if np.count_nonzero(np.bincount(self._owners(exact), exact.loads)) < len(flexible):
                return None
            start = self._rounded(exact) if flexible.any() else self._decomposed(exact)
            expected = min(max(score, 1e-3 * search.reference), search.cutoff) or search.reference
            if flexible.all():
                breaks, value = self._score(search, exact)
                if not breaks and value <= score * (1 + TIGHT * search.gap):
                    return Start(*exact, expected, master.reading.price.copy())
                # By score alone: annealing mends a broken cap more easily than it sheds spare trucks.
                start = exact if value < self._score(search, start)[1] else start
            spare = ints(np.unique(np.concatenate((master.trucks["route"], self.pool.recent))))
            costs = master.reduced_costs(spare, LIGHTEST)
            rank = ranks(self.pool.arrays.shipment[spare], costs)
            room = max(min(search.wanted, 2 * expected) - expected, search.gap * expected)
            most = MOST_ROUTES + SHARED_ROUTES / len(flexible)
            spare = spare[(rank < FEWEST_ROUTES) | ((costs < room) & (rank < most))]
            return Start(*self._joined(start, spare), expected, master.reading.price.copy())

    def anneal(self, search: Search, start: Start | None, work: float) -> bool:
        """Anneal from a start, if there is one and the search still needs it; and rebalance the loads."""
        if not start or search.settled:
            return False
        with search.ledger.phase("heuristics"):
            loads = self._annealer.run(self.pool.arrays, start, search.goal, self._master.scale, work)
            found = Loads(start.routes[loads > 0], loads[loads > 0])
            breaks, value = scored = self._score(search, found)
            near = value < search.wanted * (1 + max(WORTH_BALANCING[0] * search.gap, WORTH_BALANCING[1]))
            suffices = not breaks and value <= search.stop_rule.value
            if self.fleet.flexible.any() and not suffices and (breaks or near):
                balanced = self._balanced(search, found)
                if (better := self._score(search, balanced)) < scored:
                    found, scored = balanced, better
            return self._may_do(search, *scored) and self.dispatch(search, *found)

    def _owners(self, loads: Loads | Usage) -> Ints:
        return self.pool.arrays.shipment[loads.routes]

    def _delivered(self, usage: Usage) -> Loads:
        """The master may deliver too much of a shipment whose load has no price."""
        demand, owner = self.fleet.table["demand"], self._owners(usage)
        surplus = np.bincount(owner, usage.loads, len(demand)) / demand
        return Loads(usage.routes, usage.loads / np.where(surplus > 1 + RESIDUE, surplus, 1.0)[owner])

    def _joined(self, loads: Loads, spare: Ints) -> Loads:
        """The loads summed by route, with `spare` routes beside them."""
        routes, merged = self.pool.by_shipment(np.concatenate((loads.routes, spare)))
        return Loads(routes, floats(np.bincount(merged[: len(loads.loads)], loads.loads, len(routes))))

    def _tally(self, loads: Loads) -> tuple[Triple, Floats]:
        """The objectives and each region's risk, with the trucks rounded up."""
        amounts = loads.loads * self.fleet.unit[self._owners(loads)]
        return self.pool.tally(loads.routes, np.ceil(loads.loads - WHOLE), amounts)

    def _score(self, search: Search, loads: Loads) -> tuple[bool, float]:
        """Whether some loads clearly break a limit or a cap, and what they score."""
        (values, risk), goal = self._tally(loads), search.goal
        breaks = any(value > limit * (1 + NEARLY) for value, limit in zip(values, goal.limits, strict=True))
        breaks = breaks or (self._is_capped and bool((risk > self.network.caps * (1 + NEARLY)).any()))
        return breaks, goal.value(values)

    @staticmethod
    def _may_do(search: Search, breaks: bool, value: float) -> bool:
        return not breaks and value <= search.wanted * (1 + NEARLY)

    def _rounded(self, loads: Loads) -> Loads:
        return Loads(loads.routes, apportioned(self.fleet.table["demand"], self._owners(loads), loads.loads))

    def _decomposed(self, loads: Loads) -> Loads:
        """The whole trucks where they are, and the others on routes that keep the flows."""
        owner, whole, keys = self._owners(loads), np.floor(loads.loads + WHOLE), []
        left = self.fleet.min_trucks - np.bincount(owner, whole)
        for shipment in np.flatnonzero(left > 0).tolist():
            own = np.flatnonzero(owner == shipment).tolist()
            flows = [(self.pool.arcs(loads.routes[i]), loads.loads[i] - whole[i]) for i in own]
            keys += self._decomposer.routes(shipment, flows, int(left[shipment]))
        return Loads(
            np.concatenate((loads.routes, self.pool.add(keys))), np.append(whole, np.ones(len(keys)))
        )

    def _balanced(self, search: Search, loads: Loads) -> Loads:
        """The best loads for the same trucks on the same routes."""
        master, table, used = self._master, self.fleet.table, loads.loads > RESIDUE
        routes, trucks = loads.routes[used], np.ceil(loads.loads[used] - RESIDUE)
        fleets = np.maximum(np.bincount(self._owners(loads)[used], trucks, len(table)), table["fewest"])
        saved = master.save()
        try:
            master.restart(master.scale, routes)
            master.add_rows(new_rows(HELD, routes, -trucks))
            master.add_rows(new_rows(FLEET, ints(np.arange(len(table))), fleets))
            master.aim(saved.aim._replace(goal=search.goal, level=NO_CUTS))
            with suppress(SolverFailure):
                master.solve(search.clock, search.ledger, with_recent=False)
                return self._delivered(master.usage()) if master.feasible else loads
            return loads
        finally:
            master.restore(saved)
