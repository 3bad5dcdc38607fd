"""The files that a page can download, made by `export`."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from paretorisk.dashboards.documents.exporting import export
from paretorisk.dashboards.page.selection import Selection
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import Library
from paretorisk.errors import InputError


class Format(NamedTuple):
    """A kind of file. `table` is that of `export`."""

    label: str
    suffix: str
    table: str = "plans"


FORMATS = {
    "plans": Format("Plans", ".csv"),
    "dispatches": Format("Dispatches", ".csv", "dispatches"),
    "regions": Format("Risk by region", ".csv", "regions"),
    "changes": Format("Who gains and loses", ".csv", "changes"),
    "routing-test": Format("Routing test", ".csv", "routing-test"),
    "directions": Format("Directions", ".csv", "directions"),
    "sheets": Format("Drivers' sheets", ".html", "directions"),
    "tracks": Format("Routes for a navigator", ".gpx"),
    "workbook": Format("Workbook", ".xlsx"),
    "routes": Format("Routes for GIS", ".geojson"),
    "report": Format("Offline report", ".html"),
}
SCOPES = {
    "selected": "The selected plan",
    "pinned": "The pinned plans",
    "within": "The plans within the limits",
    "all": "The whole front",
}


def _places(selection: Selection, view: View, scope: str) -> list[int] | None:
    if scope == "selected":
        return [selection.selected.place]
    if scope == "pinned":
        places = [place for label, place in selection.places.items() if label]
        if len(places) < len(selection.pins):
            raise InputError("a pinned plan belongs to another run, and a file holds one run; unpin it first")
        if not places:
            raise InputError("no plan is pinned")
        return sorted(set(places))
    if scope == "within":
        inside = np.flatnonzero(selection.selected.front.within(view.limits))
        if not len(inside):
            raise InputError("no plan is within the limits")
        return list(inside.tolist())
    return None


def download(library: Library, view: View, kind: str, scope: str) -> tuple[str, bytes]:
    """The name and the content of a file in one of `FORMATS`, with the plans of one of `SCOPES`."""
    if kind not in FORMATS or scope not in SCOPES:
        raise InputError("there is no such download")
    if (selection := Selection.of(library, view)) is None:
        raise InputError("there are no plans to download")
    entry, front, _ = selection.selected
    places = _places(selection, view, scope)
    part = "" if places is None else f"-plan-{places[0] + 1}" if len(places) == 1 else "-selection"
    name = f"{entry.name}{part}-{kind}{FORMATS[kind].suffix}"
    if kind == "routing-test" and selection.baseline is None:
        raise InputError("the routing test needs a baseline; choose one in the Baseline menu")
    # The file is measured against what the page is, whichever baseline the run records.
    run = front.run if selection.baseline else replace(front.run, baseline=None)
    baseline = selection.baseline.run if selection.baseline else None
    with tempfile.TemporaryDirectory() as folder:
        path, scenario = Path(folder, name), entry.site.scenario if entry.site else None
        export(run, path, plans=places, scenario=scenario, table=FORMATS[kind].table, baseline=baseline)
        return name, path.read_bytes()
