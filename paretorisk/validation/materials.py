"""Doubts about materials. A misspelt one would lose its closures, risks or costs without a sign."""

import re
from collections.abc import Collection, Sequence

from paretorisk.files.findings import quoted, suggestion
from paretorisk.scenario import ALL_MATERIALS
from paretorisk.validation.fields import Records
from paretorisk.wording import count

_MAX_NAMED = 10
"""Materials that are named for one cause. The rest are counted."""


def doubt_materials(links: Records, risks: Records, costs: Records, shipments: Records) -> None:
    """Note materials that no shipment carries, and shipped ones that seem to have lost their risk."""
    shipped, risky = _first_rows(shipments["material"]), _first_rows(risks["material"])
    closed: dict[str, int] = {}
    for index, materials in enumerate(links["closed_to"]):
        for material in sorted(materials) if materials else ():
            closed.setdefault(material, index)
    closed.pop(ALL_MATERIALS, None)
    _doubt_unused(links, closed, shipped, "closure")
    _doubt_unused(risks, risky, shipped, "risk")
    _doubt_unused(costs, _first_rows(costs["material"]), shipped, "cost")

    spellings: dict[str, str] = {}
    for material, index in shipped.items():
        if (other := spellings.setdefault(material.casefold(), material)) != material:
            shipments.doubt(index, f"{quoted(material)} and {quoted(other)} are read as different materials")
    riskless = (
        [material for material in shipped if material not in risky] if risky and "" not in risky else []
    )
    for material in riskless[:_MAX_NAMED]:
        what = quoted(material) if material else "a shipment without a material"
        hint = suggestion(material, risky)
        shipments.doubt(shipped[material], f"no risk row applies to {what}, so it travels free of risk{hint}")


def _first_rows(materials: Sequence[str | None]) -> dict[str, int]:
    first = dict(zip(reversed(materials), range(len(materials) - 1, -1, -1), strict=True))
    return {name: first[name] for name in sorted(first, key=first.__getitem__) if name is not None}


def _doubt_unused(table: Records, named: dict[str, int], shipped: Collection[str], noun: str) -> None:
    unused = [material for material in named if material and material not in shipped]
    for material in unused[:_MAX_NAMED]:
        cause = f"no shipment carries {quoted(material)}, so its {noun} has no effect"
        table.doubt(named[material], cause + _hint(material, shipped))
    if rest := unused[_MAX_NAMED:]:
        table.doubt(named[rest[0]], f"no shipment carries {count(len(rest), 'more material')} from here on")


def _hint(material: str, shipped: Collection[str]) -> str:
    if material == ALL_MATERIALS:
        return "; in a risk row, a blank material means all"
    if material.casefold() == "all":
        return "; all materials are '*' in closed_to, and a blank in a risk row"
    if set(re.split(r"\s*[,;/ ]\s*", material)) <= set(shipped):
        return "; closed_to joins materials with '|', and other tables take one to a row"
    same = any(material.casefold() == other.casefold() for other in shipped)
    return suggestion(material, shipped) + (" Upper and lower case differ" if same else "")
