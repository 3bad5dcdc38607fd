"""The names, lengths and notes among a graph's attributes. Other programs use the same attribute names."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from paretorisk.files.findings import Findings, quoted
from paretorisk.io.descriptions import link_parts, value_fault
from paretorisk.io.layout import LINK_PARTS, NODE_PARTS
from paretorisk.tables.reader import Column
from paretorisk.validation.descriptions import SENTENCES, are_note_kinds, site_fault, text_fault
from paretorisk.wording import count

_Items = Iterable[tuple[str, Mapping[str, Any]]]

_MAPPINGS = ("region_names", "sites", "note_kinds")


def _as_name(value: Any) -> Any:
    """OSMnx lists the names of the streets that it joined."""
    if isinstance(value, list | tuple) and all(isinstance(each, str) for each in value):
        return " / ".join(value)
    return str(value) if type(value) is int else value


def _is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def _attribute(items: _Items, column: Column, noun: str, findings: Findings) -> dict[str, Any]:
    """The sound values of an attribute, by id. One warning tells of all the others."""
    name = column.name
    values, faults = {}, []
    for key, data in items:
        value = _as_name(data.get(name)) if column.kind == "text" else data.get(name)
        if _is_blank(value):
            continue
        if cause := value_fault(column, value):
            faults.append(f"on {quoted(key)} it {cause}")
        else:
            values[key] = value
    if faults:
        findings.doubt(f"the {name!r} of {count(len(faults), noun)} is ignored: {faults[0]}", "graph")
    return values


def descriptions_of(graph: Any, edges: Mapping[str, Mapping[str, Any]], findings: Findings) -> dict[str, Any]:
    """The describing fields of a scenario, from a graph and the attributes of each link."""
    nodes = [(str(node), data) for node, data in graph.nodes(data=True)]
    found = link_parts({each.name: _attribute(edges.items(), each, "edge", findings) for each in LINK_PARTS})
    found |= {part: _attribute(nodes, column, "node", findings) for column, part in NODE_PARTS.items()}
    sites = graph.graph.get("sites")
    if isinstance(sites, Mapping) and not any(site_fault(key, site) for key, site in sites.items()):
        found["sites"] = sites
    if isinstance(names := graph.graph.get("region_names"), Mapping):
        regions = ((str(region), {"name": name}) for region, name in names.items())
        found["region_names"] = _attribute(regions, Column("name", "text"), "region", findings)
    if are_note_kinds(kinds := graph.graph.get("note_kinds")):
        found["note_kinds"] = kinds
    for key in (*_MAPPINGS, "period", *SENTENCES):
        value = graph.graph.get(key)
        if value is None or key in found:
            continue
        texts = value if key in SENTENCES and isinstance(value, list | tuple) else [value]
        if key in _MAPPINGS or any(map(text_fault, texts)):
            findings.doubt(f"its {key!r} is ignored, since it is {quoted(value)}", "graph")
        else:
            found[key] = value
    return found
