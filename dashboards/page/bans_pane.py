"""What to sign: a run's bans, or the way to find those of the plan on show."""

from typing import Any

from paretorisk.analysis.ban_list import bans_of, provisos
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.documents.phrases import signed_change
from paretorisk.dashboards.figures.detail_rows import finding
from paretorisk.dashboards.figures.table_rows import WRAPPED, Row, column
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.sweep_form import DEFAULTS
from paretorisk.dashboards.session.library import Site
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import LABELS


def request(scene: Scene) -> dict[str, Any]:
    """The options of `bans`."""
    shown = scene.shown
    return {"run": shown.front.run, "plan": shown.place, "time_limit": float(DEFAULTS["seconds"])}


def _offer(scene: Scene) -> Pane:
    shown = scene.shown
    lines = [
        "Carriers take their own cheapest route. This finds the fewest stretches of road to close to "
        "hazardous loads so that those routes are the plan's."
    ]
    if not shown.front.run.single_route:
        lines.append(
            "Bans cannot split a shipment. A sweep with one route for each shipment suits them best."
        )
    find = parts.action(
        f"Find bans for plan {shown.place + 1}", "bans-request", "", "button accent", id="ban"
    )
    return Pane(message=parts.message("What to sign", *lines, find))


def bans_pane(scene: Scene, site: Site) -> Pane:
    """Each row has the effect of its ban with all those above it."""
    run = scene.shown.front.run
    if (found := run.enforcement) is None:
        return _offer(scene)
    if not found.stretches:
        return Pane(message=parts.message("No bans", *provisos(run, found)))
    rows: list[Row] = []
    for step, ban in enumerate(bans_of(run, site.scenario), 1):
        changes = map(signed_change, found.steps[0], found.steps[step])
        place = {"ban": step, "road": f"{ban.road}, {ban.extent}", "go": finding("road", ban.stretch)}
        rows.append(place | dict(zip(OBJECTIVES, changes, strict=True)))
    columns = [
        column("ban", "#", 0.1),
        column("road", "Road", 4, numeric=False) | WRAPPED,
        *(column(name, LABELS[name].replace(" r", "\nr", 1)) for name in OBJECTIVES),
    ]
    note = "Changes are those of a ban with all above it. Click one to find it on the map."
    table = [each | {"sortable": False} for each in columns], rows
    return Pane(table=table, note=" ".join([note, *provisos(run, found)]))
