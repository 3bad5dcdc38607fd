"""What a chosen plan must stand up to: the routing test, other assumptions, and keeping off minor roads."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import html

from paretorisk.analysis.passing import applies, rows_or_reason, verdict
from paretorisk.analysis.routing_test import READING, RoutingTestRow
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.scene import Picked
from paretorisk.dashboards.page.telling import told
from paretorisk.dashboards.session.library import Library, Site
from paretorisk.errors import InputError
from paretorisk.given_routes.reassessing import reassess
from paretorisk.plan import Plan
from paretorisk.run import is_front

_HEADER = ("Shipment", "Risk ratio", "Extra km", "Allowed km", "Outcome")


def _folded(summary: str, sentences: Any) -> html.Details:
    return html.Details([html.Summary(summary), html.Ul([html.Li(each) for each in sentences])])


@lru_cache(maxsize=16)
def routing_rows(site: Site, baseline: Plan | None, plan: Plan) -> list[RoutingTestRow] | str:
    """A plan's routing test, or why it cannot be run. Empty outside the United States."""
    return rows_or_reason(site.scenario, baseline, {0: plan}) if applies(site.scenario) else []


def _routing(rows: list[RoutingTestRow] | str, baseline: Plan | None, against: str) -> list[Any]:
    if isinstance(rows, str):
        advice = " Choose those in the Baseline menu." if baseline is None else ""
        return [html.P(f"It was not run: {rows}.{advice}", className="muted")]
    cells = [
        [
            row.shipment,
            "no risk left" if math.isinf(row.risk_ratio) else f"{row.risk_ratio:,.3f}",
            f"{row.extra_km:,.2f}",
            f"{row.allowed_extra_km:,.2f}",
            html.Span(row.outcome, className=row.outcome),
        ]
        for row in rows
    ]
    return [
        html.P(f"Against {against}, this plan {verdict(rows)}."),
        html.P(READING[0], className="muted"),
        html.Div(parts.table(_HEADER, cells), className="rows", tabIndex=0),
        _folded("How the rule is read", READING[1:]),
    ]


@lru_cache(maxsize=32)
def _reassessed(picked: Picked, baseline: Plan | None, other: ShownFront, site: Site) -> list[Any]:
    run = replace(picked.front.run, baseline=baseline)
    try:
        (standing,) = reassess(run, other.run, plans=[picked.place], scenario=site.scenario)
    except InputError as error:
        return [
            html.Div(told(f"this plan cannot be scored there: {error.problems[0].cause}"), className="muted")
        ]
    return [html.Ul([html.Li(sentence) for sentence in standing.sentences()])]


def _assumptions(library: Library, site: Site, picked: Picked, baseline: Plan | None) -> list[Any]:
    """The plan in each other scenario of the same shipments that has a front here."""
    content: list[Any] = []
    shipments = {each.id for each in site.scenario.shipments}
    for entry in library.entries.values():
        other = entry.site
        if other is None or entry.shares_scenario(picked.entry) or not entry.run.plans:
            continue
        if not is_front(entry.run):
            continue
        if shipments == {each.id for each in other.scenario.shipments}:
            content.append(html.P([html.B(library.label(other)), f", against the front of {entry.name}:"]))
            content += _reassessed(picked, baseline, entry.front, other)
            if differing := [
                each for each in other.scenario.assumptions if each not in site.scenario.assumptions
            ]:
                content.append(_folded("What is assumed there instead", differing))
    advice = (
        "The offline report, under Download, scores this plan with other radii, rates and regions. For "
        "assumptions of your own, build the same roads and shipments with them, and open a sweep of that "
        "scenario too. This plan is then scored there."
    )
    own = (
        _folded("What this scenario assumes", site.scenario.assumptions)
        if site.scenario.assumptions
        else None
    )
    return [*(content or [html.P(advice, className="muted")]), own]


@lru_cache(maxsize=16)
def _on_minor_roads(site: Site, plan: Plan) -> str:
    return words.on_minor_roads(site.scenario, plan)


def checks_pane(library: Library, site: Site, picked: Picked, baseline: Plan | None, against: str) -> Pane:
    """For one plan, against a baseline that is called `against`."""
    sections = {"assumptions": ("Under other assumptions", _assumptions(library, site, picked, baseline))}
    if rows := routing_rows(site, baseline, picked.plan):
        sections = {
            "routing-test": ("The US through-routing test", _routing(rows, baseline, against)),
            **sections,
        }
    named = {baseline: words.sentence(against), picked.plan: "This plan."}
    if minor := [
        (name, _on_minor_roads(site, plan)) for plan, name in named.items() if plan and plan.kept_off
    ]:
        flags = [html.P([html.B(name), " ", text]) for name, text in minor]
        sections = {"minor-roads": ("Minor roads", flags), **sections}
    sheet = [html.Section([html.H3(title), *content], id=name) for name, (title, content) in sections.items()]
    return Pane(message=html.Div(sheet, className="sheet"))
