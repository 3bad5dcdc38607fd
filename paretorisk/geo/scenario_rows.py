"""From arrays of charges to the rows of a scenario's tables."""

from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from paretorisk.geo.common.options import RiskBasis
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.roads import Objects, RoadLinks, objects
from paretorisk.geo.risk.charges import Charges
from paretorisk.geo.risk.exposure import require_few_rows
from paretorisk.geo.sites.shipments import Order
from paretorisk.scenario import NOTE_SEPARATOR, Link, MaterialCost, Risk, Shipment
from paretorisk.what_ifs.naming import junction_of

DIGITS = 7
"""Significant digits that are written. The inputs have fewer, and people read these tables."""

_POWERS = np.array([float(10**exponent) for exponent in range(23)])
"""The powers of ten that a float holds exactly. Dividing by one gives the float nearest to a decimal."""

_record: Any = tuple.__new__
"""Makes a named tuple without running its constructor in Python, which takes three times as long."""


def rounded(values: Floats) -> list[float]:
    """The values to `DIGITS` significant digits."""
    if not values.any():
        return [0.0] * len(values)
    with np.errstate(all="ignore"):
        decimals = (
            DIGITS - 1 - np.floor(np.log10(np.abs(values), out=np.zeros(len(values)), where=values != 0))
        )
    usual = (decimals >= 0) & (decimals < len(_POWERS))
    scale = _POWERS[np.where(usual, decimals, 0).astype(np.int64)]
    near = np.rint(values * scale) / scale
    near[~usual] = [float(f"{value:.{DIGITS}g}") for value in values[~usual].tolist()]
    result: list[float] = near.tolist()
    return result


def link_rows(roads: RoadLinks, charges: Mapping[str, Charges]) -> tuple[list[Link], list[MaterialCost]]:
    """Links with the first material's costs, and the costs of the others where they differ."""
    (_, base), *others = charges.items()
    ends = (roads.ids.tolist(), roads.sources.tolist(), roads.targets.tolist())
    rest = (rounded(base.truck_cost), rounded(base.load_cost), roads.two_way.tolist(), roads.closed_to)
    links = list(map(_record, repeat(Link), zip(*ends, *rest, strict=True)))
    own = []
    for material, each in others:
        differs = (each.truck_cost != base.truck_cost) | (each.load_cost != base.load_cost)
        costs = zip(
            roads.ids[differs],
            rounded(each.truck_cost[differs]),
            rounded(each.load_cost[differs]),
            strict=True,
        )
        own += [MaterialCost(link, material, truck, load) for link, truck, load in costs]
    return links, own


def _note(doubt: str) -> str:
    """On one line, and without the mark that parts the notes."""
    return " ".join("".join(c if c.isprintable() else " " for c in doubt.replace("|", "/")).split())


def link_labels(roads: RoadLinks) -> dict[str, Any]:
    """The parts of a scenario that describe its links and their junctions."""

    def by_link(texts: Objects) -> dict[str, str]:
        return dict(zip(roads.ids[texts != ""], texts[texts != ""], strict=True))

    notes = {rules: NOTE_SEPARATOR.join(sorted(map(_note, rules.doubts))) for rules in set(roads.rules)}
    arms = ((node, roads.arms.get(node) or roads.arms.get(junction_of(node))) for node in roads.nodes.ids)
    measured = np.isfinite(roads.km) & roads.in_km
    return {
        "link_names": by_link(roads.names),
        "road_classes": by_link(roads.classes),
        "minor_links": frozenset(roads.ids[roads.is_minor]),
        "link_notes": by_link(objects(map(notes.get, roads.rules))),
        "road_numbers": by_link(objects(each.number for each in roads.signposts)),
        "other_names": by_link(objects(each.other_names for each in roads.signposts)),
        "signed_to": by_link(objects(each.signed_to for each in roads.signposts)),
        "roundabouts": frozenset(roads.ids[roads.is_ring]),
        "arms": {node: text for node, text in arms if text},
        "lengths": dict(zip(roads.ids[measured], rounded(roads.km[measured]), strict=True)),
    }


def site_names(orders: Sequence[Order], shipments: Sequence[Shipment]) -> dict[str, str]:
    """What the table calls the sites at each node. Beside coordinates, a name that is no node is a label."""
    names: dict[str, dict[str, None]] = {}
    for order, shipment in zip(orders, shipments, strict=True):
        for site, node in zip(order.sites, (shipment.origin, shipment.destination), strict=True):
            is_label = site.position is not None and site.name != node.partition("~")[0]
            if name := site.label or (site.name if is_label else ""):
                names.setdefault(node, {})[name] = None
    return {node: " / ".join(each) for node, each in names.items()}


def alike(charges: Mapping[str, Charges]) -> bool:
    """Whether all materials have the same risks."""
    first, *others = charges.values()
    return not any((first.risk - other.risk).count_nonzero() for other in others)


def risk_rows(
    roads: RoadLinks, regions: Sequence[str], charges: Mapping[str, Charges], basis: RiskBasis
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
        values, zeros = rounded(cells.data[real]), repeat(0.0)
        load, truck = (values, zeros) if basis == "load" else (zeros, values)
        links, named = roads.ids[cells.row[real]].tolist(), names[cells.col[real]].tolist()
        rows += map(_record, repeat(Risk), zip(links, named, load, truck, repeat(material)))
    return rows
