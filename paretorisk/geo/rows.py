"""From arrays of charges to the rows of a scenario's tables."""

from collections.abc import Mapping, Sequence

import numpy as np

from paretorisk.geo.exposure import require_few_rows
from paretorisk.geo.projection import Floats
from paretorisk.geo.risks import Charges
from paretorisk.geo.roads import Roads, objects
from paretorisk.geo.settings import RiskBasis
from paretorisk.scenario import Link, MaterialCost, Risk

DIGITS = 7
"""Significant digits that are written. The inputs have fewer, and people read these tables."""


def _rounded(values: Floats) -> list[float]:
    return list(map(float, map(f"%.{DIGITS}g".__mod__, values.tolist())))


def link_rows(roads: Roads, charges: Mapping[str, Charges]) -> tuple[list[Link], list[MaterialCost]]:
    """Links with the first material's costs, and the costs of the others where they differ."""
    (_, base), *others = charges.items()
    ends = (roads.ids, roads.sources, roads.targets)
    links = list(
        map(
            Link,
            *ends,
            _rounded(base.truck_cost),
            _rounded(base.load_cost),
            roads.two_way.tolist(),
            roads.closed_to,
        )
    )
    own = []
    for material, each in others:
        differs = (each.truck_cost != base.truck_cost) | (each.load_cost != base.load_cost)
        costs = zip(
            roads.ids[differs],
            _rounded(each.truck_cost[differs]),
            _rounded(each.load_cost[differs]),
            strict=True,
        )
        own += [MaterialCost(link, material, truck, load) for link, truck, load in costs]
    return links, own


def alike(charges: Mapping[str, Charges]) -> bool:
    """Whether all materials have the same risks."""
    first, *others = charges.values()
    return not any((first.risk - other.risk).count_nonzero() for other in others)


def risk_rows(
    roads: Roads, regions: Sequence[str], charges: Mapping[str, Charges], basis: RiskBasis
) -> list[Risk]:
    """Rows for each material, or one set for all of them if they are alike."""
    tables = {material: each.risk for material, each in charges.items()}
    if alike(charges):
        tables = {"": next(iter(tables.values()))}
    require_few_rows(sum(table.nnz for table in tables.values()))
    names, rows = objects(regions), list[Risk]()
    for material, table in tables.items():
        cells = table.sorted_indices().tocoo()
        real = cells.data > 0
        values, zeros = _rounded(cells.data[real]), [0.0] * int(np.count_nonzero(real))
        load, truck = (values, zeros) if basis == "load" else (zeros, values)
        rows += map(
            Risk, roads.ids[cells.row[real]], names[cells.col[real]], load, truck, [material] * len(values)
        )
    return rows
