"""OpenStreetMap's turn restrictions, by node and by way, as rules on links."""

from collections.abc import Iterator, Sequence

import numpy as np

from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Indices, Objects
from paretorisk.geo.common.rules import Step, TurnRule
from paretorisk.geo.formats.osm_scan import Relation
from paretorisk.wording import count

_TRUCKS = ("hazmat", "hgv", "motor_vehicle", "vehicle")
_MAYBE_TRUCKS = frozenset({*_TRUCKS, "motorcar", "goods", "trailer", "hgv_articulated", "conditional"})


class Stretches:
    """The links that each way was cut into, in their order."""

    def __init__(self, ways: Indices, sources: Objects, targets: Objects) -> None:
        self._order = np.argsort(ways, kind="stable")
        self._ways, self._sources, self._targets = ways[self._order], sources, targets

    def of(self, way: int) -> list[tuple[int, str, str]]:
        """Each link's record, source and target."""
        start, stop = np.searchsorted(self._ways, (way, way + 1))
        return [(link, self._sources[link], self._targets[link]) for link in self._order[start:stop].tolist()]

    def at(self, ways: Sequence[int], node: str, *, leaving: bool) -> list[Step]:
        """The steps along `ways` that leave `node`, or else those that arrive there."""
        return [
            Step(link, far if leaving else node)
            for way in ways
            for link, source, target in self.of(way)
            for near, far in ((source, target), (target, source))
            if near == node != far
        ]

    def along(self, ways: Sequence[int], node: str) -> Iterator[list[Step]]:
        """The courses from `node` over a part or the whole of each of `ways` in turn."""
        if not ways:
            yield []
            return
        links = self.of(ways[0])
        for hops in (links, [(link, target, source) for link, source, target in reversed(links)]):
            # A closed way, such as a roundabout, may be followed past its first node.
            hops = hops * 2 if hops and hops[0][1] == hops[-1][2] else hops
            for start in (index for index in range(len(links)) if hops[index][1] == node):
                steps = [Step(link, head) for link, _, head in hops[start : start + len(links)]]
                for stop in range(1, len(steps) + 1):
                    for rest in self.along(ways[1:], steps[stop - 1].head):
                        yield steps[:stop] + rest


def _binding(tags: dict[str, str]) -> tuple[set[str], set[str]]:
    """The restrictions that bind a truck, and the keys that may do so and cannot be applied."""
    exempt = {name.strip() for name in tags.get("except", "").split(";")}.intersection(_TRUCKS)
    values = {key: value for key, value in tags.items() if key.split(":")[0] == "restriction"}
    general = values.pop("restriction", None)
    if general and not exempt:
        values.setdefault(tags.get("type", "restriction"), general)
    own = {values.pop(f"restriction:{mode}", "") for mode in _TRUCKS} | {values.pop("restriction", "")}
    unapplied = {key for key in values if key.partition(":")[2].split(":")[0] in _MAYBE_TRUCKS}
    if not any(key.startswith("restriction") for key in tags):
        unapplied.add("no restriction tag")
    return {word.strip() for text in own for word in text.split(";")} - {"", "none"}, unapplied


def _rules(relation: Relation, value: str, stretches: Stretches) -> list[TurnRule] | None:
    """None if the members do not make a turn. There are no rules if the turn is on no road that was kept."""
    starts, via_ways, stops, via_nodes = (
        [ref for role, kind, ref in relation.members if (role, kind) == wanted]
        for wanted in (("from", "w"), ("via", "w"), ("to", "w"), ("via", "n"))
    )
    only = value.startswith("only_")
    nodes = list(dict.fromkeys(end for way in starts for _, *ends in stretches.of(way) for end in ends))
    if starts and not nodes:
        return []
    if not (starts and stops):
        return None if any(stretches.of(way) for way in (*starts, *via_ways, *stops)) else []
    leads_nowhere = not any(map(stretches.of, stops))
    if not all(map(stretches.of, via_ways)):
        return None if only else []
    if not only and (leads_nowhere or (value == "no_u_turn" and starts == stops and not via_ways)):
        return []
    rules = []
    for node in nodes if via_ways or not via_nodes else map(str, via_nodes):
        courses = list(stretches.along(via_ways, node)) or list(stretches.along(via_ways[::-1], node))
        for course in courses:
            exits = frozenset(stretches.at(stops, course[-1].head if course else node, leaving=True))
            if not (exits or (leads_nowhere and (via_ways or via_nodes))):
                continue
            for arrival in stretches.at(starts, node, leaving=False):
                steps = (arrival, *course)
                rules.append(TurnRule(steps, exits, only))
                if only:
                    rules += [TurnRule(steps[:n], frozenset({steps[n]}), True) for n in range(1, len(steps))]
    return rules or None


def turn_rules(relations: Sequence[Relation], stretches: Stretches, report: BuildReport) -> list[TurnRule]:
    """The rules of the relations that bind trucks. Those that cannot be applied are named."""
    rules, applied, unapplied = list[TurnRule](), 0, dict[str, list[int]]()
    for relation in relations:
        values, faults = _binding(relation.tags)
        for value in sorted(values):
            if not value.startswith(("no_", "only_")) or value.endswith("_on_red"):
                faults.add(f"restriction={value}")
            elif (found := _rules(relation, value, stretches)) is None:
                faults.add("members that are missing or do not meet")
            else:
                rules += found
                applied += bool(found)
        if faults and any(stretches.of(ref) for _, kind, ref in relation.members if kind == "w"):
            for fault in faults:
                unapplied.setdefault(fault, []).append(relation.id)
    report.account.append(
        f"Applied {count(applied, 'turn restriction')}."
        if relations
        else "The file has no turn restrictions."
    )
    for fault, ids in sorted(unapplied.items()):
        report.unapplied.append(f"{count(len(ids), 'turn restriction')} with {fault} ({examples(ids, 3)})")
    return rules
