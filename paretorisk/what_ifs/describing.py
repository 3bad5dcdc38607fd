"""A run's what-ifs as sentences."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from paretorisk.run import Run
from paretorisk.scenario import Link, Scenario
from paretorisk.what_ifs.naming import Regions, junction_of, labelled, listed, stretch_of
from paretorisk.what_ifs.twins import twin_sentences
from paretorisk.wording import count, number


def described(run: Run, scenario: Scenario | None = None) -> list[str]:
    """A run's closures, caps and single routes, as plain text; nothing if it has no what-ifs.

    With its scenario, roads and regions are given by name.
    """
    single = ["Each shipment keeps to a single route."] if run.single_route else []
    return [*_closures(run, scenario), *_caps(run, scenario), *single]


def _closures(run: Run, scenario: Scenario | None) -> Iterator[str]:
    if not run.closed:
        return
    if scenario is None:
        asked = run.options.get("close") or dict.fromkeys(map(stretch_of, run.closed))
        yield f"Closed: {listed(asked)} ({count(len(run.closed), 'link')})."
        return
    closed, names = set(run.closed), scenario.link_names
    streets: dict[str, list[Link]] = defaultdict(list)
    for link in scenario.links:
        if link.id in closed:
            streets[names.get(link.id, "")].append(link)
    partly = {name for link, name in names.items() if link not in closed}
    for name, links in streets.items():
        stretches = {stretch_of(link.id): scenario.lengths.get(link.id) for link in links}
        ids = f"link{'s' * (len(stretches) > 1)} {listed(stretches)}"
        facts = []
        if None not in stretches.values():
            facts.append(f"{number(sum(filter(None, stretches.values())), 3)} km")
        if name and name not in partly:
            facts.append(count(len(links), "link"))
            # Two villages may each have a street of one name.
            facts += [f"in {parts} separate parts"] if (parts := _parts(links)) > 1 else []
        what = ids if not name else f"part of {name}, {ids}" if name in partly else f"all of {name}"
        yield f"Closed: {what}" + (f" ({', '.join(facts)})." if facts else ".")
    ways = {(link.target, link.source) for links in streets.values() for link in links if not link.two_way}
    if back := [k.id for k in scenario.links if (k.source, k.target) in ways and k.id not in closed]:
        yield f"Not closed: the way back, by {listed(back)}."
    yield from twin_sentences(scenario, closed)


def _parts(links: Sequence[Link]) -> int:
    """How many pieces the links make that do not touch."""
    neighbours = defaultdict(list)
    for link in links:
        one, other = junction_of(link.source), junction_of(link.target)
        neighbours[one].append(other)
        neighbours[other].append(one)
    parts = 0
    while neighbours:
        parts, waiting = parts + 1, [next(iter(neighbours))]
        while waiting:
            waiting += neighbours.pop(waiting.pop(), ())
    return parts


def _caps(run: Run, scenario: Scenario | None) -> Iterator[str]:
    if not run.caps:
        return
    rise = run.options.get("most_rise")
    asked, names = run.options.get("caps") or {}, scenario.region_names if scenario else {}
    # The caps that follow from a rise are one for every region, and are told in one sentence.
    caps = run.caps if rise is None else asked
    if scenario and asked and rise is not None:
        regions = Regions(scenario)
        caps = {each: run.caps[each] for text in asked for each in regions.find(text) if each in run.caps}
    for region, cap in caps.items():
        yield f"Capped: the risk in {labelled(region, names)} is at most {_risk(cap, run)}."
    if rise is not None:
        most = f"{rise} of the baseline's worst region's risk" if isinstance(rise, str) else _risk(rise, run)
        yield "No region's risk rises above the baseline" + (f" by more than {most}." if rise else ".")


def _risk(value: float, run: Run) -> str:
    return f"{number(value)} {run.scenario.units.get('risk', '')}".strip()
