"""Turn restrictions, as rules on what may follow the last few steps."""

from collections import defaultdict
from typing import NamedTuple

EXEMPT = {"hgv", "motor_vehicle", "vehicle"}


class Sign(NamedTuple):
    """After certain steps, the next must be among `steps` if `only`, and otherwise must not."""

    rule: str
    relation: int
    only: bool
    steps: frozenset


def _values(tags):
    """The restrictions of a relation that bind a truck with a hazardous load."""
    if tags.get("type") not in ("restriction", "restriction:hgv", "restriction:hazmat"):
        return []
    exempt = EXEMPT & {each.strip() for each in tags.get("except", "").split(";")}
    keys = ("restriction:hazmat", "restriction:hgv", *(() if exempt else ("restriction",)))
    return [tags[key] for key in keys if tags.get(key, "").startswith(("no_", "only_"))]


def _courses(extract, node, ways):
    """Each way to drive all of `ways` from end to end, starting at a node."""
    if not ways:
        yield ()
    for way in ways:
        for forward in (True, False):
            steps = extract.steps_of(way, forward)
            if steps and steps[0].start == node:
                rest = [other for other in ways if other != way]
                yield from ((*steps, *more) for more in _courses(extract, steps[-1].end, rest))


def _approaches(extract, members):
    """The steps from the last of a `from` way to where the `to` way starts. A missing member gives none."""
    sources = [
        ref for role, kind, ref in members if (role, kind) == ("from", "w") and ref in extract.nodes_of
    ]
    nodes, ways = ([ref for role, kind, ref in members if (role, kind) == ("via", k)] for k in "nw")
    if not (nodes or ways) or not set(ways) <= extract.nodes_of.keys():
        return
    for source in sources:
        for step in extract.steps_of(source) + extract.steps_of(source, forward=False):
            if ways or step.end in nodes:
                yield from ((step, *course) for course in _courses(extract, step.end, ways))


class Turns:
    """`signs` by the steps that they follow, and `openings`: the steps with which any of those begin."""

    def __init__(self, extract):
        self.signs, self.openings = defaultdict(list), set()
        for relation, tags, members in extract.relations:
            targets = {ref for role, kind, ref in members if (role, kind) == ("to", "w")}
            for value in _values(tags):
                for steps in _approaches(extract, members):
                    exits = [step for step in extract.leaving[steps[-1].end] if step.way in targets]
                    if value.endswith("u_turn") and steps[-1].way in targets:
                        exits = [step for step in exits if step.end == steps[-1].start]
                    if exits or len(steps) == 1 or not targets <= extract.nodes_of.keys():
                        self._add(relation, value.startswith("only_"), steps, exits)

    def _add(self, relation, only, steps, exits):
        rule = "turn by node" if len(steps) == 1 else "turn by way"
        self.signs[steps].append(Sign(rule, relation, only, frozenset(exits)))
        for done in range(1, len(steps)):
            self.openings.add(steps[:done])
            if only:
                self.signs[steps[:done]].append(Sign(rule, relation, True, frozenset([steps[done]])))

    def broken(self, recent, step):
        """The signs that a step defies, after the `recent` ones."""
        signs = (sign for i in range(len(recent)) for sign in self.signs.get(recent[i:], ()))
        return [sign for sign in signs if (step in sign.steps) != sign.only]

    def remembered(self, recent, step):
        """As many of the last steps as can still matter."""
        steps = (*recent, step)
        while len(steps) > 1 and steps not in self.openings and steps not in self.signs:
            steps = steps[1:]
        return steps
