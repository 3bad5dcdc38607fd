"""A run's bans as a table, and as GeoJSON."""

from pathlib import Path

import numpy as np

from paretorisk.analysis.ban_list import Ban, bans_of
from paretorisk.errors import InputError, warn
from paretorisk.exports.cells import Cell, ExportTable
from paretorisk.exports.geojson import geometry_text, write_features
from paretorisk.exports.lines import converter
from paretorisk.exports.road_cells import km_cell
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import SEPARATOR
from paretorisk.wording import count

_PLACE = ("ban", "street", "from_street", "to_street", "direction", "km", "road_class", "stretch", "links")
_EFFECT = (*OBJECTIVES, *(f"{name}_change" for name in OBJECTIVES), "shipments_on_plan")


def _listed(run: Run, scenario: Scenario) -> list[Ban]:
    if not (run.closed or run.enforcement):
        raise InputError("the run closes no road; `paretorisk bans` finds the bans that enforce a plan")
    return bans_of(run, scenario)


def _row(run: Run, number: int, ban: Ban) -> list[Cell]:
    """The effect is that of this ban with all before it, against none. It is blank for a mere closure."""
    place = ban.street, ban.start, ban.end, ban.direction, km_cell(ban.km), ban.road_class, ban.stretch
    effect: list[Cell] = [None] * len(_EFFECT)
    if found := run.enforcement:
        values, before = found.steps[number], found.steps[0]
        changes = (new / old - 1 if old else None for new, old in zip(values, before, strict=True))
        effect = [*values, *changes, found.on_plan[number]]
    return [number, *place, SEPARATOR.join(ban.links), *effect]


def bans_table(run: Run, scenario: Scenario) -> ExportTable:
    """One row for each ban, in the order in which to sign them."""
    rows = [_row(run, number, ban) for number, ban in enumerate(_listed(run, scenario), 1)]
    return ExportTable((*_PLACE, *_EFFECT), rows)


def write_bans(path: Path, run: Run, scenario: Scenario) -> None:
    """The same, with each stretch's line."""
    bans, to_degrees = _listed(run, scenario), converter(scenario, "GeoJSON")
    if unplaced := sum(len(ban.line) < 2 for ban in bans):
        warn(f"{count(unplaced, 'ban')} cannot be drawn, for want of coordinates")
    features = (
        (
            dict(zip((*_PLACE, *_EFFECT), _row(run, number, ban), strict=True)),
            geometry_text(to_degrees(np.array(ban.line, dtype=np.float64))) if len(ban.line) > 1 else "",
        )
        for number, ban in enumerate(bans, 1)
    )
    write_features(path, scenario, features)
