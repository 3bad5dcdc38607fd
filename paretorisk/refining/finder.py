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

    def _ratio(self, loads: Loads, corner: Triple) -> float:
        """The plan's ratio to the corner, and one more if it breaks a limit or a cap."""
        goal, (values, risk) = (
            Goal(limits=self._findings.part.limits, corner=corner),
            self._planner.values(*loads),
        )
        admitted = goal.admits(values) and (risk <= self._engine.model.caps * (1 + LIMIT_SLACK)).all()
        return goal.value(values) + (not admitted)

    def _keep(self, loads: Loads, corner: Triple) -> Solution | None:
        plan = self._planner.plan(*loads) if self._ratio(loads, corner) <= self._findings.inside else None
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
                start = min(start, exact, key=lambda loads: self._ratio(loads, corner))
            found = planner.annealed(*(planner.widened(*start) if widely else start), corner, work)
            ratio = self._ratio(found, corner)
            will_do = ratio <= self._findings.inside and not widely
            if flexible.any() and not will_do and ratio < 1 + self._findings.part.finer:
                balanced = planner.balanced(*found)
                found = balanced if self._ratio(balanced, corner) < ratio else found
            return self._keep(found, corner)
