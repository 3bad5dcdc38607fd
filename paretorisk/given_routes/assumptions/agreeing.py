"""Whether risks that were worked out again are the scenario's own. It needs the extra `geo`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.risk.charges import scaled
from paretorisk.given_routes.assumptions.standard import MismatchError, UnavailableError
from paretorisk.scenario import Scenario

SLACK = 0.01
"""Of a link's risk plus the mean link's. A drawn line is a little shorter than the road, around its bends."""

SAME_RESIDENTS = 1e-3

STEADY = 1.25
"""If the map's small errors can change a link's risk by more than this factor, it does not show its rate."""

NEGLIGIBLE = 1e-3


def require_same_residents(scenario: Scenario, population: Population) -> None:
    """A digest does not cover the files beside a shapefile, which hold its numbers."""
    for region, residents in zip(population.regions, population.residents.tolist(), strict=True):
        known = scenario.populations.get(region, residents)
        if not math.isclose(known, residents, rel_tol=SAME_RESIDENTS, abs_tol=SAME_RESIDENTS):
            raise MismatchError("residents")


def table_of(driven: Scenario, material: str, regions: Sequence[str], basis: str) -> sparse.csr_array:
    """A material's risks in the scenario, links by regions."""
    row_of = {link.id: row for row, link in enumerate(driven.links)}
    column_of = {region: column for column, region in enumerate(regions)}
    values, rows, columns = [], [], []
    for link, region, load_risk, truck_risk, only in driven.risks:
        value, other = (load_risk, truck_risk) if basis == "load" else (truck_risk, load_risk)
        if only not in ("", material) or not (value or other):
            continue
        if other or region not in column_of:
            raise MismatchError("risks")
        values.append(value)
        rows.append(row_of[link])
        columns.append(column_of[region])
    return sparse.csr_array((values, (rows, columns)), shape=(len(row_of), len(regions)), dtype=np.float64)


def _by_link(risks: sparse.csr_array) -> Floats:
    return np.asarray(risks.sum(axis=1))


class Bracket(NamedTuple):
    """Risks at the built radius, and at one that is less and more by as much as the map may stray."""

    low: sparse.csr_array
    built: sparse.csr_array
    high: sparse.csr_array

    def weights_for(self, table: sparse.csr_array) -> Floats:
        """What each link's risks must be multiplied by to add up to the table's."""
        built = _by_link(self.built)
        return np.divide(_by_link(table), built, out=np.zeros(len(built)), where=built > 0)

    def require_agreement(self, table: sparse.csr_array, weights: Floats) -> None:
        """Every risk of the table must lie within the bracket."""
        under, over = scaled(self.low, weights) - table, table - scaled(self.high, weights)
        beyond, own = _by_link(under.maximum(0) + over.maximum(0)), _by_link(table)
        if not (beyond <= SLACK * (own + own.mean())).all():
            raise MismatchError("risks")

    def require_known_weights(self, wider: sparse.csr_array) -> None:
        """A link that reaches next to no one shows no rate, and so must not reach many in `wider`."""
        low, high, risks = _by_link(self.low), _by_link(self.high), _by_link(wider)
        if risks[high >= STEADY * low].sum() > NEGLIGIBLE * risks.sum():
            raise UnavailableError("the accident rates of roads with no one nearby were not recorded")
