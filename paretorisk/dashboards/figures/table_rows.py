"""The rows and columns of the two sortable tables: plans, and dispatches."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from paretorisk.dashboards.figures.front_data import Front
from paretorisk.dashboards.figures.style import title_of, with_unit
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan, Route
from paretorisk.scenario import Scenario
from paretorisk.wording import number

Row = dict[str, Any]
"""A number that is shown rounded has its text beside it, under the field's name with "_text" added."""

DIGITS = 5
"""The significant digits of the least value in a column of the table of plans."""

AMOUNT_NOISE = 1e-9
"""Loads that differ by less than this share are the same but for rounding."""


def _column(field: str, header: str, flex: float = 1, *, numeric: bool = True, rounded: bool = False) -> Row:
    column: Row = {
        "field": field,
        "headerName": header,
        "headerTooltip": header,
        "flex": flex,
        "minWidth": 64,
    }
    if numeric:
        column["type"] = "rightAligned"
    if rounded:
        column["valueFormatter"] = {"function": f"params.data.{field}_text"}
    return column


def _rounded(**values: float) -> Row:
    return values | {f"{field}_text": number(value) for field, value in values.items()}


def _aligned(values: list[float]) -> list[str]:
    """A column with the same decimals throughout, so that sizes compare at a glance, where that is short."""
    positive = [value for value in values if value > 0]
    if not positive or min(positive) < max(1e-4, max(positive) / 1e3) or max(positive) >= 1e12:
        return list(map(number, values))
    decimals = max(DIGITS - 1 - math.floor(math.log10(min(positive))), 0)
    while decimals and all(round(value, decimals - 1) == round(value, decimals) for value in positive):
        decimals -= 1
    return [f"{value:,.{decimals}f}" for value in values]


def plan_columns(front: Front, sort: str) -> list[Row]:
    """The columns of the table of plans. `sort` is a field, with a minus before it for largest first."""
    columns = [
        _column("number", "Plan", 0.6),
        *(
            _column(
                name,
                title_of(name, front.units).replace(" (", "\n(", 1),
                {"cost": 1.0, "max_risk": 1.7, "total_risk": 1.35}[name],
                rounded=True,
            )
            | {"wrapHeaderText": True, "autoHeaderHeight": True}
            for name in OBJECTIVES
        ),
        _column("trucks", "Trucks", 0.7),
        _column("note", "Note", 1.75, numeric=False) | {"tooltipField": "note"},
    ]
    way = "desc" if sort.startswith("-") else "asc"
    return [column | {"sort": way if column["field"] == sort.lstrip("-") else None} for column in columns]


def plan_rows(front: Front, limits: Mapping[str, float]) -> list[Row]:
    """One row per plan, including those beyond the limits."""
    inside = front.within(limits).tolist()
    texts = {f"{name}_text": _aligned(front.column(name).tolist()) for name in OBJECTIVES}
    return [
        {"key": front.keys[i], "number": i + 1, "trucks": plan.trucks, "excluded": not inside[i]}
        | dict(zip(OBJECTIVES, plan.values, strict=True))
        | {field: column[i] for field, column in texts.items()}
        | {"note": ", ".join(front.labels_of(i) + ([] if inside[i] else ["Excluded"]))}
        for i, plan in enumerate(front.run.plans)
    ]


_ROUTE_COLUMNS = [
    _column("shipment", "Shipment", 1.1, numeric=False),
    _column("ends", "From → to", 1.6, numeric=False),
    _column("links", "Links", 0.8) | {"tooltipField": "course"},
]

LISTED_LINKS = 40
"""A tooltip names no more of a route's links than this. The exports have them all."""


def _route_cells(route: Route, ends: Mapping[str, str]) -> Row:
    course = " ".join(route.links[:LISTED_LINKS]) + (" …" if len(route.links) > LISTED_LINKS else "")
    return {"shipment": route.shipment, "ends": ends.get(route.shipment, ""), "links": len(route.links)} | {
        "course": course
    }


def _ends(scenario: Scenario | None) -> dict[str, str]:
    return {each.id: f"{each.origin} → {each.destination}" for each in scenario.shipments} if scenario else {}


def dispatch_table(plan: Plan, scenario: Scenario | None, unit: str) -> tuple[list[Row], list[Row]]:
    """The columns and rows of a plan's dispatches. Without the scenario, their ends are not known."""
    ends = _ends(scenario)
    columns = [
        *(column for column in _ROUTE_COLUMNS if ends or column["field"] != "ends"),
        _column("trucks", "Trucks", 0.9),
        _column("amount", with_unit("Amount", unit), 1.2, rounded=True),
    ]
    return columns, [
        _route_cells(route, ends) | {"trucks": trucks} | _rounded(amount=amount)
        for route, trucks, amount in plan.dispatches
    ]


def change_table(first: Plan, second: Plan, scenario: Scenario | None) -> tuple[list[Row], list[Row]]:
    """The same for the routes whose trucks or loads differ between two plans, shipment by shipment."""
    trucks: list[Counter[Route]] = [Counter(), Counter()]
    amounts: list[dict[Route, float]] = [{}, {}]
    for side, plan in enumerate((first, second)):
        for dispatch in plan.dispatches:
            trucks[side][dispatch.route] += dispatch.trucks
            amounts[side][dispatch.route] = amounts[side].get(dispatch.route, 0) + dispatch.amount
    routes = list(amounts[0] | amounts[1])
    order = {name: i for i, name in enumerate(dict.fromkeys(route.shipment for route in routes))}
    ends, rows = _ends(scenario), []
    for route in sorted(routes, key=lambda route: order[route.shipment]):
        a, b = (side.get(route, 0.0) for side in amounts)
        if trucks[0][route] != trucks[1][route] or abs(a - b) > AMOUNT_NOISE * a:
            counts = {"trucks_a": trucks[0][route], "trucks_b": trucks[1][route]}
            rows.append(_route_cells(route, ends) | counts | _rounded(amount_a=a, amount_b=b))
    columns = [
        *(column for column in _ROUTE_COLUMNS if column["field"] != "ends"),
        *(_column(f"trucks_{pin}", f"Trucks {pin.upper()}") for pin in "ab"),
        *(_column(f"amount_{pin}", f"Amount {pin.upper()}", 1.1, rounded=True) for pin in "ab"),
    ]
    return columns, rows
