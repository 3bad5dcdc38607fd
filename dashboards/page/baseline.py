"""The baseline that an address means, and the menu that chooses it."""

from dataclasses import replace
from typing import Any, NamedTuple

from dash import dcc, html

from paretorisk.analysis.baselines import ANY_BASELINE, baseline_name
from paretorisk.analysis.fronts import is_evaluated
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.session.library import Library, RunEntry
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.wording import count

NONE, RECORDED = "@none", "@recorded"
"""Values of the address's field besides RUN and PLAN@RUN. No run's name has an @."""


class Yardstick(NamedTuple):
    """A plan that others are measured against.

    Attributes:
        entry: The run that it comes from.
        name: What it is, to the reader of any run.
        key: What the address calls it. Empty for a cheapest plan, which nobody chose.
    """

    entry: RunEntry
    plan: Plan
    name: str
    key: str = ""

    def name_in(self, entry: RunEntry) -> str:
        """What it is to the reader of one run. A bare "cheapest plan" is that of the whole scenario."""
        if entry is not self.entry or (not self.key and entry.front.is_confined):
            return self.name
        return self.name.removesuffix(f" of {entry.name}")

    def named(self, name: str) -> Plan:
        """The plan, with the origin by which a report or a later run will call it."""
        return self.plan if name == ANY_BASELINE else replace(self.plan, origin=name)


def asked_baseline(library: Library, entry: RunEntry, asked: str) -> Yardstick | None:
    """What `asked` names. By default it is the dashboard's baseline, or else the one that the run records.

    Raises:
        InputError: It names nothing that can be this run's baseline.
    """
    if not asked and library.baseline and library.baseline.shares_scenario(entry):
        asked = library.baseline.name
    if asked in ("", RECORDED) and (plan := entry.run.baseline):
        name = baseline_name(plan, entry.run)
        is_own = name.removeprefix("plan ").isdecimal()
        return Yardstick(entry, plan, f"{name} of {entry.name}" if is_own else name, RECORDED)
    if asked in ("", NONE, RECORDED):
        return None
    key, _, name = asked.rpartition("@")
    if (source := library.find(name)) is None:
        raise InputError(f"the baseline {quoted(asked)} is not open in this dashboard")
    if not source.shares_scenario(entry):
        raise InputError(f"the baseline {name} belongs to another scenario")
    front = source.front
    if not key and len(front) != 1:
        raise InputError(
            f"a baseline is one plan, and {name} has {count(len(front), 'plan')}; "
            "open that run, and make one of them the baseline"
        )
    if (place := front.find(key or "1")) is None:
        raise InputError(f"{name} has no plan {quoted(key)} to serve as the baseline")
    return yardstick_of(source, front.run, place, asked)


def yardstick_of(entry: RunEntry, run: Run, place: int, key: str) -> Yardstick:
    """A plan of a run, called by its number unless it is the only one, and was given."""
    name = f"plan {place + 1} of {entry.name}"
    if len(run.plans) == 1 and is_evaluated(run):
        given = baseline_name(run, Run(status="complete"))
        name = name if given == ANY_BASELINE else given
    return Yardstick(entry, run.plans[place], name, key)


def baseline_menu() -> html.Details:
    """The menu, without its choices."""
    label = html.Button(
        ["From a file of routes…", html.Small("table, telematics, GPX, GeoJSON")], className="item"
    )
    items = [
        html.P("The plan that all others are measured against.", className="muted"),
        html.Div(id="baseline-choices"),
        parts.action("Use the selected plan", "edit-request", "baseline", "item", id="baseline-selected"),
        dcc.Upload(label, id="baseline-file"),
    ]
    return parts.menu(None, items, "baseline-menu", "right")


def baseline_choices(library: Library, entry: RunEntry, current: Yardstick | None) -> list[Any]:
    """The menu's title, and the open runs that can serve."""
    choices = {NONE: "None: the cheapest plan"}
    if entry.run.baseline:
        choices[RECORDED] = f"As this run records: {baseline_name(entry.run.baseline, entry.run)}"
    choices |= {
        each.name: each.name
        for each in library.entries.values()
        if len(each.front) == 1 and each.shares_scenario(entry)
    }
    chosen, title = (current.key, current.name_in(entry)) if current else (NONE, "none")
    return [
        [html.I("Baseline"), "as recorded" if title == ANY_BASELINE else title],
        [
            parts.button(label, {"baseline": key}, "item" + " current" * (key == chosen))
            for key, label in choices.items()
        ],
    ]
