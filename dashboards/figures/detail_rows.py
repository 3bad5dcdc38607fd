"""The tables of a plan's directions and of its regions. A row's `go` is the address that it opens."""

from paretorisk.analysis.baselines import Changes
from paretorisk.analysis.directions import directions
from paretorisk.analysis.road_use import RoadMeter
from paretorisk.dashboards.figures.map_data import Sides
from paretorisk.dashboards.figures.table_rows import WRAPPED, Row, column
from paretorisk.plan import Plan
from paretorisk.scenario import Scenario
from paretorisk.wording import count, kilometres, number

_SPANNING = {"colSpan": {"function": "params.data.step || params.data.heading ? 1 : 3"}}
"""A row that is only words takes the columns to its right too."""


def finding(kind: str, name: str) -> dict[str, str | None]:
    """The change of address that finds a "road" or a "region" on the map."""
    return {"road": None, "region": None, kind: name, "around": f"{kind}:{name}", "detail": None}


def directions_table(plan: Plan, scenario: Scenario, shipment: str | None) -> tuple[list[Row], list[Row]]:
    """For each route: two heading rows, its streets with their notes, its kinds of road and its sites."""
    rows, meter = list[Row](), RoadMeter(scenario)
    for way in directions(scenario, plan):
        if shipment not in (None, way.shipment):
            continue
        go = {"shipment": way.shipment, "detail": None}
        ends = f"{way.origin} → {way.destination} · {count(way.dispatch.trucks, 'truck')}"
        rows.append({"street": way.label, "km": kilometres(way.km), "heading": True, "go": go})
        rows.append({"street": ends, "subheading": True, "go": go})
        for step, each in enumerate(way.stretches, 1):
            found = {"go": go | finding("road", each.links[len(each.links) // 2])}
            kinds = each.road_class.replace("|", ", ")
            rows.append(
                {"step": step, "street": each.instruction, "km": kilometres(each.km), "kind": kinds} | found
            )
            if each.notes:
                rows.append({"street": f"Not applied: {each.notes}", "doubt": True} | found)
        if roads := meter.of_route(way.dispatch.route.links):
            rows.append({"street": f"Roads: {roads.text}.", "remark": True, "go": go})
        rows += [
            {"street": site.text, "remark": True, "doubt": bool(site.notes), "go": go} for site in way.sites
        ]
    columns = [
        column("step", "Step", 0.1),
        column("street", "Street" if scenario.link_names else "Link", 6, numeric=False) | WRAPPED | _SPANNING,
        *([column("kind", "Class", 2.5, numeric=False) | WRAPPED] if scenario.road_classes else []),
        *([column("km", "km")] if scenario.lengths else []),
    ]
    return [each | {"sortable": False} for each in columns], rows


def regions_table(changes: Changes, sides: Sides) -> tuple[list[Row], list[Row]]:
    """The regions that bear risk before or after, those that lose most first."""
    listed = sorted((r for r in changes.regions if r.before or r.after), key=lambda r: (-r.change, -r.after))
    rows = [
        {"name": each.name, "residents": each.residents, "go": finding("region", each.region)}
        | {"residents_text": "" if each.residents is None else f"{each.residents:,.0f}"}
        | {field: getattr(each, field) for field in ("before", "after", "change")}
        | {"before_text": number(each.before, 4), "after_text": number(each.after, 4)}
        | {"change_text": "+" * (each.change > 0) + number(each.change, 4)}
        for each in listed
    ]
    counted = any(each.residents is not None for each in listed)
    return [
        column("name", "Region", 2, numeric=False) | WRAPPED,
        *([column("residents", "Residents", rounded=True)] if counted else []),
        *(
            column(field, f"Risk\nin {side}", 1.1, rounded=True)
            for field, side in zip(("before", "after"), sides, strict=True)
        ),
        column("change", "Change", 1.1, rounded=True),
    ], rows
