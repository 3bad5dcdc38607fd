"""scenario.toml: a scenario's name, loading, units and notes, and hints on how its tables were saved."""

import tomllib
from pathlib import Path
from typing import Any, get_args

from paretorisk.errors import InputError, Problem
from paretorisk.files.findings import Findings, quoted, suggestion
from paretorisk.files.sizes import MAX_NESTING, MAX_SETTINGS_BYTES, read_bytes, refusal
from paretorisk.files.text import decode
from paretorisk.scenario import NoteKind, Scenario
from paretorisk.validation.descriptions import SENTENCES, text_fault

FORMAT_VERSION = 1

_UNITS = ("cost", "risk", "amount")
_TEXT_KEYS = ("name", "loading", "crs", "encoding", "decimal_mark")
_KEYS = ("format_version", "units", *_TEXT_KEYS)
_NOTES = ("period", *SENTENCES)

_KINDS_PREAMBLE = """\
# What the assumptions and credits in scenario.toml bear on. Drivers' sheets print every one of those,
# unless it stands here word for word under `figures` or `source`.

"""


class NewerFormatError(InputError):
    """A file comes from a later release."""


def check_format_version(version: object, supported: int, path: Path | str) -> None:
    """Refuse a file whose layout this release does not know."""
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1 or version % 1:
        raise refusal(f"format_version must be the number {supported}, not {quoted(version)}", path)
    if version > supported:
        known = f"this paretorisk reads up to {supported}"
        cause = f"has the newer format_version {quoted(version)}, and {known}; upgrade paretorisk"
        raise NewerFormatError(Problem(cause, str(path)))


def _parsed(path: Path, findings: Findings) -> dict[str, Any]:
    text = decode(read_bytes(path, MAX_SETTINGS_BYTES), path, findings)
    too_deep = f"is nested too deeply: the limit is {MAX_NESTING} levels"
    # Each dot in a key is a level, and the parser's time grows with their square.
    if any(line.count(".") > MAX_NESTING for line in text.split("\n") if not line.lstrip().startswith("#")):
        raise refusal(too_deep, path)
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except ValueError as error:
        raise refusal(f'is not valid TOML: {error}; lines read like loading = "equal"', path) from None
    except RecursionError:
        raise refusal(too_deep, path) from None


def _units(given: object, file: str, findings: Findings) -> dict[str, str]:
    if not isinstance(given, dict):
        findings.doubt('units is ignored; write a line [units], and under it lines like cost = "EUR"', file)
        return {}
    for key in sorted(given.keys() & set(_KEYS)):
        findings.error(f"{key} stands under [units], where it has no effect; move it above that line", file)
    for key in sorted(given.keys() & set(_NOTES)):
        findings.doubt(f"{key} stands under [units], where it has no effect; move it above that line", file)
    for key in sorted(given.keys() - {*_UNITS, *_KEYS, *_NOTES}):
        findings.doubt(f"the unit of {quoted(key)} is not shown anywhere{suggestion(key, _UNITS)}", file)
    return {key: unit for key, unit in given.items() if key not in _NOTES or isinstance(unit, str)}


def _note(key: str, value: Any, file: str, findings: Findings) -> dict[str, Any]:
    """A note changes no plan, and a folder may have had its own, so a faulty one is only left out."""
    value = str(value) if type(value) is int else value
    texts = value if key in SENTENCES and isinstance(value, list) else [value]
    if cause := next(filter(None, map(text_fault, texts)), None):
        findings.doubt(f"{key} is ignored: it {cause}", file)
        return {}
    return {key: value}


def read_settings(path: Path, findings: Findings) -> dict[str, Any]:
    """The known settings in a file, with text where text belongs."""
    file = str(path)
    given = {key.strip().lower(): value for key, value in _parsed(path, findings).items()}
    check_format_version(given.pop("format_version", FORMAT_VERSION), FORMAT_VERSION, path)
    settings: dict[str, Any] = {"units": _units(given.pop("units", {}), file, findings)}
    for key, value in given.items():
        if key in _NOTES:
            settings |= _note(key, value, file, findings)
        elif key not in _TEXT_KEYS:
            findings.doubt(f"the setting {quoted(key)} is ignored{suggestion(key, _KEYS + _NOTES)}", file)
        elif type(value) is int and key in ("name", "crs"):
            settings[key] = f"EPSG:{value}" if key == "crs" else str(value)
        elif not isinstance(value, str):
            findings.error(f"{key} must be text in quotation marks, not {quoted(value)}", file)
        elif key == "decimal_mark" and value not in (".", ","):
            findings.error(f'decimal_mark must be "." or ",", not {quoted(value)}', file)
        else:
            settings[key] = value.strip().lower() if key == "loading" else value
    return settings


def settings_text(scenario: Scenario) -> str:
    """The content of a scenario's scenario.toml."""
    settings = {"format_version": FORMAT_VERSION, "name": scenario.name, "loading": scenario.loading}
    if scenario.crs is not None:
        settings["crs"] = scenario.crs
    settings |= {key: getattr(scenario, key) for key in _NOTES if getattr(scenario, key)}
    if scenario.units:
        settings["units"] = dict(scenario.units)
    return _text(settings)


def _text(settings: dict[str, Any]) -> str:
    import tomli_w

    # Reading refuses a line with many dots, which here can only stand within quotation marks.
    lines = tomli_w.dumps(settings).split("\n")
    text = "\n".join(
        each.replace(".", r"\u002E") if each.count(".") > MAX_NESTING else each for each in lines
    )
    if len(text.encode(errors="backslashreplace")) > MAX_SETTINGS_BYTES:
        cause = f"its name, units and notes are too long to save: the limit is {MAX_SETTINGS_BYTES:,} bytes"
        raise refusal(cause, "scenario")
    return text


def read_note_kinds(path: Path, findings: Findings) -> dict[str, NoteKind]:
    """The kind of each note that the file lists. A note has none if the file is faulty or gives it two."""
    ignored = "is ignored, so drivers' sheets print every note"
    try:
        listed = _parsed(path, findings)
    except InputError as error:
        findings.doubt(f"{ignored}: it {error.problems[0].cause}", str(path))
        return {}
    kinds: dict[str, set[NoteKind]] = {}
    for kind in get_args(NoteKind):
        texts = listed.get(kind, [])
        if not isinstance(texts, list) or any(map(text_fault, texts)):
            findings.doubt(f"{ignored}: {kind} must be a list of texts", str(path))
            return {}
        for text in texts:
            kinds.setdefault(text, set()).add(kind)
    return {text: own.pop() for text, own in kinds.items() if len(own) == 1}


def note_kinds_text(scenario: Scenario) -> str:
    """The content of note_kinds.toml, or a blank. In scenario.toml, earlier releases would warn of it."""
    listed: dict[str, list[str]] = {}
    for text in dict.fromkeys((*scenario.assumptions, *scenario.credits)):
        if text in scenario.note_kinds:
            listed.setdefault(scenario.note_kinds[text], []).append(text)
    return _KINDS_PREAMBLE + _text(listed) if listed else ""
