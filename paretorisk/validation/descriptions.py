"""The rules for what only describes a scenario: names, lengths, road classes, sites and notes."""

from collections.abc import Callable, Collection, Mapping, Set
from typing import Any, get_args

from paretorisk.files.findings import Findings, quoted
from paretorisk.files.values import is_point
from paretorisk.scenario import ENDS, NoteKind, Scenario, SitePlace
from paretorisk.turning import are_arms
from paretorisk.validation.fields import are_ids, id_fault, number_fault
from paretorisk.wording import count

SENTENCES = ("assumptions", "credits")

_DOUBLED_LINE_END = "\r\r\n"
"""Reading a table takes it for a plain line end."""


def text_fault(value: object) -> str | None:
    """What keeps a value from being text that a file can hold."""
    return id_fault(value.strip() if isinstance(value, str) else value, blank=True)


def name_fault(value: object) -> str | None:
    """What keeps a value from being a name."""
    if isinstance(value, str) and _DOUBLED_LINE_END in value:
        return f"{quoted(value)} holds a line end that no table can store"
    return text_fault(value) or (None if str(value).strip() else "is blank; leave it out")


def arms_fault(value: object) -> str | None:
    """What keeps a value from being the arms of a junction."""
    if isinstance(value, str) and are_arms(value):
        return name_fault(value)
    return f'must be like "0 both primary;90 in service", not {quoted(value)}'


def _are_names(values: Collection[Any]) -> bool:
    """A quick proof that `name_fault` finds nothing in any of them."""
    return are_ids(values) and _DOUBLED_LINE_END not in "".join(values)


def site_fault(key: object, site: object) -> str | None:
    """What keeps a key and its value from being among a scenario's `sites`."""
    if not (isinstance(key, tuple) and len(key) == 2 and key[1] in ENDS):
        return f'a key must be a shipment\'s id and "origin" or "destination", not {quoted(key)}'
    if not isinstance(site, SitePlace):
        return f"the value for {quoted(key)} must be a SitePlace, not {quoted(site)}"
    if not (is_point(site.position) and len(site.position) == 2):
        return f"the position for {quoted(key)} must be a finite x and y"
    cause = None if site.notes == "" else name_fault(site.notes)
    return cause and f"the note for {quoted(key)} {cause}"


def are_note_kinds(value: object) -> bool:
    """Whether a value can be a scenario's `note_kinds`."""
    return isinstance(value, Mapping) and all(kind in get_args(NoteKind) for kind in value.values())


FAULTS: dict[str, Callable[[Any], str | None]] = {
    "link_names": name_fault,
    "lengths": number_fault,
    "road_classes": name_fault,
    "link_notes": name_fault,
    "node_names": name_fault,
    "region_names": name_fault,
    "road_numbers": name_fault,
    "other_names": name_fault,
    "signed_to": name_fault,
    "arms": arms_fault,
}
"""The mappings, each with the test of its values."""


def check_descriptions(scenario: Scenario, findings: Findings) -> None:
    """Check a scenario made in memory. The readers of files let nothing faulty through."""
    for part, fault in FAULTS.items():
        entries = getattr(scenario, part)
        for key in () if are_ids(entries) else entries:
            if cause := id_fault(key):
                findings.error(f"a key {cause}", part, kind="keys")
        for key, value in () if fault is name_fault and _are_names(entries.values()) else entries.items():
            if cause := fault(value):
                findings.error(f"the value for {quoted(key)} {cause}", part, kind="values")
    if cause := text_fault(scenario.period):
        findings.error(f"period {cause}", "settings")
    for part in SENTENCES:
        sentences = getattr(scenario, part)
        if not isinstance(sentences, tuple):
            findings.error(f"must be a list of texts, not {quoted(sentences)}", part)
            continue
        for row, sentence in enumerate(sentences, 1):
            if cause := text_fault(sentence):
                findings.error(cause, part, row, kind="texts")
    if not are_note_kinds(scenario.note_kinds):
        findings.error(f"must give each note one of the kinds {', '.join(get_args(NoteKind))}", "note_kinds")
    _check_sites(scenario, findings)
    ids = {link.id for link in scenario.links if isinstance(link.id, str)}
    for part in (
        "link_names",
        "lengths",
        "road_classes",
        "link_notes",
        "road_numbers",
        "other_names",
        "signed_to",
    ):
        _doubt_strays(getattr(scenario, part).keys() - ids, "link", part, findings)
    for part in ("minor_links", "roundabouts"):
        if isinstance(links := getattr(scenario, part), Set):
            _doubt_strays(links - ids, "link", part, findings)
        else:
            findings.error(f"must be a set of link ids, not {quoted(links)}", part)


def _check_sites(scenario: Scenario, findings: Findings) -> None:
    if not isinstance(scenario.sites, Mapping):
        findings.error(f"must be a mapping, not {quoted(scenario.sites)}", "sites")
        return
    placed = set()
    for key, site in scenario.sites.items():
        if cause := site_fault(key, site):
            findings.error(cause, "sites", kind="sites")
        else:
            placed.add(key[0])
    ids = {shipment.id for shipment in scenario.shipments if isinstance(shipment.id, str)}
    _doubt_strays(placed - ids, "shipment", "sites", findings)


def _doubt_strays(strays: Collection[object], noun: str, part: str, findings: Findings) -> None:
    if strays:
        cause = f"has {count(len(strays), f'unknown {noun}')}, which saving leaves out"
        findings.doubt(f"{cause}: {', '.join(sorted(map(quoted, strays))[:3])}", part)
