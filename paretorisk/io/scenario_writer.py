"""Writing a scenario folder that reads back exactly."""

import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import bulk_allocation, in_batches, refusal
from paretorisk.io.descriptions import link_columns, name_cell, site_columns
from paretorisk.io.layout import (
    DESCRIPTIONS,
    FILES,
    NODE_PARTS,
    NOTE_KINDS,
    REGIONS,
    REQUIRED_TABLES,
    SETTINGS,
    SHAPES,
    TABLES,
)
from paretorisk.io.map_layers import regions_text, shapes_text
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.io.scenario_toml import note_kinds_text, settings_text
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import all_guarded, guarded
from paretorisk.tables.reader import Column, find_file, find_table

_KEYSTONE = "links.csv"
"""It leaves a folder first and arrives last, so that a mixture of two scenarios can never be loaded."""

_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')

Records = Sequence[Sequence[Any]]
Getter = Callable[[Sequence[Any]], Any]
Described = Mapping[Column, Mapping[str, Any]]
"""The values of each describing column, by id."""
Files = Mapping[str, Iterable[str]]
"""Each file's text in pieces, which are made only as it is written."""


def save_scenario(scenario: Scenario, folder: StrPath, *, overwrite: bool = False) -> None:
    """Write a scenario as a folder that `load_scenario` reads back unchanged.

    Args:
        scenario: It is validated first.
        folder: A new or empty folder.
        overwrite: Replace the scenario in a folder that is not empty. Its other files are kept.

    Raises:
        InputError: If the scenario is invalid or the folder cannot be used. Nothing has changed then.
    """
    save_scenario_with(scenario, folder, {}, overwrite=overwrite)


def save_scenario_with(
    scenario: Scenario, folder: StrPath, extra_files: Mapping[str, str], *, overwrite: bool = False
) -> None:
    """As `save_scenario`, with further text files, by name, in the same step."""
    scenario = as_scenario(scenario)
    require_free(folder, overwrite=overwrite)
    target = Path(os.path.realpath(folder))
    files = {name: [text] for name, text in extra_files.items()} | _files(scenario, target)
    try:
        if target.exists():
            _replace_within(target, files, folder)
        else:
            _create(target, files)
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror or error}", folder) from None


def require_free(folder: StrPath, *, overwrite: bool = False) -> None:
    """Raise `InputError` now if a scenario could not be saved in `folder` later."""
    target = Path(os.path.realpath(folder))
    try:
        nearest = next(path for path in (target, *target.parents) if path.exists())
        if not nearest.is_dir():
            raise refusal(f"cannot be written: {nearest.name} is a file, not a folder", folder)
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise refusal("cannot be written: permission denied", folder)
        if nearest == target and not overwrite and any(target.iterdir()):
            raise refusal(
                "exists already and is not empty; choose another folder, or ask to overwrite it", folder
            )
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror or error}", folder) from None


def _cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _closure(materials: Iterable[str]) -> str:
    """Guarded names come first, since only an apostrophe at its start protects a cell."""
    return _cell("|".join(map(guarded, sorted(materials, key=lambda name: (guarded(name) == name, name)))))


def _numbers(values: list[Any]) -> list[str]:
    """The shortest text that reads back exactly. One `repr` of a list is faster than one of each number."""
    if not any(values):
        return ["0"] * len(values)
    return (repr(list(map(float, values)))[1:-1] + ", ").replace(".0, ", ", ").split(", ")[:-1]


def _cells(column: Column, values: list[Any]) -> Sequence[str]:
    if column.kind == "number" and None in values:
        numbers = iter(_numbers([value for value in values if value is not None]))
        return ["" if value is None else next(numbers) for value in values]
    if column.kind == "number":
        return _numbers(values)
    if column.kind == "text" and any(column in columns for columns in DESCRIPTIONS.values()):
        cells = {name: _cell(name_cell(name or "")) for name in set(values)}
        return [cells[name] for name in values]
    if column.name == "closed_to":
        return [_closure(value) if value else "" for value in values]
    if column.kind == "text":
        texts = all_guarded(values)
        return list(map(_cell, texts)) if _NEEDS_QUOTES.search("".join(texts)) else texts
    spellings: dict[str, Callable[[Any], str]] = {
        "flag": lambda value: "true" if value else "false",
        "whole": lambda value: "" if value is None else str(int(value)),
    }
    known = {value: spellings[column.kind](value) for value in set(values)}
    return [known[value] for value in values]


def _columns(stem: str, records: Records, described: Described) -> dict[Column, Getter]:
    """Small tables show every column, ready to be filled in. The risk table leaves out unused ones."""
    columns: dict[Column, Getter] = {column: itemgetter(i) for i, column in enumerate(TABLES[stem])}
    if stem == "risk":
        used = {column: get for column, get in columns.items() if column.required or any(map(get, records))}
        columns = used if any(column.kind == "number" for column in used) else columns
    for column, by_id in described.items():
        if by_id:
            columns[column] = partial(_described, by_id)
    return columns


def _described(by_id: Mapping[str, Any], record: Sequence[Any]) -> Any:
    return by_id.get(record[0])


def _table_text(stem: str, records: Records, described: Described) -> Iterator[str]:
    columns = _columns(stem, records, described)
    pieces = [",".join(column.name for column in columns) + "\n"]
    for batch in in_batches(records):
        rows = zip(*(_cells(column, list(map(get, batch))) for column, get in columns.items()), strict=True)
        pieces.append("\n".join([*map(",".join, rows), ""]))
    # Excel takes a file without a byte-order mark to be in the local code page.
    yield "" if all(map(str.isascii, pieces)) else "\ufeff"
    yield from pieces


def _files(scenario: Scenario, target: Path) -> dict[str, Iterable[str]]:
    tables: dict[str, Records] = {
        "links": scenario.links,
        "risk": scenario.risks,
        "shipments": scenario.shipments,
        "material_costs": scenario.material_costs,
        "nodes": [
            (node, *scenario.coordinates.get(node, (None, None)))
            for node in {**scenario.coordinates, **scenario.node_names}
        ],
    }
    described: dict[str, Described] = {
        "links": link_columns(scenario),
        "nodes": {column: getattr(scenario, part) for column, part in NODE_PARTS.items()},
        "shipments": site_columns(scenario),
    }
    files: dict[str, Iterable[str]] = {
        f"{stem}.csv": _table_text(stem, records, described.get(stem, {}))
        for stem, records in tables.items()
        # The user's workbooks are never removed, so an empty table must stand in front of one.
        if records or stem in REQUIRED_TABLES or (target.is_dir() and find_file(target, [f"{stem}.xlsx"]))
    }
    files[SETTINGS] = [settings_text(scenario)]
    if kinds := note_kinds_text(scenario):
        files[NOTE_KINDS] = [kinds]
    if scenario.outlines or scenario.populations or scenario.region_names:
        files[REGIONS] = regions_text(scenario)
    if scenario.shapes:
        files[SHAPES] = shapes_text(scenario)
    return files


def _write_all(draft: Path, files: Files) -> None:
    draft.mkdir()
    for name, pieces in files.items():
        with (draft / name).open("wb") as file, bulk_allocation():
            file.writelines(piece.encode(errors="backslashreplace") for piece in pieces)
            file.flush()
            os.fsync(file.fileno())


def _hidden(parent: Path, role: str) -> Path:
    return parent / f".paretorisk-{role}-{uuid.uuid4().hex[:8]}"


def _create(target: Path, files: Files) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _hidden(target.parent, "draft")
    try:
        _write_all(draft, files)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _displaced(target: Path, files: Files, folder: StrPath) -> list[Path]:
    """The files that make way: those with the new files' names, and the rest of the old scenario."""
    own = {name for name in FILES if not name.endswith(".xlsx")}
    old = sorted(path for path in target.iterdir() if path.name.lower() in own or path.name in files)
    is_scenario = sum(find_table(target, stem) is not None for stem in REQUIRED_TABLES) > 1
    for path in old:
        if path.is_dir() or not is_scenario:
            what = "a folder" if path.is_dir() else "not part of a scenario"
            raise refusal(f"cannot be overwritten: its {path.name} is {what}, and would be lost", folder)
    return sorted(old, key=lambda path: path.name.lower() != _KEYSTONE)


def _replace_within(target: Path, files: Files, folder: StrPath) -> None:
    """The folder itself stays, since it may be someone's working directory or hold other files."""
    old = _displaced(target, files, folder)
    draft, previous = _hidden(target, "draft"), _hidden(target, "previous")
    moves = [(path, previous / path.name) for path in old]
    moves += [(draft / name, target / name) for name in sorted(files, key=lambda name: name == _KEYSTONE)]
    started = []
    try:
        _write_all(draft, files)
        previous.mkdir()
        for move in moves:
            started.append(move)
            move[0].rename(move[1])
    except BaseException:
        # If this fails too, the old files stay in `previous`.
        for source, destination in reversed(started):
            if not os.path.lexists(source):
                destination.rename(source)
        shutil.rmtree(previous, ignore_errors=True)
        raise
    else:
        shutil.rmtree(previous, ignore_errors=True)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
