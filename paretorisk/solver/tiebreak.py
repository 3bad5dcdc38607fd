"""The second stage that keeps a plan from being dominated in objectives that had no weight."""

from collections.abc import Sequence
from dataclasses import replace

from paretorisk.front.goal import Goal, triple
from paretorisk.objectives import MAX_RISK
from paretorisk.solver.clock import Clock
from paretorisk.solver.core import Core, Outcome
from paretorisk.solver.search import StopRule

TINY = 1500
"""Arcs times kinds of truck up to which ties in one objective are broken exactly, whatever the gap."""

HELD = 2e-11
"""A weighted objective may rise by this fraction. A limit's usual slack would be 2 in a cost of 2e9."""

TINY_EFFORT, EXACT_EFFORT = 100, 3000
"""The effort that a tie may take: on a tiny network, and where a gap of zero was asked."""


def break_ties(
    core: Core, goal: Goal, first: Outcome, objectives: Sequence[int], gap: float, clock: Clock
) -> Outcome:
    """Lower those of `objectives` that have no weight, without raising those that have."""
    plan = first.solution
    free = [i for i in objectives if not goal.weights[i] and plan and plan.values[i] > 0]
    if not plan or not free or first.verdict == "stopped":
        return first
    # A plan within a gap of the best sum of two objectives is no likelier to tie than any other.
    tiny = core.network.arcs * len(core.fleet.load) <= TINY and sum(map(bool, goal.weights)) == 1
    # The last sliver of max_risk costs many nearly empty trucks, so half of the unused gap is spent on it.
    sliver = not tiny and core.fleet.flexible.any() and goal.weights[MAX_RISK] == sum(goal.weights)
    give = max(1.0, (1 + first.bound / first.value / (1 - gap)) / 2) if sliver and first.value else 1.0
    holds = [goal.weights[i] and plan.values[i] <= goal.limits[i] for i in range(3)]
    second = Goal(
        triple(1 / plan.values[i] if i in free else 0.0 for i in range(3)),
        triple(
            min(goal.limits[i], give * plan.values[i]) if goal.weights[i] else goal.limits[i]
            for i in range(3)
        ),
        slack=triple(HELD if held else most for held, most in zip(holds, goal.slack, strict=True)),
    )
    effort = EXACT_EFFORT if gap == 0 else TINY_EFFORT if tiny else 0
    outcome = core.solve(second, StopRule(gap=0.0 if tiny else gap, effort=effort), clock, [plan])
    first.ledger.add(outcome.ledger)
    if not outcome.solution or not goal.admits(outcome.solution.values):
        return first
    value = goal.value(outcome.solution.values)
    inequalities = (*first.inequalities, *outcome.inequalities)
    return replace(
        first,
        solution=outcome.solution,
        value=value,
        bound=min(first.bound, value),
        inequalities=inequalities,
    )
