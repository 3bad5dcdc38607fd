"""The files that a page can download, made by `export` from what the page shows."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.baselines import changes
from paretorisk.analysis.fronts import is_evaluated
from paretorisk.dashboards.documents.exporting import export
from paretorisk.dashboards.page.baseline import Yardstick
from paretorisk.dashboards.page.scene import Picked, Scene
from paretorisk.dashboards.page.what_ifs import what_if_words
from paretorisk.dashboards.session.library import RunEntry, free_name
from paretorisk.errors import InputError
from paretorisk.run import Run


class Format(NamedTuple):
    """A kind of file. `table` is that of `export`. One that `compares` is about the change to its plans."""

    label: str
    suffix: str
    table: str = "plans"
    compares: bool = False


FORMATS = {
    "plans": Format("Plans", ".csv"),
    "dispatches": Format("Dispatches", ".csv", "dispatches"),
    "regions": Format("Risk by region", ".csv", "regions"),
    "changes": Format("Who gains and loses", ".csv", "changes", compares=True),
    "routing-test": Format("Routing test", ".csv", "routing-test", compares=True),
    "directions": Format("Directions", ".csv", "directions"),
    "sheets": Format("Drivers' sheets", ".html", "directions"),
    "tracks": Format("Routes for a navigator", ".gpx"),
    "workbook": Format("Workbook", ".xlsx"),
    "routes": Format("Routes for GIS", ".geojson"),
    "bans": Format("Bans", ".csv", "bans"),
    "ban-lines": Format("Bans for GIS", ".geojson", "bans"),
    "report": Format("Offline report", ".html", compares=True),
}
SCOPES = {
    "selected": "The selected plan",
    "pinned": "The pinned plans",
    "within": "The plans within the limits",
    "all": "The whole front",
}


class Download(NamedTuple):
    """A file, and what its reader would not expect of it."""

    name: str
    content: bytes
    caveat: str


def _left_out(scene: Scene, entry: RunEntry) -> str:
    """The page's what-ifs, if the plans of a run were not made under them."""
    if scene.draft.is_applied(entry):
        return ""
    asked = "; ".join(what_if_words(scene)) or "none"
    advice = " Sweep again first to apply them." * (entry is scene.entry)
    return f"The plans of {entry.name} were not made under the what-ifs on this page ({asked}).{advice}"


def download_menu(scene: Scene) -> tuple[dict[str, str], str, str]:
    """The scopes on offer, what the files are measured against, and what they leave out."""
    if not len(scene.front):
        return SCOPES, "", ""
    shown = scene.shown
    scopes = SCOPES | ({"selected": f"Plan {shown.place + 1}, pin B"} if scene.comparing else {})
    about = f"Changes are from {scene.against.name_in(scene.entry)}{', pin A' * scene.comparing}."
    about += " Files have every shipment, not only the one on show." * bool(scene.view.shipment)
    return scopes, about, _left_out(scene, shown.entry)


def _chosen(scene: Scene, kind: Format, scope: str) -> list[Picked]:
    """The plans of a file, all of one run. The change from pin A to pin B is about B alone."""
    if scope == "selected" or (scope == "pinned" and scene.comparing and kind.compares):
        return [scene.shown]
    if scope == "pinned":
        pins = sorted({each.key: each for each in scene.pins.values()}.values(), key=lambda each: each.place)
        if len({each.entry for each in pins}) > 1:
            raise InputError("a pinned plan belongs to another run, and a file holds one run; unpin it first")
        if not pins:
            raise InputError("no plan is pinned")
        return pins
    inside = np.flatnonzero(scene.front.within(scene.limits if scope == "within" else {})).tolist()
    if not inside:
        raise InputError("no plan is within the limits" if len(scene.front) else "this run has no plans")
    return [scene.selected._replace(place=place) for place in inside]


def _baseline(against: Yardstick, entry: RunEntry) -> Run | None:
    """As `export` takes it. A run's own cheapest plan is what it uses unasked."""
    if not against.entry.shares_scenario(entry) or (against.entry is entry and not against.key):
        return None
    plans, source = (against.named(against.name_in(entry)),), against.entry.run
    if is_evaluated(source) and source.plans == plans:  # Its message tells how well the routes fit.
        return replace(source, plans=plans)
    return Run(status="complete", plans=plans, scenario=source.scenario)


def _require_sense(scene: Scene, kind: str, scope: str, chosen: list[Picked]) -> None:
    """Refuse a file that would be empty, or that would not say what the page does."""
    entry, against = chosen[0].entry, scene.against
    if FORMATS[kind].compares and not against.entry.shares_scenario(entry):
        raise InputError("the plans to compare belong to different scenarios")
    if kind == "routing-test" and not against.key:
        raise InputError("the routing test needs a baseline; choose one in the Baseline menu")
    if FORMATS[kind].table == "bans" and not (entry.run.closed or entry.run.enforcement):
        raise InputError("this run closes no road; the Bans tab finds those that enforce a plan")
    if kind == "sheets" and scope in ("within", "all") and len(chosen) > 1:
        raise InputError(f"drivers' sheets are for a chosen plan; choose “{SCOPES['selected']}”")
    if kind == "changes" and entry.site:
        changed = (changes(entry.site.scenario, against.plan, each.plan) for each in chosen)
        if not any(each.gaining or each.losing for each in changed):
            name = against.name_in(entry)
            raise InputError(f"no region's risk differs from {name}; choose another plan or baseline")


def download(scene: Scene, kind: str, scope: str) -> Download:
    """A file in one of `FORMATS`, with the plans of one of `SCOPES`."""
    if kind not in FORMATS or scope not in SCOPES:
        raise InputError("there is no such download")
    made, chosen = FORMATS[kind], _chosen(scene, FORMATS[kind], scope)
    _require_sense(scene, kind, scope, chosen)
    entry, front, first = chosen[0]
    part = f"-plan-{first + 1}" if len(chosen) == 1 else "" if scope == "all" else "-selection"
    # These tables have no room to say what they compare with.
    since = f"-from-{free_name(scene.against.name_in(entry), ())}" * (made.compares and made.suffix == ".csv")
    name = f"{entry.name}{part}-{kind}{since}{made.suffix}"
    caveats = [_left_out(scene, entry)]
    if kind == "report" and len(chosen) > 1:
        caveats.append("A report of several plans opens with their best compromise, whichever is selected.")
    # The file is measured against what the page is, whichever baseline the run records.
    baseline = _baseline(scene.against, entry)
    run = front.run if baseline else replace(front.run, baseline=None)
    with tempfile.TemporaryDirectory() as folder:
        path, scenario = Path(folder, f"file{made.suffix}"), entry.site.scenario if entry.site else None
        places = [each.place for each in chosen]
        export(run, path, plans=places, scenario=scenario, table=made.table, baseline=baseline)
        return Download(name, path.read_bytes(), " ".join(filter(None, caveats)))
