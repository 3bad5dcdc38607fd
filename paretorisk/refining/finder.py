"""Looking for a plan inside a corner, from the compiled master's solution."""

from paretorisk.objectives import LIMIT_SLACK
from paretorisk.refining.part import Findings
from paretorisk.solver.dense.engine import Engine
from paretorisk.solver.dense.plans import Loads, Planner
from paretorisk.solver.dense.simplex import Tableau
from paretorisk.solver.goal import Goal, Triple
from paretorisk.solver.pool import Solution


class Finder:
    """Each method gives the plan that it has added to the findings, if any."""

    def __init__(self, engine: Engine, planner: Planner, findings: Findings) -> None:
        self._engine, self._planner, self._findings = engine, planner, findings

    def _score(self, loads: Loads, corner: Triple) -> tuple[bool, float]:
        """Whether the plan breaks a limit or a cap, and its ratio to the corner."""
        goal, (values, risk) = (
            Goal(limits=self._findings.part.limits, corner=corner),
            self._planner.values(*loads),
        )
        admitted = goal.admits(values) and (risk <= self._engine.model.caps * (1 + LIMIT_SLACK)).all()
        return not admitted, goal.value(values)

    def _keep(self, loads: Loads, corner: Triple) -> Solution | None:
        will_do = self._score(loads, corner) <= (False, self._findings.inside)
        plan = self._planner.plan(*loads) if will_do else None
        return plan if self._findings.add(plan, corner) else None

    def round_up(self, lp: Tableau, corner: Triple) -> Solution | None:
        """Keep the solution's loads, and give each route the trucks that they need."""
        with self._engine.ledger.phase("heuristics"):
            return self._keep(self._planner.loads(lp), corner)

    def anneal(self, lp: Tableau, corner: Triple, work: float, *, widely: bool = False) -> Solution | None:
        """Round, anneal and rebalance. `widely` takes in the recent routes, and spares no pains."""
        planner, flexible = self._planner, self._engine.fleet.flexible
        with self._engine.ledger.phase("heuristics"):
            exact = planner.loads(lp)
            start = (None if flexible.any() else planner.decomposed(lp, exact[0])) or planner.rounded(*exact)
            if flexible.all():
                # Annealing mends a broken cap more easily than it sheds spare trucks.
                start = min(start, exact, key=lambda loads: self._score(loads, corner)[1])
            found = planner.annealed(*(planner.widened(*start) if widely else start), corner, work)
            breaks, ratio = score = self._score(found, corner)
            will_do = score <= (False, self._findings.inside) and not widely
            if flexible.any() and not will_do and (breaks or ratio < 1 + self._findings.part.finer):
                balanced = planner.balanced(*found)
                found = balanced if self._score(balanced, corner) < score else found
            return self._keep(found, corner)
