"""The root of a search with very many shipments, by the method of multipliers in place of the simplex.

The simplex needs pivots for each shipment, each of which takes longer as they grow in number. A round here
takes time in proportion to them. Its prices are rougher, but any prices give a valid bound; and among so many
trucks, rounding loses little. What it cannot settle goes to the master, with its routes and tight regions.
"""

import math

import numpy as np

from paretorisk.front.solution import Solution
from paretorisk.paths.arrays import Floats, Ints, floats, ints, offsets, zeros
from paretorisk.solver.bound import COST_FIGURE, by_figure
from paretorisk.solver.descent.equilibrium import Figures, Spread, equilibrate
from paretorisk.solver.descent.lagrangian import MARGIN, Lagrangian
from paretorisk.solver.heuristics.loading import apportioned
from paretorisk.solver.heuristics.planner import Planner
from paretorisk.solver.pricing.pricer import Pricer
from paretorisk.solver.search import Node, Search

MANY_SHIPMENTS = 400
"""From about so many, this is quicker than the master."""

FINEST_GAP = 1e-3
"""A closer one is left to the master."""

ROOT_ROUNDS, MOST_ROUNDS = 25, 400
"""The rounds that any search gets, before those that its effort allows; and the most in all."""

PLAN_ROUNDS = 10
"""If so many rounds at the relaxation's optimum bring no plan close enough to it, a tree is needed."""

UPDATES, PASSES = 3, 3
"""Updates of the multipliers for each search of the network, and passes over the trucks for each update."""

SHORT_REPAIR, LONG_REPAIR, STIFFENING = 4, 50, 1.15
"""Passes over whole trucks, before and once the relaxation is solved; and how each stiffens the limits."""

IDLE_ROUNDS = 4
"""A route without trucks is dropped after so many."""

WITHIN_REACH = 3.0
"""A better plan is sought once the relaxation is solved to this multiple of the gap, or would gain this
multiple of what is still unsolved."""

HOPELESS = 10.0
"""Once the limits' prices are so many times the score, they are tried as a proof that there is no plan."""


class Descent:
    """Works on one goal.

    Attributes:
        routes, kinds: The routes in play and the kind of truck on each, by kind.
    """

    def __init__(self, search: Search, root: Node, pricer: Pricer, planner: Planner, start: Solution) -> None:
        """Each shipment starts on one of its routes in `start`."""
        self._search, self._root, self._pricer, self._planner = search, root, pricer, planner
        self._fleet, self._pool = fleet, pool = planner.fleet, planner.pool
        routes, by_shipment = pool.add(start.routes), zeros(len(fleet.unit))
        by_shipment[pool.arrays.shipment[routes]] = routes
        self.kinds = ints((fleet.load > 0).nonzero()[0])
        self.routes, self._trucks = by_shipment[fleet.shipment[self.kinds]], fleet.fewest[self.kinds]
        self._idle = np.zeros(len(self.kinds))
        self._gap = max(FINEST_GAP, search.gap)
        self.lagrangian = Lagrangian(search.goal, planner.network.caps, self._gap)
        self._bound = 0.0

    @property
    def loads(self) -> Floats:
        """That of each truck in play, as a fraction of a full one."""
        return floats(self._fleet.load[self.kinds] / self._fleet.unit[self._fleet.shipment[self.kinds]])

    def run(self) -> None:
        """Go on until the search is settled, its effort is spent, or more rounds would not help."""
        search, rule = self._search, self._search.stop_rule
        patience = PLAN_ROUNDS if rule.plans else 1
        try:
            for _ in range(int(min(MOST_ROUNDS, ROOT_ROUNDS + rule.effort))):
                patience -= self._round()
                if search.settled or not patience:
                    break
        finally:
            search.keep(self._root)

    def _round(self) -> bool:
        """Balance the trucks, search the network, and look for plans. Says if the relaxation is solved."""
        search, lagrangian = self._search, self.lagrangian
        with search.ledger.phase("master"):
            figures = self._balance()
        self._idle = np.where(self._trucks > 0, 0, self._idle + 1)
        score, multipliers = self._tally(self._trucks)[0], lagrangian.multipliers
        if not (lagrangian.weights[COST_FIGURE] or multipliers[COST_FIGURE]):
            self._price(figures.weight + multipliers)
        self._price(lagrangian.weights + multipliers)
        if not search.best and lagrangian.burden > HOPELESS * score:
            self._price(multipliers * lagrangian.limited)
        left = abs(score - search.bound) + float(multipliers @ lagrangian.over)
        solved = left <= self._gap * score * (1 + MARGIN) / 2
        promising = left <= max(WITHIN_REACH * self._gap * score, (search.value - score) / WITHIN_REACH)
        if search.stop_rule.plans and promising and not search.settled:
            with search.ledger.phase("heuristics"):
                if self._fleet.flexible.any():
                    self._consider(self._trucks)
                if not search.settled:
                    whole = apportioned(self._fleet.fewest, self.kinds, self._trucks)
                    self._repair(whole, LONG_REPAIR if solved else SHORT_REPAIR)
        return solved

    def _tally(self, trucks: Floats) -> tuple[float, Floats]:
        """The score and the figures."""
        values, risk = self._pool.tally(self.routes, trucks, trucks * self._fleet.load[self.kinds])
        return self._search.goal.value(values), by_figure(values, risk)

    def _figures(self, trucks: Floats, multipliers: Floats) -> Figures:
        score, value = self._tally(trucks)
        return self.lagrangian.figures(score or self._search.reference, value, multipliers)

    def _pass(self, trucks: Floats, figures: Figures, whole: bool) -> float:
        self._search.clock.check()
        spread = Spread(offsets(self.kinds, len(self._fleet.load)), self.routes, trucks, self._fleet.load)
        return equilibrate(self._pool.arrays, spread, figures, whole)

    def _balance(self) -> Figures:
        """Move the trucks and update the multipliers, in turn. Returns the last terms."""
        multipliers = self.lagrangian.multipliers
        for _ in range(UPDATES):
            figures = self._figures(self._trucks, multipliers)
            for _ in range(PASSES):
                ratio = self._pass(self._trucks, figures, whole=False)
            multipliers = np.maximum(figures.tension, 0.0)
        self.lagrangian.accept(figures, ratio)
        return figures

    def _repair(self, trucks: Floats, passes: int) -> None:
        """Move whole trucks until they meet the limits.

        A limit's price rises while it is broken and never falls, or trucks would trade places for ever.
        """
        lagrangian, limited = self.lagrangian, self.lagrangian.limited
        multipliers = lagrangian.multipliers
        for done in range(passes):
            figures = self._figures(trucks, multipliers)
            figures.stiffness[limited] *= STIFFENING**done
            self._pass(trucks, figures, whole=True)
            self._consider(trucks)
            broken = lagrangian.broken(figures.value)
            if self._search.settled or (done >= SHORT_REPAIR and not broken.any()):
                return
            multipliers = np.where(limited & ~broken, multipliers, np.maximum(figures.tension, 0.0))

    def _consider(self, trucks: Floats) -> None:
        """Try the amounts on these trucks as a plan, if they promise a better one."""
        search, (score, value) = self._search, self._tally(trucks)
        if score < search.wanted and not self.lagrangian.broken(value).any():
            self._planner.dispatch(search, self.routes, trucks * self.loads)

    def _price(self, price: Floats) -> None:
        """Take the bound that these prices give, and the routes that are best at them."""
        search, fleet = self._search, self._fleet
        multipliers = self.lagrangian.priced(price, len(fleet.unit))
        priced = self._pricer.price(multipliers, search.clock, search.ledger, math.inf)
        with search.ledger.phase("pricing"):
            routes = self._pool.add(priced.keys)
            self._add(routes, fleet.kind_of(self._pool.arrays.shipment[routes], priced.loads))
        if (bound := search.goal.bound(priced.inequality)) > self._bound:
            self._bound = bound
            search.prove(self._root, priced.inequality, bound, multipliers)

    def _add(self, routes: Ints, kinds: Ints) -> None:
        """Put routes in play, and drop those that have long been idle."""
        kept, count = self._idle < IDLE_ROUNDS, len(self._pool.keys)
        kinds, routes = np.append(self.kinds[kept], kinds), np.append(self.routes[kept], routes)
        pairs, merged = np.unique(kinds.astype(np.int64) * count + routes, return_inverse=True)
        old, new = np.split(merged, [kept.sum()])
        self.kinds, self.routes = map(ints, np.divmod(pairs, count))
        self._trucks = floats(np.bincount(old, self._trucks[kept], len(pairs)))
        self._idle = floats(np.bincount(old, self._idle[kept], len(pairs)))
        self._idle[new] = 0
