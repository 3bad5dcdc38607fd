"""Digests of what decides a scenario's answers, so that a run can tell whether its scenario has changed.

They ignore how the files are spelt, the order of rows, and all that is only for display. Saved runs hold
them, so the way they are computed must never change.
"""

import hashlib
import math
import struct
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from paretorisk.files.bundled import bundled
from paretorisk.files.findings import quoted
from paretorisk.files.sizes import bulk_allocation
from paretorisk.run import ScenarioRecord
from paretorisk.scenario import Scenario

_CACHE = "_fingerprint"
_SHIPMENT = "shipment:"
_SEPARATOR = "\0"
"""No id holds it."""

_DIGITS = 16
"""Hexadecimal digits kept of each digest: ample against chance, which is all that they guard against."""

_MAX_NAMED = 5
"""Shipments that a message names."""

_CHANGES = {
    "links": "the links have changed (their ids, ends, directions or closures)",
    "costs": "the costs have changed",
    "risks": "the risks have changed",
    "shipments": "the shipments have changed",
}


def _digest(texts: Sequence[str], *columns: Iterable[float]) -> str:
    digest = hashlib.sha256(_SEPARATOR.join([str(len(texts)), *texts]).encode())
    for column in columns:
        numbers = [number or 0.0 for number in column]  # -0.0 is 0.0
        digest.update(struct.pack(f"<{len(numbers)}d", *numbers))
    return digest.hexdigest()[:_DIGITS]


def _risks(scenario: Scenario) -> str:
    """Rows for the same link, region and material add up, and rows of zeros say nothing."""
    rows = [risk for risk in scenario.risks if risk.load_risk or risk.truck_risk]
    keys = list(map(_SEPARATOR.join, map(itemgetter(0, 1, 4), rows)))
    order = sorted(range(len(rows)), key=keys.__getitem__)
    if len(set(keys)) == len(keys):
        return _digest([keys[i] for i in order], [rows[i][2] for i in order], [rows[i][3] for i in order])
    groups = {key: [rows[i] for i in alike] for key, alike in groupby(order, keys.__getitem__)}
    sums = ([math.fsum(map(itemgetter(field), group)) for group in groups.values()] for field in (2, 3))
    return _digest(list(groups), *sums)


def _compute(scenario: Scenario) -> dict[str, str]:
    links = sorted(scenario.links, key=itemgetter(0))
    costs: list[tuple[Any, ...]] = [(link.id, "", link.truck_cost, link.load_cost) for link in links]
    costs += sorted(scenario.material_costs)
    shipments = {
        _SHIPMENT + s.id: _digest(
            [s.origin, s.destination, s.material],
            [s.amount, s.capacity, -1 if s.max_trucks is None else s.max_trucks],
        )
        for s in sorted(scenario.shipments, key=itemgetter(0))
    }
    return {
        "links": _digest(
            [text for k in links for text in (k.id, k.source, k.target, "|".join(sorted(set(k.closed_to))))],
            [bool(link.two_way) for link in links],
        ),
        "costs": _digest(
            [text for cost in costs for text in cost[:2]],
            map(itemgetter(2), costs),
            map(itemgetter(3), costs),
        ),
        "risks": _risks(scenario),
        "loading": scenario.loading,
        "shipments": _digest([text for pair in shipments.items() for text in pair]),
        **shipments,
    }


def fingerprint_of(scenario: Scenario) -> dict[str, str]:
    """A digest of each part of a valid scenario, and of each shipment. It is computed once."""
    if _CACHE not in vars(scenario):
        with bulk_allocation():
            vars(scenario)[_CACHE] = _compute(scenario)
    return dict(vars(scenario)[_CACHE])


def record_of(scenario: Scenario) -> ScenarioRecord:
    """What a run keeps of its scenario. A bundled one goes by its name, which holds on any installation."""
    names = {folder: name for name, folder in bundled().items()}
    location = None if scenario.location is None else names.get(scenario.location, str(scenario.location))
    return ScenarioRecord(
        name=scenario.name,
        location=location,
        fingerprint=fingerprint_of(scenario),
        units=dict(scenario.units),
    )


def _shipment_changes(then: dict[str, str], now: dict[str, str]) -> list[str]:
    before, after = ({key for key in keys if key.startswith(_SHIPMENT)} for keys in (then, now))
    changed = {key for key in before & after if then[key] != now[key]}
    changes = []
    for keys, verb in (
        (changed, "changed"),
        (after - before, "been added"),
        (before - after, "been removed"),
    ):
        names = [quoted(key.removeprefix(_SHIPMENT)) for key in sorted(keys)]
        more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
        if len(names) == 1:
            changes.append(f"the shipment {names[0]} has {verb}")
        elif names:
            changes.append(f"the shipments {', '.join(names[:_MAX_NAMED])}{more} have {verb}")
    return changes if before else []


def differences(record: ScenarioRecord, scenario: Scenario) -> list[str]:
    """In words, how `scenario` differs from the recorded one. Parts not recorded count as unchanged."""
    then, now = dict(record.fingerprint), fingerprint_of(scenario)
    changes = []
    for part, words in _CHANGES.items():
        if then.get(part, now[part]) != now[part]:
            changes += (part == "shipments" and _shipment_changes(then, now)) or [words]
    if then.get("loading", scenario.loading) != scenario.loading:
        changes.append(f"the loading has changed from {then['loading']} to {scenario.loading}")
    return changes
