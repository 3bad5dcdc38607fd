"""The baseline that an address means, and the menu that chooses it."""

from dataclasses import dataclass
from typing import Any

from dash import dcc, html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import Library, RunEntry
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.wording import count

NONE, RECORDED = "@none", "@recorded"
"""Values of the address's field besides RUN and PLAN@RUN. No run's name has an @."""


@dataclass(frozen=True)
class Baseline:
    """The point of comparison. `run` holds its plan alone, and `key` is what the address calls it."""

    run: Run
    label: str
    key: str

    @property
    def plan(self) -> Plan:
        """The plan itself."""
        return self.run.plans[0]


def _alone(plan: Plan, source: Run) -> Run:
    return Run(status="complete", plans=(plan,), scenario=source.scenario, options={"command": "evaluate"})


def asked_baseline(library: Library, entry: RunEntry, asked: str) -> Baseline | None:
    """What `asked` names. By default it is the dashboard's baseline, or else the one that the run records.

    Raises:
        InputError: It names nothing that can be this run's baseline.
    """
    if not asked and library.baseline and library.baseline.shares_scenario(entry):
        asked = library.baseline.name
    if asked in ("", RECORDED) and (plan := entry.run.baseline):
        return Baseline(_alone(plan, entry.run), "as recorded", RECORDED)
    if asked in ("", NONE):
        return None
    key, _, name = asked.rpartition("@")
    if (source := library.entries.get(name)) is None:
        raise InputError(f"the baseline {quoted(asked)} is not open in this dashboard")
    if not source.shares_scenario(entry):
        raise InputError(f"the baseline {name} belongs to another scenario")
    front = source.front
    if not key and len(front) == 1:
        return Baseline(front.run, name, name)
    if not key and front.run.status == "running":
        return None
    if not key:
        raise InputError(
            f"a baseline is one plan, and {name} has {count(len(front), 'plan')}; "
            "open that run, and make one of them the baseline"
        )
    if (place := front.find(key)) is None:
        raise InputError(f"{name} has no plan {quoted(key)} to serve as the baseline")
    label = f"plan {place + 1}" + f" of {name}" * (source is not entry)
    return Baseline(_alone(front.run.plans[place], front.run), label, asked)


def baseline_of(library: Library, entry: RunEntry, view: View) -> Baseline | None:
    """The same, or None in place of an error, which the page tells elsewhere."""
    try:
        return asked_baseline(library, entry, view.baseline)
    except InputError:
        return None


def baseline_menu() -> html.Details:
    """The menu, without its choices."""
    label = html.Button(["From a file of routes…", html.Small("table, GeoJSON or GPX")], className="item")
    items = [
        html.P("The plan that all others are measured against.", className="muted"),
        html.Div(id="baseline-choices"),
        parts.action("Use the selected plan", "edit-request", "baseline", "item", id="baseline-selected"),
        dcc.Upload(label, id="baseline-file"),
    ]
    return parts.menu(None, items, "baseline-menu", "right")


def baseline_choices(library: Library, entry: RunEntry, current: Baseline | None) -> list[Any]:
    """The menu's title, and the open runs that can serve."""
    choices = {NONE: "None: the cheapest plan"}
    if entry.run.baseline:
        choices[RECORDED] = "The one that this run records"
    choices |= {
        each.name: each.name
        for each in library.entries.values()
        if len(each.front) == 1 and each.shares_scenario(entry)
    }
    chosen = current.key if current else NONE
    return [
        [html.I("Baseline"), current.label if current else "none"],
        [
            parts.button(label, {"baseline": key}, "item" + " current" * (key == chosen))
            for key, label in choices.items()
        ],
    ]
