"""Plans from the master's solution: by rounding, annealing and rebalancing."""

import math

import numpy as np

from paretorisk.objectives import LIMIT_SLACK
from paretorisk.paths.arrays import Floats, Ints, floats, ints, offsets
from paretorisk.paths.shortest import scratch_for
from paretorisk.solver.annealing import (
    FINE,
    FINE_RATE,
    LIMIT,
    PER_CORNER,
    RESIDUE,
    WEIGHT,
    anneal,
    choices_of,
)
from paretorisk.solver.bound import COST_FIGURE
from paretorisk.solver.dense import master
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.rounding import decompose, hold_plan
from paretorisk.solver.dense.simplex import Tableau
from paretorisk.solver.flows import WHOLE
from paretorisk.solver.goal import Triple
from paretorisk.solver.loading import loaded_plan, ranks
from paretorisk.solver.pool import Pool, Solution, sum_dispatches

TIE_BREAK = 0.01
"""The annealer's weight on each objective, beside 1 on the ratio to the corner, so that none is wasted."""

HEAT = 0.1
"""The annealer first accepts losses of this fraction of one truck's score, less where shipments are many."""

CAP_FINE, LEAST_CAP_FINE = 2.0, 0.01
"""Going over a cap first costs so many times the dearest cap's price. A stiffer fine freezes the annealer."""

STEPS_PER_ROUTE = 20
"""It takes at least so many steps."""

STEP_WORK, CELL_WORK, REGION_WORK = 0.1, 0.006, 0.0005
"""The work of a step: in itself, for each region on a route, and for each in the network."""

Loads = tuple[Ints, Floats]
"""Routes by shipment, and the truckloads on each."""


class Planner:
    """Each method gives truckloads; `plan` makes a plan of those that are worth it."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._runs = engine, 0
        self._pool, self._simple = Pool(engine.network), dict[int, int]()
        self._scratch, self._flow = scratch_for(engine.network.graph), np.zeros(engine.network.arcs)
        fewest = engine.fleet.min_trucks.astype(int)
        self._truckloads = np.ones(fewest.sum())
        self._truckloads[fewest.cumsum() - 1] = engine.model.shipments["remainder"]

    def loads(self, lp: Tableau) -> Loads:
        """Those of a tableau's solution, on all of its routes."""
        routes, loads, trucks = self._engine.columns(lp)
        demand, owner = self._engine.model.shipments["demand"], self._engine.store.routes.shipment[routes]
        # The master may deliver too much of a shipment whose load has no price.
        surplus = np.bincount(owner, loads * trucks, len(demand)) / demand
        return self.joined(
            routes, loads * trucks / np.where(surplus > 1 + RESIDUE, surplus, 1.0)[owner], routes[:0]
        )

    def joined(self, routes: Ints, loads: Floats, spare: Ints) -> Loads:
        """The loads summed by route, with `spare` routes beside them."""
        routes = np.concatenate((routes, spare))
        owners = self._engine.store.routes.shipment[routes].astype(np.int64)
        pairs, merged = np.unique(owners << 32 | routes, return_inverse=True)
        return ints(pairs & 0xFFFFFFFF), floats(np.bincount(merged[: len(loads)], loads, len(pairs)))

    def widened(self, routes: Ints, loads: Floats) -> Loads:
        """The same loads, with the recent routes beside them."""
        recent = self._engine.store.index.recent
        return self.joined(routes, loads, recent[recent >= 0])

    def decomposed(self, lp: Tableau, spare: Ints) -> Loads | None:
        """The fewest trucks, on routes that keep the solution's flows."""
        engine, routes = self._engine, np.empty(len(self._truckloads), np.int32)
        engine.make_room()
        parts = engine.network.graph, engine.store.index, self._scratch, self._flow, engine.roads.key
        return (
            self.joined(routes, self._truckloads, spare)
            if decompose(engine.model, lp, *parts, routes)
            else None
        )

    def values(self, routes: Ints, loads: Floats) -> tuple[Triple, Floats]:
        """The objectives and each region's risk, with the trucks rounded up."""
        engine, risk = self._engine, np.zeros(self._engine.network.regions)
        amounts = loads * engine.fleet.unit[engine.store.routes.shipment[routes]]
        return sum_dispatches(engine.store.routes, routes, np.ceil(loads - WHOLE), amounts, risk), risk

    def plan(self, routes: Ints, loads: Floats) -> Solution | None:
        """The plan, summed afresh from its simple routes, if it is a valid one."""
        engine, used = self._engine, loads > RESIDUE
        chosen = routes[used].tolist()
        if not chosen:
            return None
        if fresh := [route for route in chosen if route not in self._simple]:
            self._simple.update(
                zip(fresh, self._pool.add(list(map(engine.store.key, fresh))).tolist(), strict=True)
            )
        numbers, merged = np.unique([self._simple[route] for route in chosen], return_inverse=True)
        shipment, loads = self._pool.arrays.shipment[numbers], floats(np.bincount(merged, loads[used]))
        if len(np.unique(shipment)) < len(engine.fleet.unit):
            return None
        if (~engine.fleet.flexible[shipment] & (np.abs(loads - np.rint(loads)) > 1e-3)).any():
            return None
        loads = np.where(engine.fleet.flexible[shipment], loads, np.rint(loads))
        carried = engine.fleet, self._pool, ints(numbers), loads * engine.fleet.unit[shipment]
        return loaded_plan(*carried, WHOLE) or loaded_plan(*carried)

    def rounded(self, routes: Ints, loads: Floats) -> Loads:
        """The fewest trucks, given out by largest remainder."""
        shipments, owner = self._engine.model.shipments, self._engine.store.routes.shipment[routes]
        whole = np.floor(loads + WHOLE)
        left = shipments["demand"] - np.bincount(owner, whole, len(shipments))
        extra = np.clip(left[owner] - ranks(owner, whole - loads), 0.0, 1.0)
        return routes, floats(whole + np.where(extra > RESIDUE, extra, 0.0))

    def annealed(self, routes: Ints, loads: Floats, corner: Triple, work: float) -> Loads:
        """Anneal towards the least ratio to a corner."""
        engine, fleet, aims, known = (
            self._engine,
            self._engine.fleet,
            self._engine.model.aims,
            self._engine.store.routes,
        )
        first = offsets(known.shipment[routes], len(fleet.unit))
        choices = choices_of(fleet, engine.network.caps, first, routes, loads.copy())
        if not len(choices.movable) or (np.diff(first) == 0).any():
            return routes, loads
        if len(choices.per_cap):
            capped = choices.per_cap > 0
            dearest = (engine.duals.multipliers.price[:COST_FIGURE][capped] / choices.per_cap[capped]).max()
            choices = choices._replace(cap_fine=float(max(CAP_FINE * dearest, LEAST_CAP_FINE)))
        sheet = np.empty((4, 3))
        sheet[WEIGHT], sheet[PER_CORNER] = TIE_BREAK / aims["scale"], 1 / floats(corner)
        sheet[LIMIT], sheet[FINE] = aims["limit"] * (1 + LIMIT_SLACK / 2), FINE_RATE / aims["scale"]
        (cost, _, total), risk = self.values(routes, loads)
        cells = (known.exposure.first[routes + 1] - known.exposure.first[routes]).mean()
        steps = int(
            max(
                STEPS_PER_ROUTE * len(routes),
                work / (STEP_WORK + CELL_WORK * cells + REGION_WORK * len(risk)),
            )
        )
        heat, best = HEAT / fleet.trucks / math.sqrt(len(choices.movable)), loads.copy()
        self._runs += 1
        state = cost, total, risk, np.zeros(len(risk))
        anneal(known, choices, sheet, *state, heat, 0.01 ** (1 / steps), steps, self._runs, best)
        return routes, best

    def balanced(self, routes: Ints, loads: Floats) -> Loads:
        """The best loads for the same trucks on the same routes."""
        engine, used = self._engine, loads > RESIDUE
        lp, trucks = engine.borrow(), np.ceil(loads[used] - RESIDUE)
        fleets = np.bincount(engine.store.routes.shipment[routes[used]], trucks, len(engine.fleet.unit))
        master.start(engine.model, lp)
        hold_plan(engine.model, lp, routes[used], trucks, floats(fleets))
        found = (routes, loads) if math.isnan(engine.solve(lp, 0)) else self.loads(lp)
        engine.give_back(lp)
        return found
