"""Who bears a plan's risk, and how unequally."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import NOISE, Floats, Indices
from paretorisk.analysis.keeping import kept_with
from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.scenario import Risk, Scenario

EVERY_MATERIAL = ""


class RiskIndex:
    """A scenario's risks as sparse matrices. Build it once, then ask for any number of plans.

    Attributes:
        regions: The order of every array that it returns.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.regions = scenario.regions
        self._region = {region: i for i, region in enumerate(self.regions)}
        self._link = {link.id: i for i, link in enumerate(scenario.links)}
        self._material = {shipment.id: shipment.material for shipment in scenario.shipments}
        self._links_of: dict[Route, Indices] = {}
        rows: dict[str, list[Risk]] = defaultdict(list)
        for risk in scenario.risks:
            rows[risk.material].append(risk)
        self._matrices = {material: self._matrices_of(risks) for material, risks in rows.items()}

    def _matrices_of(self, risks: Sequence[Risk]) -> tuple[Any, Any]:
        """Regions by links: per truck, and per unit carried."""
        from scipy.sparse import csr_array

        regions = np.array([self._region[risk.region] for risk in risks])
        links = np.array([self._link[risk.link] for risk in risks])
        shape = (len(self.regions), len(self._link))
        per_truck = np.array([risk.truck_risk for risk in risks], dtype=np.float64)
        per_load = np.array([risk.load_risk for risk in risks], dtype=np.float64)
        return csr_array((per_truck, (regions, links)), shape), csr_array((per_load, (regions, links)), shape)

    def _links(self, route: Route) -> Indices:
        links = self._links_of.get(route)
        if links is None:
            links = self._links_of[route] = np.array(
                [self._link[link] for link in route.links], dtype=np.intp
            )
        return links

    def _risks(self, material: str, dispatches: Sequence[Dispatch]) -> Floats:
        routes = [self._links(dispatch.route) for dispatch in dispatches]
        links, lengths = np.concatenate(routes), [len(route) for route in routes]
        trucks = np.bincount(links, np.repeat([d.trucks for d in dispatches], lengths), len(self._link))
        loads = np.bincount(links, np.repeat([d.amount for d in dispatches], lengths), len(self._link))
        per_truck, per_load = self._matrices[material]
        return np.asarray(per_truck @ trucks + per_load @ loads)

    def of(self, plan: Plan) -> Floats:
        """The risk that `plan` puts on each of `regions`."""
        total = np.zeros(len(self.regions))
        groups: dict[str, list[Dispatch]] = defaultdict(list)
        try:
            for dispatch in plan.dispatches:
                for material in {EVERY_MATERIAL, self._material[dispatch.route.shipment]}:
                    groups[material].append(dispatch)
            for material in sorted(groups.keys() & self._matrices.keys()):
                total += self._risks(material, groups[material])
        except KeyError as error:
            raise InputError(
                f"the plan uses {error}, which is no shipment or link of this scenario"
            ) from None
        return total

    def named(self, plan: Plan) -> dict[str, float]:
        """The same by region."""
        return dict(zip(self.regions, self.of(plan).tolist(), strict=True))


def region_risks(scenario: Scenario | StrPath, plan: Plan) -> dict[str, float]:
    """The risk that a plan puts on each region of its scenario, including those that it spares."""
    return kept_with(as_scenario(scenario), RiskIndex).named(plan)


def risk_changes(before: Floats, after: Floats) -> Floats:
    """By how much each region's risk rises. A difference that is only rounding is 0."""
    return np.where(np.abs(after - before) > NOISE * np.maximum(before, after), after - before, 0.0)


def gini(risks: Mapping[str, float] | Iterable[float]) -> float:
    """How unequally regions bear risk: 0 if all bear the same, 1 - 1/n if one of n bears it all.

    It is the mean absolute difference between two regions, over twice the mean. With no risk at all it is 0.

    Args:
        risks: One value per region, as from `region_risks`.
    """
    values = np.sort(np.fromiter(risks.values() if isinstance(risks, Mapping) else risks, dtype=np.float64))
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError("the Gini coefficient needs finite risks, zero or more")
    if not values.any():
        return 0.0
    # Each step between neighbours separates k regions from the other n - k. Equal risks give exactly 0.
    below = np.arange(1, len(values))
    return float(np.diff(values) @ (below * (len(values) - below)) / (len(values) * values.sum()))
