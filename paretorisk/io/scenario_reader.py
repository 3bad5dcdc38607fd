"""Reading a scenario folder."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.files.bundled import bundled
from paretorisk.files.findings import Findings, quoted, suggestion
from paretorisk.files.sizes import bulk_allocation, refusal
from paretorisk.io.amount_units import check_measures
from paretorisk.io.descriptions import by_id, has_column, link_parts, read_descriptions, sites_in
from paretorisk.io.layout import (
    FILES,
    NAMED_NODES,
    NODE_PARTS,
    NOTE_KINDS,
    REGIONS,
    REQUIRED_TABLES,
    SETTINGS,
    SHAPES,
    TABLES,
)
from paretorisk.io.map_layers import read_regions, read_shapes
from paretorisk.io.scenario_toml import NewerFormatError, read_note_kinds, read_settings
from paretorisk.scenario import Link, MaterialCost, Point, Risk, Scenario, Shipment
from paretorisk.tables.ids import IdSpace, without_point
from paretorisk.tables.reader import Column, Conventions, Table, find_file, find_table, read_table
from paretorisk.validation.fields import Records, Source
from paretorisk.validation.rules import inspect_scenario

_T = TypeVar("_T")

_VALID = "_is_valid"
"""Set on a scenario that has passed. `dataclasses.replace` drops it, so a variation is checked anew."""


def load_scenario(source: StrPath) -> Scenario:
    """Read a scenario folder, or a bundled scenario by its name. A folder of that name comes first.

    Raises:
        InputError: Listing every problem with its file, row and cause. Doubts are issued as `InputWarning`.
    """
    findings = Findings()
    scenario, _ = read_scenario(source, findings)
    findings.settle()
    return scenario


def as_scenario(source: Scenario | StrPath) -> Scenario:
    """Load a scenario, or validate one that was made in memory (only the first time)."""
    if not isinstance(source, Scenario):
        return load_scenario(source)
    if _VALID not in vars(source):
        findings = Findings()
        with bulk_allocation():
            inspect_scenario(source, findings)
        findings.settle()
        vars(source)[_VALID] = True
    return source


def folder_of(source: StrPath) -> Path:
    """The folder that a path or a bundled scenario's name stands for."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a scenario must be a Scenario, a folder or a bundled name, not {quoted(source)}")
    name, shipped = os.fspath(source), bundled()
    if os.path.isdir(name):  # noqa: PTH112 (Path.is_dir raises on some names, and takes "" for ".")
        return Path(name)
    if name in shipped:
        return shipped[name]
    if os.path.exists(name):  # noqa: PTH110
        raise refusal(
            "is a file, but a scenario is a folder with links.csv, risk.csv and shipments.csv", name
        )
    hint = suggestion(name, shipped) or f" (those are: {', '.join(shipped)})"
    raise refusal(f"there is no such folder, nor a bundled scenario of that name{hint}", name or "''")


def read_scenario(source: StrPath, findings: Findings) -> tuple[Scenario, dict[str, Source]]:
    """As much as can be read, and where each part came from. It is fit for use only if no error was noted."""
    with bulk_allocation():
        folder = _Folder(folder_of(source), findings)
        scenario = folder.scenario()
        inspect_scenario(scenario, findings, folder.sources)
    if not findings.errors:
        vars(scenario)[_VALID] = True
    return scenario, folder.sources


def _records(kind: type[_T], *columns: Iterable[Any]) -> tuple[_T, ...]:
    """Named tuples from columns, several times faster than by calling `kind`."""
    make: Any = tuple.__new__
    return tuple(map(make, repeat(kind), zip(*columns, strict=True)))


def _filled(cells: list[Any]) -> list[str]:
    return cells if all(cells) else [cell or "" for cell in cells]


def _ids(space: IdSpace, cells: list[Any]) -> Sequence[Any]:
    """The ids in a column, with None kept where a cell was bad."""
    if all(cells) or None not in cells:
        return space.read(cells)
    return [cell and name for cell, name in zip(cells, space.read(_filled(cells)), strict=True)]


class _NodeRow(NamedTuple):
    id: str
    x: float
    y: float


class _Folder:
    """The files of one scenario, while they are read."""

    def __init__(self, path: Path, findings: Findings) -> None:
        self._path, self._findings = path, findings
        self.sources: dict[str, Source] = {}
        file = find_file(path, [SETTINGS], findings)
        self.sources["settings"] = Source(str(file or path / SETTINGS))
        self._settings = self._read_settings(file) if file else {}
        self._conventions = Conventions(self._settings.get("encoding"), self._settings.get("decimal_mark"))

    def _read_settings(self, file: Path) -> dict[str, Any]:
        try:
            return read_settings(file, self._findings)
        except NewerFormatError:
            raise  # Its tables may be laid out differently, so their problems would only mislead.
        except InputError as error:
            self._findings.add(error)
            return {}

    def _table(self, stem: str, part: str, columns: Sequence[Column] = ()) -> Table:
        path = find_table(self._path, stem, self._findings)
        if path:
            table = read_table(path, columns or TABLES[stem], self._findings, conventions=self._conventions)
        else:
            empty: dict[str, list[Any]] = {column.name: [] for column in TABLES[stem]}
            table = Table(str(self._path / f"{stem}.csv"), (), empty, usable=False)
            self._note_absence(stem, table.file)
        self.sources[part] = Source(table.file, table.rows, table.usable)
        return table

    def _note_absence(self, stem: str, file: str) -> None:
        others = [path for path in self._path.iterdir() if path.name.lower() not in FILES]
        alike = sorted(path.name for path in others if suggestion(path.name.partition(".")[0], [stem]))
        if stem in REQUIRED_TABLES:
            hint = f"; is {quoted(alike[0])} meant to be it?" if alike else ""
            self._findings.error(f"is missing, and there is no {stem}.xlsx either{hint}", file)
        elif alike and stem == "material_costs":
            self._findings.doubt(f"is ignored; did you mean {stem}.csv?", str(self._path / alike[0]))

    def _layer(
        self, name: str, part: str, read: Callable[[Path, IdSpace, Findings], _T], ids: IdSpace
    ) -> _T | None:
        path = find_file(self._path, [name], self._findings)
        self.sources[part] = Source(str(path or self._path / name))
        try:
            return read(path, ids, self._findings) if path else None
        except InputError as error:
            self._findings.add(error)
            return None

    def _space(self, table: Table, *names: str) -> IdSpace:
        space = IdSpace(*(_filled(table[name]) for name in names))
        if space.twins:
            twin = space.twins[0]
            cause = f"{quoted(twin)} and {quoted(without_point(twin))} are read as different ids"
            self._findings.doubt(f"{cause}; if they are the same, spell them alike", table.file)
        return space

    def _node_table(self) -> tuple[Table, Sequence[Column]]:
        """Positions are required, unless the table names its nodes. It comes with the columns that fit."""
        findings, self._findings = self._findings, Findings()
        table = self._table("nodes", "coordinates")
        trial, self._findings = self._findings, findings
        if trial.errors and has_column(table, "name"):
            return self._table("nodes", "coordinates", NAMED_NODES), NAMED_NODES
        findings.doubts += trial.doubts
        if trial.errors:
            findings.add(InputError(trial.errors))
        return table, TABLES["nodes"]

    def _nodes(self, nodes: IdSpace) -> tuple[dict[str, Point], dict[str, Any]]:
        """The positions, and the parts that describe nodes."""
        table, columns = self._node_table()
        ids = _ids(nodes, table["id"])
        described = read_descriptions("nodes", table, columns, self._conventions, self._findings)
        parts = {part: by_id(ids, described.get(column.name)) for column, part in NODE_PARTS.items()}
        placed = _records(_NodeRow, ids, table["x"], table["y"])
        Records(placed, _NodeRow, self.sources["coordinates"], self._findings).check_unique("id")
        positions = {}
        for row, (node, x, y) in zip(table.rows, placed, strict=True):
            blank = [axis for axis, value in (("x", x), ("y", y)) if value and math.isnan(value)]
            if not blank:
                positions[node] = (x, y)
            elif len(blank) == 1 or node not in parts["node_names"]:
                self._findings.error(f"{blank[0]} is blank", table.file, row, kind=blank[0])
        return positions, parts

    def scenario(self) -> Scenario:
        """Everything in the folder."""
        links, risk = self._table("links", "links"), self._table("risk", "risks")
        shipments, costs = (
            self._table("shipments", "shipments"),
            self._table("material_costs", "material_costs"),
        )
        if risk.usable and not risk.found.keys() & {"load_risk", "truck_risk"}:
            self._findings.error(
                "the columns 'load_risk' and 'truck_risk' are both missing; give one", risk.file
            )
        check_measures(shipments, self._findings)
        nodes, link_ids = self._space(links, "from", "to"), self._space(links, "id")
        regions, materials = self._space(risk, "region"), self._space(shipments, "material")
        spaces = {
            **dict.fromkeys(("from", "to", "origin", "destination"), nodes),
            **{"link": link_ids, "region": regions, "material": materials},
        }

        def records(kind: type[_T], table: Table, own: IdSpace | None = None) -> tuple[_T, ...]:
            known = spaces | {"id": own} if own else spaces
            return _records(kind, *(_ids(known[n], c) if n in known else c for n, c in table.columns.items()))

        links["closed_to"][:] = _closures(links["closed_to"], materials)
        of_regions = self._layer(REGIONS, "outlines", read_regions, regions) or {}
        described = read_descriptions("links", links, TABLES["links"], self._conventions, self._findings)
        roads = records(Link, links, link_ids)
        ids = [link.id for link in roads] if described else []
        loads = records(Shipment, shipments, self._space(shipments, "id"))
        placed = read_descriptions(
            "shipments", shipments, TABLES["shipments"], self._conventions, self._findings
        )
        coordinates, of_nodes = self._nodes(nodes)
        location, kinds = self._path.resolve(), find_file(self._path, [NOTE_KINDS], self._findings)
        return Scenario(
            roads,
            records(Risk, risk),
            loads,
            loading=self._settings.get("loading", "split"),
            material_costs=records(MaterialCost, costs),
            name=self._settings.get("name", location.name),
            units=self._settings.get("units", {}),
            crs=self._settings.get("crs"),
            coordinates=coordinates,
            shapes=self._layer(SHAPES, "shapes", read_shapes, link_ids) or {},
            sites=sites_in(shipments, [shipment.id for shipment in loads], placed, self._findings),
            period=self._settings.get("period", ""),
            assumptions=self._settings.get("assumptions", ()),
            credits=self._settings.get("credits", ()),
            location=location,
            note_kinds=read_note_kinds(kinds, self._findings) if kinds else {},
            **link_parts({name: by_id(ids, values) for name, values in described.items()}),
            **of_nodes,
            **of_regions,
        )


def _closures(cells: list[Any], materials: IdSpace) -> list[frozenset[str]]:
    known = {
        cell: frozenset(materials.read([name for part in (cell or "").split("|") if (name := part.strip())]))
        for cell in set(cells)
    }
    return [known[cell] for cell in cells]
