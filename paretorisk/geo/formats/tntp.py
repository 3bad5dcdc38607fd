"""TNTP, the format of the Transportation Networks collection."""

import re
from pathlib import Path

from paretorisk.errors import InputError, Problem
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.formats.layer import Layer, RoadSource

COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
"""The format fixes their order; the headers that files give them vary."""

_METADATA = re.compile(r"<([^>]*)>(.*)")
_LENGTH_UNIT = re.compile(r"length\s*\((\w+)\)", re.IGNORECASE)


def _parse(text: str, file: str, columns: tuple[str, ...], least: int) -> tuple[dict[str, str], Layer]:
    metadata, records, rows = {}, list[list[str]](), []
    for row, line in enumerate(text.splitlines(), 1):
        if tag := _METADATA.match(line.strip()):
            metadata[tag[1].upper()] = tag[2].strip()
            continue
        cells = line.partition("~")[0].replace(";", " ").split()
        if not cells or not (records or cells[0].isdecimal()):
            continue
        if len(cells) < least:
            raise InputError(Problem(f"expected at least {', '.join(columns[:least])}", file, row))
        records.append(cells + [""] * len(columns))
        rows.append(row)
    values = {name: [record[at] for record in records] for at, name in enumerate(columns)}
    return metadata, Layer(file, values, rows, decimal_mark=".")


def parse_tntp_nodes(text: str, file: str) -> Layer:
    """A node file."""
    return _parse(text, file, ("id", "x", "y"), 3)[1]


def node_file_beside(path: Path) -> Path | None:
    """The node file that the collection's naming gives a network file, if it is there."""
    stem = path.stem.lower().removesuffix("_net")
    names = {
        f"{stem}_{kind}{suffix}" for kind in ("node", "nodes") for suffix in (".tntp", ".geojson", ".csv")
    }
    return max((other for other in path.parent.iterdir() if other.name.lower() in names), default=None)


def parse_tntp(text: str, file: str, nodes: Layer | None, report: BuildReport) -> RoadSource:
    """A network file."""
    metadata, links = _parse(text, file, COLUMNS, 4)
    first, promised = metadata.get("FIRST THRU NODE", "1"), metadata.get("NUMBER OF LINKS", "")
    if not first.isdecimal():
        raise InputError(Problem(f"<FIRST THRU NODE> must be a whole number, not {first!r}", file))
    if promised.isdecimal() and int(promised) != len(links):
        report.warn(
            f"{file}: <NUMBER OF LINKS> is {promised}, but {len(links)} are listed; is the file cut short?"
        )
    named = {*links.ids("init_node"), *links.ids("term_node")}
    unit = _LENGTH_UNIT.search(metadata.get("ORIGINAL HEADER", ""))
    return RoadSource(
        links,
        nodes,
        each_way_listed=True,
        zones=frozenset(node for node in named if node.isdecimal() and int(node) < int(first)),
        length_unit=unit[1] if unit else None,
        states_lengths=True,
    )
