"""A run as one HTML file that needs no network: the front, its proof, and some plans in detail."""

import json
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from dash import html
from plotly.offline import get_plotlyjs

from paretorisk.analysis import shortlist
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import style, words
from paretorisk.dashboards.figures import table_rows as rows
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.front_data import Front
from paretorisk.dashboards.figures.front_figures import scatter_figure
from paretorisk.dashboards.figures.map_data import plan_map
from paretorisk.dashboards.figures.map_figure import map_figure, map_note
from paretorisk.dashboards.figures.region_figure import region_figure, region_note
from paretorisk.dashboards.figures.style import Figure
from paretorisk.dashboards.figures.underlay import SCRIPTS, underlaid
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.version import VERSION
from paretorisk.wording import count

ASSETS = Path(__file__).parent.with_name("assets")

DETAILED_PLANS = 12
"""So many plans get a map, regions and dispatches. In a large city each adds about 0.3 MB to the file."""

_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def _markup(node: Any) -> str:
    """The dashboard's components as HTML. All text and attributes are escaped here, and nowhere else."""
    if node is None:
        return ""
    if isinstance(node, str):
        return escape(node)
    if isinstance(node, list):
        return "".join(map(_markup, node))
    properties = node.to_plotly_json()["props"]
    children, tag = properties.pop("children", None), type(node).__name__.lower()
    attributes = "".join(
        f' {"class" if name == "className" else name}="{escape(str(value))}"'
        for name, value in properties.items()
    )
    return f"<{tag}{attributes}>{_markup(children)}</{tag}>"


def _table(columns: list[rows.Row], records: list[rows.Row], style: str) -> html.Div:
    fields = [column["field"] for column in columns]
    cells = ([str(record.get(f"{field}_text", record[field])) for field in fields] for record in records)
    return html.Div(
        parts.table([column["headerName"] for column in columns], cells, style), className="scroll"
    )


def _detailed(front: Front, chosen: Sequence[int]) -> list[int]:
    """All the chosen plans if they are few, or else a short list that represents them."""
    part = replace(front.run, plans=tuple(front.run.plans[place] for place in chosen))
    return [chosen[i] for i in shortlist(part, DETAILED_PLANS)]


def _plan_section(front: Front, place: int, atlas: Atlas | None, figures: dict[str, Figure]) -> html.Div:
    plan, number = front.run.plans[place], place + 1
    badges = [html.Span(label, className="badge") for label in front.labels_of(place)]
    content: list[Any] = [
        html.Div([html.H2([f"Plan {number}", html.Small(f" of {len(front):,}")]), *badges], className="row"),
        parts.tiles(plan, front.run.plans[front.cheapest], front.units),
        html.P(words.verdict(front, place)),
    ]
    if atlas is None:
        content.append(
            html.P("There is no map, because the run's scenario was not found.", className="warning")
        )
    else:
        data = plan_map(atlas, front, plan)
        figures[f"map-{number}"] = underlaid(map_figure(atlas, data))
        figures[f"regions-{number}"] = region_figure(atlas.region_names, data.shading)
        pictures = [
            html.Div([html.H3(title), html.Div(id=name, className="plot"), html.P(note, className="note")])
            for title, name, note in (
                ("Routes and risk", f"map-{number}", map_note(atlas)),
                ("Who bears the risk", f"regions-{number}", region_note(data.shading)),
            )
        ]
        content.append(html.Div(pictures, className="pair"))
    table = rows.dispatch_table(plan, atlas.scenario if atlas else None, front.units.get("amount", ""))
    heading = f"Dispatches: {count(plan.trucks, 'truck')} on {count(len(plan.dispatches), 'route')}"
    content += [html.H3(heading), _table(*table, "dispatches")]
    return html.Div(content, id=f"plan-{number}", className="plan")


def _plan_button(front: Front, place: int) -> html.Button:
    text = " · ".join([f"Plan {place + 1}", *front.labels_of(place)[:1]])
    key: dict[str, Any] = {"data-plan": str(place + 1)}
    return html.Button(text, className="button small", **key)


def _sections(front: Front, scenario: Scenario | None, chosen: list[int]) -> tuple[list[Any], dict[str, Any]]:
    """The body of a report with at least one plan, and what its script needs."""
    detailed, axes = _detailed(front, chosen), front.axes()
    figures = {"front": scatter_figure(front, axes, {}, only=chosen)}
    atlas = Atlas(scenario) if scenario else None
    everything = len(chosen) == len(front)
    lead = (
        "Each point is a plan." if everything else "Each point is a plan; those not in this report are grey."
    )
    some = f"{len(detailed)} plans that represent the {len(chosen):,}" if len(detailed) < len(chosen) else ""
    listed = rows.plan_rows(front, {})
    sections = [
        [html.H2("The trade-off"), html.P(f"{lead} The one shown below is ringed.", className="note")],
        [
            html.P(f"In detail: {some}." if some else "In detail:", className="note"),
            html.Div([_plan_button(front, place) for place in detailed], className="row choices"),
            *(_plan_section(front, place, atlas, figures) for place in detailed),
        ],
        [
            html.H2(f"The {count(len(chosen), 'plan')} in this report"),
            _table(rows.plan_columns(front, ""), [listed[place] for place in chosen], "plans"),
        ],
    ]
    sections[0].append(html.Div(id="front", className="plot"))
    suggested = front.suggestion({})
    data = {
        "figures": figures,
        "first": str((suggested if suggested in detailed else detailed[0]) + 1),
        "places": {place + 1: [float(front.column(name)[place]) for name in axes[:2]] for place in detailed},
    }
    return [html.Section(section, className="card") for section in sections], data


def _shared_paths(figures: dict[str, Figure]) -> list[str]:
    """Replace each shape's path by its place in the returned list: every map has the same roads."""
    places: dict[str, int] = {}
    for figure in figures.values():
        for shape in figure["layout"].get("meta", {}).get("underlay", ()):
            shape["path"] = places.setdefault(shape["path"], len(places))
    return list(places)


def _scripts(data: dict[str, Any]) -> str:
    data = data | {
        "paths": _shared_paths(data["figures"]),
        "config": style.CONFIG,
        "ring": style.SELECTED_COLOUR,
    }
    # With no "<" left in it, no name can close the script.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    ours = ((ASSETS / name).read_text(encoding="utf-8") for name in (*SCRIPTS, "report.js"))
    code = "".join(f"<script>{script}</script>\n" for script in (get_plotlyjs(), *ours))
    return f'<script type="application/json" id="data">{text}</script>\n{code}'


def report_html(run: Run, scenario: Scenario | None, plans: Sequence[int] | None) -> str:
    """The report on some plans (indices from 0; None for all). Without the scenario it has no map."""
    front = Front(replace(run, status="interrupted") if run.status == "running" else run)
    chosen = sorted(set(range(len(front)) if plans is None else plans))
    title = f"Routing plans for {run.scenario.name}" if run.scenario.name else "Routing plans"
    proof = words.proof(run)
    if run.tolerance is not None and len(chosen) < len(front):
        proof += f" That is said of all {len(front):,} plans, of which this report lists {len(chosen):,}."
    facts = " · ".join(filter(None, [words.summary(run), run.message]))
    head = html.Header([html.H1(title), html.P(proof, id="proof"), html.P(facts, className="muted")])
    if chosen:
        sections, data = _sections(front, scenario, chosen)
    else:
        why = ("No plans were chosen",) if len(front) else words.no_plans(front)
        sections, data = [html.Section(parts.message(*why), className="card")], {}
    foot = html.Footer(f"Made with paretorisk {VERSION}. Numbers are rounded; the other exports are not.")
    styles = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("base.css", "report.css"))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n{_markup(html.Title(title))}\n<style>{styles}</style>\n</head>\n'
        f"<body>\n{_markup([head, *sections, foot])}\n{_scripts(data) if data else ''}</body>\n</html>\n"
    )
