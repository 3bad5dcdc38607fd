"""What makes a scenario valid, whether it was read from a folder or made in memory.

A valid scenario may still be infeasible: that is for `check` and the solver to say.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.values import are_plain_lines, are_plain_points, is_line, is_outline, is_point
from paretorisk.scenario import ALL_MATERIALS, Link, MaterialCost, Risk, Scenario, Shipment
from paretorisk.validation.descriptions import FAULTS, check_descriptions
from paretorisk.validation.fields import Records, Source, are_ids, fleet_fault, id_fault, number_fault
from paretorisk.validation.materials import doubt_materials
from paretorisk.wording import count

MAX_TRUCKS = 10**9
"""A shipment that needs more trucks has its amount and its capacity in different units."""

_TABLES = {"links": Link, "risks": Risk, "shipments": Shipment, "material_costs": MaterialCost}
_MAPS = ("units", "coordinates", "shapes", "outlines", "populations")


def inspect_scenario(
    scenario: Scenario, findings: Findings, sources: Mapping[str, Source] | None = None
) -> None:
    """Note everything that is wrong or doubtful. `sources` names the file behind each attribute."""
    where = {part: Source(part) for part in (*_TABLES, *_MAPS, "settings")} | dict(sources or {})
    if sources is None and not _well_formed(scenario, findings):
        return
    links, risks, shipments, costs = (
        Records(getattr(scenario, part), kind, where[part], findings) for part, kind in _TABLES.items()
    )
    _check_settings(scenario, where["settings"].name, findings)
    _check_links(links)
    _check_shipments(shipments)
    _check_risks_and_costs(risks, costs)
    for table, noun in ((links, "link"), (shipments, "shipment")):
        if table.source.complete and not table:
            findings.error(f"is empty: a scenario needs at least one {noun}", table.source.name)
    if risks.source.complete and not risks:
        findings.doubt("has no rows, so every plan is free of risk", risks.source.name)
    if links.source.complete and links:
        nodes, link_ids = {*links["source"], *links["target"]}, set(links["id"])
        for table, field in ((shipments, "origin"), (shipments, "destination")):
            _check_known(table, field, nodes, f"is an unknown node: no link in {_short(links)} touches it")
        for table in (risks, costs):
            _check_known(table, "link", link_ids, f"is unknown: {_short(links)} has no such id")
    if shipments.source.complete and shipments:
        doubt_materials(links, risks, costs, shipments)
    _check_maps(scenario, where, findings, from_files=sources is not None)
    _check_coverage(scenario, links, risks, where, findings)
    if sources is None:
        check_descriptions(scenario, findings)


def _short(table: Records) -> str:
    return re.split(r"[/\\]", table.source.name)[-1]


def _well_formed(scenario: Scenario, findings: Findings) -> bool:
    """Whether the parts have the types that the other checks rely on."""
    for part, kind in _TABLES.items():
        records = getattr(scenario, part)
        for row, record in enumerate(records if set(map(type, records)) - {kind} else (), 1):
            if not isinstance(record, kind):
                findings.error(f"must be a {kind.__name__}, not {quoted(record)}", part, row, kind="types")
    for part in (*_MAPS, *FAULTS):
        if not isinstance(getattr(scenario, part), Mapping):
            findings.error(f"must be a mapping, not {quoted(getattr(scenario, part))}", part)
    return not findings.errors


def _check_settings(scenario: Scenario, file: str, findings: Findings) -> None:
    if scenario.loading not in ("split", "equal"):
        findings.error(f'loading must be "split" or "equal", not {quoted(scenario.loading)}', file)
    texts = {"name": scenario.name, "crs": "" if scenario.crs is None else scenario.crs}
    for name, value in (texts | {f"the unit of {key}": unit for key, unit in scenario.units.items()}).items():
        if not isinstance(value, str):
            findings.error(f"{name} must be text, not {quoted(value)}", file)


def _material_fault(material: Any) -> str | None:
    if material == ALL_MATERIALS or "|" in material:
        return (
            f"{quoted(material)} cannot be a material's name: closed_to gives '*' and '|' their own meaning"
        )
    return None


def _closure_fault(materials: object) -> str | None:
    if not isinstance(materials, frozenset | set | tuple | list):
        return f"must be a set of materials, not {quoted(materials)}"
    faults = (id_fault(each) or _material_fault(each) for each in materials if each != ALL_MATERIALS)
    return next(filter(None, faults), None)


def _check_links(links: Records) -> None:
    links.check_ids("id", "source", "target")
    links.check_unique("id")
    links.check_numbers("truck_cost", "load_cost")
    if links.source.rows is None and set(map(type, links["two_way"])) != {bool}:
        links.check_each(
            "two_way", lambda v: None if v in (True, False) else f"must be a bool, not {quoted(v)}"
        )
    if links.source.rows is None:
        links.check_each("closed_to", lambda v: None if v == frozenset() else _closure_fault(v))


def _check_shipments(shipments: Records) -> None:
    shipments.check_ids("id", "origin", "destination")
    shipments.check_ids("material", blank=True)
    shipments.check_each("material", lambda material: material and _material_fault(material))
    shipments.check_unique("id")
    shipments.check_numbers("amount", "capacity", zero=False)
    shipments.check_each("max_trucks", fleet_fault)
    columns = (shipments[field] for field in ("origin", "destination", "amount", "capacity"))
    for index, (origin, destination, amount, capacity) in enumerate(zip(*columns, strict=True)):
        if origin is not None and origin == destination:
            shipments.error(
                index, f"origin and destination are the same node, {quoted(origin)}", "destination"
            )
        if amount and capacity and amount > MAX_TRUCKS * capacity:
            cause = (
                f"needs more than the limit of {MAX_TRUCKS:,} trucks; are amount and capacity in one unit?"
            )
            shipments.error(index, cause, "amount")


def _check_risks_and_costs(risks: Records, costs: Records) -> None:
    risks.check_ids("link", "region")
    risks.check_ids("material", blank=True)
    risks.check_numbers("load_risk", "truck_risk")
    costs.check_ids("link", "material")
    costs.check_numbers("truck_cost", "load_cost")
    pairs = [None if None in pair else pair for pair in zip(costs["link"], costs["material"], strict=True)]
    for index, first in costs.repeats(pairs):
        costs.error(index, f"duplicate costs: row {first} has the same link and material", "duplicates")


def _loosely(name: str) -> str:
    """What is left of an id when the changes that typing and spreadsheets make are undone."""
    return re.sub(r"[\s,.'_-]", "", name.casefold()).lstrip("0")


def _check_known(table: Records, field: str, known: Collection[str | None], cause: str) -> None:
    unknown = set(table[field]).difference(known, [None])
    if not unknown:
        return
    alike = {_loosely(name): name for name in sorted(filter(None, known))}
    hints = {}
    for name in unknown:
        close = alike.get(_loosely(name))
        zeros = close is not None and close.lstrip("0") == name.lstrip("0")
        why = " Ids are text, so leading zeros count, and spreadsheets tend to drop them" if zeros else ""
        hints[name] = f"; did you mean {quoted(close)}?{why}" if close else ""
    for index, name in enumerate(table[field]):
        if name in unknown:
            table.error(index, f"{field} {quoted(name)} {cause}{hints[name]}", field)


def _check_maps(
    scenario: Scenario, where: Mapping[str, Source], findings: Findings, from_files: bool
) -> None:
    """The readers of the files have made these checks already, with rows and feature numbers."""
    faults: dict[str, Callable[[Any], str | None]] = {
        "coordinates": lambda v: None if is_point(v) and len(v) == 2 else "must be a finite x and y",
        "shapes": lambda v: None if is_line(v) and {*map(len, v)} == {2} else "must be two or more (x, y)",
        "outlines": lambda v: None if is_outline(v) else "must be a GeoJSON geometry",
        "populations": number_fault,
    }
    proofs = {"coordinates": are_plain_points, "shapes": are_plain_lines}
    for part, fault in () if from_files else faults.items():
        entries = getattr(scenario, part)
        if part in proofs and are_ids(entries) and proofs[part](entries.values()):
            continue
        for key, value in entries.items():
            if cause := id_fault(key):
                findings.error(f"a key {cause}", where[part].name, kind="keys")
            elif cause := fault(value):
                findings.error(f"the value for {quoted(key)} {cause}", where[part].name, kind="values")


def _examples(names: Iterable[str | None]) -> str:
    return ", ".join(map(quoted, sorted(map(str, names))[:3]))


def _check_coverage(
    scenario: Scenario, links: Records, risks: Records, where: Mapping[str, Source], findings: Findings
) -> None:
    """Gaps in what maps are drawn from change no plan, but often betray a mistyped id."""
    if scenario.coordinates and where["coordinates"].complete:
        unplaced = {*links["source"], *links["target"]}.difference(scenario.coordinates, [None])
        if unplaced:
            cause = f"has no position for {count(len(unplaced), 'node')} of the links: {_examples(unplaced)}"
            findings.doubt(cause, where["coordinates"].name)
    if scenario.shapes and links.source.complete and (strays := set(scenario.shapes).difference(links["id"])):
        cause = f"has shapes for {count(len(strays), 'unknown link')}: {_examples(strays)}"
        findings.doubt(cause, where["shapes"].name)
    if scenario.outlines and (bare := set(risks["region"]).difference(scenario.outlines, [None])):
        cause = f"has no outline for {count(len(bare), 'region')} at risk: {_examples(bare)}"
        findings.doubt(cause, where["outlines"].name)
