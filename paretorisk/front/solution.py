"""A plan in the core's terms."""

from dataclasses import dataclass

from paretorisk.front.goal import Triple
from paretorisk.paths.arrays import Floats
from paretorisk.paths.network import RouteKey


@dataclass(frozen=True, eq=False)
class Solution:
    """Trucks and amounts by route, with the objectives as summed from them.

    Attributes:
        over_caps: Whether it breaks a region's cap, and so is no feasible plan.
        strictly_capped: Whether it meets every cap without the slack that plans are allowed.
    """

    values: Triple
    routes: tuple[RouteKey, ...]
    trucks: Floats
    amounts: Floats
    over_caps: bool = False
    strictly_capped: bool = True
