"""The streets that stay open, though they are named almost as a closed one is."""

from collections import defaultdict
from collections.abc import Collection

from paretorisk.files.findings import quoted
from paretorisk.scenario import ALL_MATERIALS, Scenario
from paretorisk.what_ifs.naming import junction_of, listed
from paretorisk.what_ifs.spelling import taken_apart


def open_twins(scenario: Scenario, closed: Collection[str]) -> dict[str, list[str]]:
    """For each street that is closed whole, those that a plan may still drive and that may be the same.

    That is a variant of its name anywhere, or a name that resembles it on a street that meets it.
    """
    closed, junctions = set(closed), defaultdict[str, set[str]](set)
    touched, left, driven = dict[str, None](), set[str](), dict[str, None]()
    for link in scenario.links:
        for name in filter(None, map(str.strip, scenario.link_names.get(link.id, "").split(";"))):
            junctions[name].update((link.source, link.target))
            if link.id in closed:
                touched[name] = None
                continue
            left.add(name)
            if ALL_MATERIALS not in link.closed_to:
                driven[name] = None
    if not (whole := [name for name in touched if name not in left]):
        return {}
    parts = taken_apart(junctions.keys())
    places = {name: set(map(junction_of, nodes)) for name, nodes in junctions.items()}

    def are_twins(one: str, other: str) -> bool:
        meet = not places[one].isdisjoint(places[other])
        return parts[one].is_variant_of(parts[other]) or (meet and parts[one].resembles(parts[other]))

    found = {name: sorted(other for other in driven if are_twins(name, other)) for name in whole}
    return {name: twins for name, twins in found.items() if twins}


def twin_sentences(scenario: Scenario, closed: Collection[str]) -> list[str]:
    """The same in words."""
    return [
        f"Not closed, though named much like {quoted(name)}: {listed(map(quoted, twins))}."
        for name, twins in open_twins(scenario, closed).items()
    ]
