"""OpenStreetMap's turn restrictions, by node and by way, as rules on links."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from paretorisk.geo.common.cargo import Cargo
from paretorisk.geo.common.conditions import Statement, Traffic, statements
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import Indices, Objects
from paretorisk.geo.common.rules import Step, TurnRule
from paretorisk.geo.common.tags import ACCESS_KEYS
from paretorisk.geo.formats.osm_scan import Relation
from paretorisk.wording import count

_MODES = ("hazmat", *ACCESS_KEYS[:-1])
_MAYBE_TRUCKS = frozenset({*_MODES, "goods", "trailer", "hgv_articulated"})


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


def _binding(tags: dict[str, str], load: Cargo) -> Iterator[Statement]:
    """What decides for a load, and all that may or may not hold for it."""
    exempt = {name.strip() for name in tags.get("except", "").split(";")}
    # The older spelling names the traffic in the type.
    tags = {tags.get("type", "restriction") if key == "restriction" else key: v for key, v in tags.items()}
    named = {key.split(":")[2] for key in tags if key.startswith("restriction:hazmat:")} - {"conditional"}
    keys = [f"restriction:hazmat:{kind}" for kind in sorted(named) if load.is_of(kind)]
    for mode in _MODES:
        keys.append(f"restriction:{mode}")
        if mode in exempt and mode != "motorcar":
            break
    else:
        keys.append("restriction")
    decided = False
    for said in statements(tags, keys, Traffic(load)):
        if not (decided and said.certain):
            yield said
        decided |= said.certain and said.key != "restriction:motorcar"
    for key, value in tags.items():
        root, mode, *_ = *key.split(":"), ""
        if root == "restriction" and mode in _MAYBE_TRUCKS - set(_MODES):
            yield Statement(key, value.partition("@")[0].strip(), f"{key}={value}", certain=False)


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


def turn_rules(
    relations: Collection[Relation], stretches: Stretches, loads: Sequence[Cargo], report: BuildReport
) -> tuple[list[TurnRule], dict[int, str]]:
    """The rules of the relations that bind some load. For those that make no turn, a doubt by record."""
    rules, applied, doubtful, doubts = list[TurnRule](), set[int](), dict[str, list[int]](), dict[int, str]()
    for relation in relations:
        faults = [] if any(key.startswith("restriction") for key in relation.tags) else ["no restriction tag"]
        for said in sorted({said for load in loads for said in _binding(relation.tags, load)}):
            for value in sorted({word.strip() for word in said.value.split(";")} - {"", "none"}):
                if not value.startswith(("no_", "only_")) or value.endswith("_on_red"):
                    faults.append(said.tag)
                elif (found := _rules(relation, value, stretches)) is None:
                    faults.append(f"{said.tag}, whose members are missing or do not meet")
                elif found and said.certain:
                    rules += found
                    applied.add(relation.id)
                elif found:
                    rules += [rule._replace(doubt=f"the turn onto it has {said.tag}") for rule in found]
                    doubtful.setdefault(said.tag.partition("=")[0], []).append(relation.id)
        if faults:
            ways = [(role, ref) for role, kind, ref in relation.members if kind == "w" and stretches.of(ref)]
            for way in [ref for role, ref in ways if role == "from"] or [ref for _, ref in ways]:
                doubts |= {link: f"a turn restriction with {faults[0]}" for link, _, _ in stretches.of(way)}
    report.account.append(
        f"Applied {count(len(applied), 'turn restriction')}."
        if relations
        else "The file has no turn restrictions."
    )
    for key, ids in sorted(doubtful.items()):
        report.unapplied.append(f"{count(len(ids), 'turn restriction')} with {key} ({examples(ids, 3)})")
    return rules, doubts
