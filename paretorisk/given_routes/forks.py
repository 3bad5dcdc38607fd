"""How much a plan's figures depend on the places where a line fits two ways about equally."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from paretorisk.audit.plans import ROUNDING, Auditor
from paretorisk.given_routes.driving import Driver
from paretorisk.given_routes.given import GivenRoute
from paretorisk.given_routes.matching.matcher import Fork
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.scenario import Scenario
from paretorisk.wording import count

_MOST_SAID = 3
_LEAST_SHOWN = 5e-5
"""A smaller change is recorded, and draws no warning."""


def _percent(change: float) -> str:
    return f"{change:+.2%}" if abs(change) >= _LEAST_SHOWN else "under 0.01%"


class ForkWeigher:
    """Scores plans again with one trip on the other way."""

    def __init__(self, scenario: Scenario, routes: Sequence[GivenRoute]) -> None:
        self._auditor, self._driver, self._lengths = Auditor(scenario), Driver(scenario), scenario.lengths
        self._repeats = Counter((route.plan, route.shipment, route.links) for route in routes)

    def _changes(self, plan: Plan, given: GivenRoute, fork: Fork) -> dict[str, float]:
        """As shares of the plan's values. Trips on one route share its trucks evenly."""
        route = Route(given.shipment, given.links)
        trips = self._repeats[given.plan, given.shipment, given.links]
        moved: list[Dispatch] = []
        for dispatch in plan.dispatches:
            if dispatch.route != route:
                moved.append(dispatch)
                continue
            trucks = given.trucks or max(1, round(dispatch.trucks / trips))
            amount = given.amount or dispatch.amount * trucks / dispatch.trucks
            moved.append(Dispatch(Route(given.shipment, fork.links), trucks, amount))
            if trucks < dispatch.trucks and amount < dispatch.amount:
                moved.append(Dispatch(route, dispatch.trucks - trucks, dispatch.amount - amount))
        values = self._auditor.audit(replace(plan, dispatches=tuple(moved)))[1] or plan.values
        pairs = zip(OBJECTIVES, plan.values, values, strict=True)
        return {name: (new - old) / (old or new or 1) for name, old, new in pairs}

    def _way(self, links: Sequence[str]) -> str:
        if not links:
            return "going straight on"
        return self._driver.link(max(links, key=lambda link: self._lengths.get(link, 0)))

    def weighed(
        self, plan: Plan, given: GivenRoute, forks: Sequence[Fork]
    ) -> tuple[list[dict[str, Any]], list[str]]:
        """A record of each fork that changes a figure, the gravest first, and a doubt if there is any."""
        weighed = [(fork, self._changes(plan, given, fork)) for fork in forks]
        weighed = [pair for pair in weighed if max(map(abs, pair[1].values())) > ROUNDING]
        weighed.sort(key=lambda pair: -max(map(abs, pair[1].values())))
        records = [
            {"place": fork.place, "taken": list(fork.taken), "other": list(fork.other), "changes": changes}
            for fork, changes in weighed
        ]
        weighed = [pair for pair in weighed if max(map(abs, pair[1].values())) >= _LEAST_SHOWN]
        sentences = [
            f"at {fork.place}, {self._way(fork.taken)} is taken, and {self._way(fork.other)} would change "
            + ", ".join(f"{name} by {_percent(change)}" for name, change in changes.items())
            for fork, changes in weighed[:_MOST_SAID]
        ]
        if more := len(weighed[_MOST_SAID:]):
            sentences.append(f"the run lists {count(more, 'more way')} of less effect")
        return records, ["two ways fit the line about equally: " + "; ".join(sentences)] if sentences else []
