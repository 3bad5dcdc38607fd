"""Plans from a solution of the master: by rounding, annealing and rebalancing."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import UNLIMITED, Triple
from paretorisk.paths.arrays import Floats, Ints, floats, ints, offsets
from paretorisk.paths.network import Network
from paretorisk.solver.fleet import Fleet
from paretorisk.solver.heuristics.annealing import (
    FINE,
    FINE_RATE,
    LIMIT,
    PER_CORNER,
    RESIDUE,
    WEIGHT,
    anneal,
    choices_of,
)
from paretorisk.solver.heuristics.decomposing import Decomposer
from paretorisk.solver.heuristics.loading import WHOLE, fitted_plan, fractional, ranks, trucks_for
from paretorisk.solver.masters.aiming import NO_CUTS
from paretorisk.solver.masters.master import Master, Usage, new_rows
from paretorisk.solver.masters.program import SolverFailure
from paretorisk.solver.pool import Pool
from paretorisk.solver.rows import FLEET, HELD
from paretorisk.solver.search import Search

CORNER_TIE, WEIGHTED_TIE = 0.01, 1e-4
"""The fraction of the score that the annealer puts on every objective, so that none is wasted."""

HEAT = 0.1
"""The annealer first accepts losses of this fraction of one truck's score, less where shipments are many."""

CAP_FINE, LEAST_CAP_FINE = 2.0, 0.01
"""Going over a cap first costs so many times the dearest cap's price. A stiffer fine freezes the annealer."""

STEPS_PER_ROUTE = 20
"""It takes at least so many steps."""

STEP_WORK, CELL_WORK, REGION_WORK = 0.1, 0.006, 0.0005
"""The work of a step: in itself, for each region on a route, and for each in the network."""

MOST_WORK = 300_000
"""Keeps one run of the annealer to a fraction of a second."""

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
        self._decomposer, self._runs = Decomposer(network), 0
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

    def anneal(
        self, search: Search, usage: Usage, score: float, work: float, *, widely: bool = False
    ) -> bool:
        """Round a solution of this score, anneal and rebalance. `widely` takes in the recent routes."""
        flexible = self.fleet.flexible
        with search.ledger.phase("heuristics"):
            exact = self._delivered(usage)
            if np.count_nonzero(np.bincount(self._owners(exact))) < len(flexible):
                return False
            start = self._rounded(exact) if flexible.any() else self._decomposed(exact)
            if flexible.all():
                # Annealing mends a broken cap more easily than it sheds spare trucks.
                start = min(start, exact, key=lambda loads: self._score(search, loads)[1])
            spare = self._master.trucks["route"]
            start = self._joined(start, np.concatenate((spare, self.pool.recent)) if widely else spare)
            expected = min(max(score, 1e-3 * search.reference), search.cutoff) or search.reference
            found = self._annealed(search, start, expected, work)
            breaks, value = scored = self._score(search, found)
            near = value < search.wanted * (1 + max(WORTH_BALANCING[0] * search.gap, WORTH_BALANCING[1]))
            suffices = not breaks and value <= search.stop_rule.value and not widely
            if flexible.any() and not suffices and (breaks or near):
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
        """The fewest trucks, given out by largest remainder."""
        demand, owner, whole = self.fleet.table["demand"], self._owners(loads), np.floor(loads.loads + WHOLE)
        left = demand - np.bincount(owner, whole, len(demand))
        extra = np.clip(left[owner] - ranks(owner, whole - loads.loads), 0.0, 1.0)
        return Loads(loads.routes, floats(whole + extra))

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

    def _annealed(self, search: Search, start: Loads, score: float, work: float) -> Loads:
        fleet, goal, known, routes = self.fleet, search.goal, self.pool.arrays, start.routes
        first = offsets(self._owners(start), len(fleet.unit))
        choices = choices_of(fleet, self.network.caps, first, routes, start.loads.copy())
        if not len(choices.movable):
            return start
        if len(choices.per_cap):
            capped = np.flatnonzero(choices.per_cap)
            dearest = (self._master.reading.price[capped] / choices.per_cap[capped]).max()
            choices = choices._replace(cap_fine=float(max(CAP_FINE * dearest, LEAST_CAP_FINE * score)))
        values, risk = self._tally(start)
        tie, sheet = CORNER_TIE if goal.corner else WEIGHTED_TIE, np.empty((4, 3))
        sizes = floats([value or size for value, size in zip(values, self._master.scale, strict=True)])
        sheet[WEIGHT], sheet[PER_CORNER] = (
            tie * score / sizes + goal.weights,
            1 / floats(goal.corner or UNLIMITED),
        )
        sheet[LIMIT] = floats(goal.limits) * (1 + floats(goal.slack) / 2)
        sheet[FINE] = FINE_RATE * score / np.where(sheet[LIMIT] > 0, sheet[LIMIT], sizes)
        cells = (known.exposure.first[routes + 1] - known.exposure.first[routes]).sum() / len(routes)
        step = STEP_WORK + CELL_WORK * cells + REGION_WORK * len(risk)
        steps = math.ceil(min(MOST_WORK, max(work, STEPS_PER_ROUTE * len(routes) * step)) / step)
        heat, best = HEAT * score / fleet.trucks / math.sqrt(len(choices.movable)), start.loads.copy()
        self._runs += 1
        state = values[0], values[2], risk, np.zeros(len(risk))
        anneal(known, choices, sheet, *state, heat, 0.01 ** (1 / steps), steps, self._runs, best)
        return Loads(routes, best)

    def _balanced(self, search: Search, loads: Loads) -> Loads:
        """The best loads for the same trucks on the same routes."""
        master, table, used = self._master, self.fleet.table, loads.loads > RESIDUE
        routes, trucks, owner = (
            loads.routes[used],
            np.ceil(loads.loads[used] - RESIDUE),
            self._owners(loads)[used],
        )
        fleets = np.maximum(np.bincount(owner, trucks, len(table)), table["fewest"])
        remainder, flexible = table["remainder"][owner], self.fleet.flexible[owner]
        columns = np.concatenate((routes, routes[flexible], routes[remainder < 1]))
        shares = np.concatenate((np.ones(len(routes)), np.zeros(flexible.sum()), remainder[remainder < 1]))
        saved = master.save()
        try:
            master.restart(master.scale, columns, shares)
            master.add_rows(new_rows(HELD, routes, -trucks))
            master.add_rows(new_rows(FLEET, ints(np.arange(len(table))), fleets))
            master.aim(saved.aim._replace(goal=search.goal, level=NO_CUTS))
            with suppress(SolverFailure):
                master.solve(search.clock, search.ledger, with_recent=False)
                return self._delivered(master.usage()) if master.feasible else loads
            return loads
        finally:
            master.restore(saved)
