"""A plan: which trucks drive which routes with what load."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple


class Route(NamedTuple):
    """A shipment's way from origin to destination: link ids in driving order, no node twice."""

    shipment: str
    links: tuple[str, ...]


class Dispatch(NamedTuple):
    """Trucks on one route, and the amount that they carry together."""

    route: Route
    trucks: int
    amount: float


@dataclass(frozen=True)
class Plan:
    """Dispatches that deliver every shipment, and their three objectives.

    Attributes:
        origin: In words, the search that found the plan.
        gap: (value - bound) / value of that search, where it had a bound.
        kept_off: Those of `Scenario.kept_off` that it drives. Only given routes have any. Such a plan is
            none of those that a search considers, so it may beat a proved front, and refutes nothing.
    """

    cost: float
    max_risk: float
    total_risk: float
    dispatches: tuple[Dispatch, ...] = field(repr=False)
    origin: str = field(default="", kw_only=True, compare=False)
    gap: float | None = field(default=None, kw_only=True, compare=False)
    kept_off: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)

    @property
    def values(self) -> tuple[float, float, float]:
        """Cost, max_risk and total_risk."""
        return (self.cost, self.max_risk, self.total_risk)

    @property
    def trucks(self) -> int:
        """The trucks of all dispatches."""
        return sum(dispatch.trucks for dispatch in self.dispatches)


def split_shipments(plan: Plan) -> list[str]:
    """Those with more than one dispatch."""
    dispatches = Counter(dispatch.route.shipment for dispatch in plan.dispatches)
    return [shipment for shipment, number in dispatches.items() if number > 1]
