"""The rows and columns of the two sortable tables: plans, and dispatches."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from paretorisk.analysis.baselines import beating
from paretorisk.analysis.directions import directions, distinctions, node_name
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.style import title_of, with_unit
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan, Route
from paretorisk.scenario import Scenario
from paretorisk.wording import kilometres, number

Row = dict[str, Any]
"""A number that is shown rounded has its text beside it, under the field's name with "_text" added."""

BASELINE_ROW = "baseline"

WRAPPED = {"wrapText": True, "autoHeight": True}

CELL, NARROW_CELL = (22, 8), (12, 7.3)
"""Pixels for a cell's padding and for each letter, in the widest of the page's fonts; and on a phone."""

LONGEST_PIECE = 20
"""Letters. A longer word is broken, and a longer note has a tooltip."""

DIGITS = 5
"""The significant digits of the least value in a column of the table of plans."""

AMOUNT_NOISE = 1e-9
"""Loads that differ by less than this share are the same but for rounding."""


def column(field: str, header: str, flex: float = 1, *, numeric: bool = True, rounded: bool = False) -> Row:
    """A column's definition, as the grid takes it."""
    made: Row = {"field": field, "headerName": header, "headerTooltip": header, "flex": flex}
    if numeric:
        made["type"] = "rightAligned"
    if rounded:
        made["valueFormatter"] = {"function": f"params.data.{field}_text"}
    return made


def fitted(columns: list[Row], rows: list[Row], *, narrow: bool) -> list[Row]:
    """The columns, each wide enough to cut no figure or word short. A narrow table scrolls instead."""
    padding, letter = NARROW_CELL if narrow else CELL

    def width(each: Row) -> int:
        field = each["field"]
        texts = {str(row.get(f"{field}_text", row.get(field) or "")) for row in rows}
        pieces = " ".join(texts).split() if each.get("wrapText") else texts
        letters = max(map(len, [*pieces, *each["headerName"].split()]))
        return math.ceil(padding + letter * min(letters, LONGEST_PIECE))

    return [each | {"minWidth": width(each)} for each in columns]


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


def plan_columns(front: ShownFront, sort: str) -> list[Row]:
    """The columns of the table of plans. `sort` is a field, with a minus before it for largest first."""
    columns = [
        column("number", "Plan", 0.6) | {"valueFormatter": {"function": "params.value || '◆'"}},
        *(
            column(
                name,
                title_of(name, front.units).replace(" (", "\n(", 1),
                {"cost": 1.0, "max_risk": 1.7, "total_risk": 1.35}[name],
                rounded=True,
            )
            | {"wrapHeaderText": True, "autoHeaderHeight": True}
            for name in OBJECTIVES
        ),
        column("trucks", "Trucks", 0.7),
        column("note", "Note", 1.75, numeric=False) | {"tooltipField": "note"},
    ]
    way = "desc" if sort.startswith("-") else "asc"
    return [each | {"sort": way if each["field"] == sort.lstrip("-") else None} for each in columns]


def plan_rows(front: ShownFront, limits: Mapping[str, float], baseline: Plan | None = None) -> list[Row]:
    """One row per plan, including those beyond the limits, below one for the baseline."""
    inside = front.within(limits).tolist()
    plans = [*front.run.plans, *([baseline] if baseline else [])]
    texts = {
        f"{name}_text": _aligned([plan.values[i] for plan in plans]) for i, name in enumerate(OBJECTIVES)
    }
    beats = set(beating(front.run, baseline)) if baseline else set()
    heads: list[Row] = [
        {"key": front.keys[i], "number": i + 1, "excluded": not inside[i]}
        | {
            "note": ", ".join(
                ["Beats the baseline"] * (i in beats) + front.labels_of(i) + ["Excluded"] * (not inside[i])
            )
        }
        for i in range(len(front))
    ]
    heads.append({"key": BASELINE_ROW, "number": None, "heading": True, "note": "Baseline"})
    rows = [
        heads[i]
        | {"trucks": plan.trucks}
        | dict(zip(OBJECTIVES, plan.values, strict=True))
        | {field: cells[i] for field, cells in texts.items()}
        for i, plan in enumerate(plans)
    ]
    return rows[len(front) :] + rows[: len(front)]


_ROUTE_COLUMNS = [
    column("shipment", "Shipment", 1.5, numeric=False) | WRAPPED,
    column("ends", "From → to", 2.2, numeric=False) | WRAPPED,
    column("links", "Links", 0.8) | {"tooltipField": "course"},
]

LISTED_LINKS = 40
"""A tooltip names no more of a route's links than this. The exports have them all."""


def _route_cells(route: Route, ends: Mapping[str, str]) -> Row:
    course = " ".join(route.links[:LISTED_LINKS]) + (" …" if len(route.links) > LISTED_LINKS else "")
    return {"shipment": route.shipment, "ends": ends.get(route.shipment, ""), "links": len(route.links)} | {
        "course": course
    }


def _ends(scenario: Scenario | None) -> dict[str, str]:
    if scenario is None:
        return {}
    return {
        each.id: " → ".join(node_name(scenario, node) for node in each[1:3]) for each in scenario.shipments
    }


def dispatch_table(plan: Plan, scenario: Scenario | None, unit: str) -> tuple[list[Row], list[Row]]:
    """The columns and rows of a plan's dispatches. Without the scenario, their ends are not known."""
    ends = _ends(scenario)
    rows = [
        _route_cells(route, ends) | {"trucks": trucks} | _rounded(amount=amount)
        for route, trucks, amount in plan.dispatches
    ]
    for row, way in zip(rows, directions(scenario, plan) if scenario else (), strict=False):
        via = f"{way.number} of {way.routes}" + (way.via and f", via {way.via}")
        row |= {"route": via * (way.routes > 1), "km": way.km, "km_text": kilometres(way.km)}
    shipment, from_to, links = _ROUTE_COLUMNS
    route = column("route", "Route", 1.8, numeric=False) | WRAPPED
    columns = [
        shipment,
        *([route] if any(row.get("route") for row in rows) else []),
        *([from_to] if ends else []),
        column("km", "km", 0.6, rounded=True) if scenario and scenario.lengths else links,
        column("trucks", "Trucks", 0.6),
        column("amount", with_unit("Amount", unit).replace(" (", "\n(", 1), 1.1, rounded=True),
    ]
    return columns, rows


def _vias(scenario: Scenario, routes: list[Route]) -> dict[Route, str]:
    """The street that sets each route apart from the others of its shipment."""
    groups: dict[str, list[Route]] = defaultdict(list)
    for route in routes:
        groups[route.shipment].append(route)
    return {
        route: via
        for group in groups.values()
        for route, via in zip(group, distinctions(scenario, [each.links for each in group]), strict=True)
    }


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
    ends, rows, vias = _ends(scenario), [], _vias(scenario, routes) if scenario else {}
    for route in sorted(routes, key=lambda route: order[route.shipment]):
        a, b = (side.get(route, 0.0) for side in amounts)
        if trucks[0][route] != trucks[1][route] or abs(a - b) > AMOUNT_NOISE * a:
            counts = {"trucks_a": trucks[0][route], "trucks_b": trucks[1][route]}
            rows.append(
                _route_cells(route, ends)
                | counts
                | _rounded(amount_a=a, amount_b=b)
                | {"via": vias.get(route, "")}
            )
    columns = [
        *(each for each in _ROUTE_COLUMNS if each["field"] != "ends"),
        *([column("via", "Via", 1.8, numeric=False) | WRAPPED] if any(vias.values()) else []),
        *(column(f"trucks_{pin}", f"Trucks {pin.upper()}") for pin in "ab"),
        *(column(f"amount_{pin}", f"Amount {pin.upper()}", 1.1, rounded=True) for pin in "ab"),
    ]
    return columns, rows
