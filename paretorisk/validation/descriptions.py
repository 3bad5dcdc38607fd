"""The rules for what only describes a scenario: its names, lengths, period, assumptions and credits."""

from collections.abc import Callable, Collection
from typing import Any

from paretorisk.files.findings import Findings, quoted
from paretorisk.scenario import Scenario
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


def _are_names(values: Collection[Any]) -> bool:
    """A quick proof that `name_fault` finds nothing in any of them."""
    return are_ids(values) and _DOUBLED_LINE_END not in "".join(values)


FAULTS: dict[str, Callable[[Any], str | None]] = {
    "link_names": name_fault,
    "lengths": number_fault,
    "node_names": name_fault,
    "region_names": name_fault,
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
    ids = {link.id for link in scenario.links if isinstance(link.id, str)}
    for part in ("link_names", "lengths"):
        if strays := sorted(map(quoted, getattr(scenario, part).keys() - ids)):
            cause = f"has {count(len(strays), 'unknown link')}, which saving leaves out"
            findings.doubt(f"{cause}: {', '.join(strays[:3])}", part)
