"""Several runs in one picture, with their indicators and what each has proved."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from dash import html

from paretorisk.analysis.comparing import Comparison, Score, comparison_of, doubts
from paretorisk.analysis.indicators import REFERENCE
from paretorisk.analysis.refuting import refutation
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import style, words
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.front_figures import overlay_figure, run_colour
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import RunEntry
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.what_ifs import described
from paretorisk.wording import number, proved_share

_HEADER = {
    "Run": "Tick the runs to compare. Click a name to open that run.",
    "Plans": "How many plans the run lists",
    "Unbeaten": "How many of them no plan of another ticked run beats",
    "Hypervolume": "The volume that the run dominates. Larger is better.",
    "IGD+": "Its mean distance from the best plans of all ticked runs. Smaller is better.",
}


@lru_cache(maxsize=4)
def _comparison(fronts: tuple[ShownFront, ...]) -> Comparison:
    return comparison_of([front.run for front in fronts])


def opening_run(name: str, same_scenario: bool = False) -> parts.Change:
    """Open another run. Limits, the baseline and places on the map carry over only within a scenario."""
    carried = () if same_scenario else (*OBJECTIVES, "baseline", "road", "region", "around")
    return dict.fromkeys(("plan", "compare", "shipment", *carried)) | {"run": name}


def switch_to(entry: RunEntry, current: RunEntry) -> parts.Change:
    """The same for a run that is open."""
    return opening_run(entry.name, entry.shares_scenario(current))


def _standing(score: Score) -> str:
    if not score.plans or math.isinf(score.lag):
        return ""
    if score.lag == 0:
        return " No other run beats it."
    return f" Other runs beat it by at most {proved_share(score.lag)}."


def _name_cell(
    entry: RunEntry, place: int, current: RunEntry, view: View, standing: str, scenario: str
) -> html.Div:
    shown = entry.name not in view.hidden
    box: dict[str, Any] = {
        "role": "checkbox",
        "aria-checked": str(shown).lower(),
        "aria-label": f"Compare {entry.name}",
    }
    tick = parts.button(
        "✓" if shown else "", {"hide": ",".join(sorted(view.hidden ^ {entry.name}))}, "tick", **box
    )
    name = parts.button(entry.name, switch_to(entry, current), "link current" if entry is current else "link")
    what_ifs = " ".join(described(entry.run, entry.site.scenario if entry.site else None))
    facts = [
        html.Div(text, className="muted") for text in (what_ifs, words.proof(entry.run) + standing) if text
    ]
    text = html.Div([name, html.Span(scenario and f" in {scenario}", className="muted"), *facts])
    return html.Div([html.Span(tick, style={"color": run_colour(place)}), text], className="run-name")


def _score_cells(score: Score | None) -> list[str]:
    if score is None or not score.plans:
        return ["", "", ""]
    return [f"{score.unbeaten:,}", f"{score.hypervolume:.3f}", f"{score.igd_plus:.4f}"]


def _remarks(fronts: Sequence[ShownFront], runs_open: int) -> list[Any]:
    remarks = []
    if runs_open == 1:
        remarks.append(html.P("Start a sweep, or open more runs, to see them side by side."))
    if fronts:
        remarks.append(
            html.P(
                "Larger hypervolume and smaller IGD+ are better. Each objective is scaled from 0 to 1 over "
                f"the ticked runs, with the reference point at {number(REFERENCE)}."
            )
        )
    return remarks


def runs_pane(scene: Scene, baseline: Plan | None) -> Pane:
    """The ticked runs overlaid, above a table of all that are open."""
    library, current, view = scene.library, scene.entry, scene.view
    entries = list(library.entries.values())
    ticked = {place: entry.front for place, entry in enumerate(entries) if entry.name not in view.hidden}
    fronts = tuple(ticked.values())
    scores = dict(zip(ticked, _comparison(fronts).scores, strict=True)) if fronts else {}
    several = not all(map(current.shares_scenario, entries))
    rows = [
        [
            _name_cell(
                entry,
                place,
                current,
                view,
                _standing(score) if score and len(fronts) > 1 else "",
                library.scenario_label(entry) * several,
            ),
            f"{len(entry.front):,}",
            *_score_cells(score),
        ]
        for place, entry in enumerate(entries)
        for score in [scores.get(place)]
    ]
    header = [html.Th(label, title=meaning) for label, meaning in _HEADER.items()]
    found = doubts([front.run for front in fronts])
    found += [refutation(entries[place].name) for place, score in scores.items() if score.refuted]
    warning = html.P(f"Compare with care: {'; '.join(found)}.", className="warning") if found else None
    note = html.Div(
        [warning, parts.table(header, rows), *_remarks(fronts, len(entries))], className="runs", tabIndex=0
    )
    drawn = {place: front for place, front in ticked.items() if len(front)}
    if not drawn:
        return Pane(figure=style.blank("Tick a run that has plans."), note=note)
    return Pane(
        figure=overlay_figure(drawn, current.front.axes(view.x, view.y), scene.limits, baseline), note=note
    )
