"""The result of `pareto_routes`."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RouteChoice:
    """A route, and the three objectives of one truck on it. `nodes` run from origin to destination."""

    cost: float
    max_risk: float
    total_risk: float
    links: tuple[str, ...]
    nodes: tuple[str, ...]
