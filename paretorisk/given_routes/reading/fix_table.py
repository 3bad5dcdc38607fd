"""Lines from a table with a row for each fix, as a telematics system exports it."""

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from paretorisk.analysis.fronts import Floats
from paretorisk.files.findings import Findings, quoted
from paretorisk.given_routes.given import GivenLine, GivenRoute, RouteSource
from paretorisk.given_routes.reading.headings import (
    DATE,
    LAT,
    LON,
    PLAN,
    SHIPMENT,
    TIME,
    TRIP,
    VEHICLE,
    doubt_unread,
)
from paretorisk.tables.reader import Table, read_table
from paretorisk.tables.times import DAY
from paretorisk.wording import count

if TYPE_CHECKING:
    from pandas import DataFrame

_KEYS = (VEHICLE, TRIP, SHIPMENT, PLAN)
_HOUR = 3600.0


def _times(table: Table) -> Floats:
    """A time of day goes with the date beside it."""
    times, dates = (np.array(table[name], float) for name in ("time", "date"))
    if "time" not in table.found:
        return dates
    return np.where(times < DAY, times + dates // DAY * DAY, times) if "date" in table.found else times


def _in_order(fixes: Floats) -> Floats:
    """Fixes with one time keep their order, which is reversed if the table lists the newest first."""
    times = fixes[:, 2]
    if times.max() < DAY and times.max() - times.min() > DAY - _HOUR:  # It runs past midnight, with no dates.
        times[times < DAY / 2] += DAY
    if np.sign(np.diff(times)).sum() < 0:
        fixes = fixes[::-1]
    return fixes[np.argsort(fixes[:, 2], kind="stable")]


def fix_lines(source: "str | DataFrame", findings: Findings) -> list[GivenLine]:
    """One line for each vehicle, or for each of its trips and shipments if the table names them."""
    place = [replace(column, required=True, blank=True, lapses=True) for column in (LON, LAT)]
    table = read_table(source, [*place, replace(TIME, lapses=True), DATE, *_KEYS], findings, suggest=False)
    findings.settle()
    fixes = np.column_stack([np.array(table["lon"], float), np.array(table["lat"], float), _times(table)])
    is_timed = bool(np.isfinite(fixes[:, 2]).any())
    is_known = is_timed and "vehicle" in table.found
    doubt_unread(table.headings, table.found, table.file, findings, every=not is_known)
    if len(table) and not is_timed:
        findings.doubt("has no times, so its rows are taken in their order", table.file)
    usable = np.isfinite(fixes if is_timed else fixes[:, :2]).all(axis=1)
    if not usable.all():
        cause = f"left out {count(int((~usable).sum()), 'row')} with no position or no time, the first here"
        findings.doubt(cause, table.file, table.rows[usable.argmin()])
    groups, labels = defaultdict(list), dict[tuple[str, ...], tuple[str, ...]]()
    for i in np.flatnonzero(usable).tolist():
        keys = tuple(table[column.name][i] for column in _KEYS)
        groups[labels.setdefault(tuple(key.casefold() for key in keys), keys)].append(i)
    lines = []
    for (vehicle, trip, shipment, plan), rows in groups.items():
        names = {"vehicle": vehicle, "trip": trip}
        label = ", ".join(f"{noun} {quoted(name)}" for noun, name in names.items() if name) or "the recording"
        route = GivenRoute(RouteSource(table.file, label=label), plan, shipment, ())
        own = _in_order(fixes[rows]) if is_timed else fixes[rows]
        lines.append(GivenLine(route, [own], True, trip if not trip.isdecimal() else "", vehicle.casefold()))
    return lines
