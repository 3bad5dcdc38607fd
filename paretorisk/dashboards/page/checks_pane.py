"""What a chosen plan must stand up to: the routing test, and other assumptions."""

import math
from collections import Counter
from functools import lru_cache
from typing import Any

from dash import html

from paretorisk.analysis.routing_test import READING, routing_test
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.panes import Pane
from paretorisk.dashboards.page.selection import Picked
from paretorisk.dashboards.session.library import Library, Site
from paretorisk.errors import InputError
from paretorisk.plan import Plan
from paretorisk.wording import count

_HEADER = ("Shipment", "Risk ratio", "Extra km", "Allowed km", "Outcome")


def _folded(summary: str, sentences: Any) -> html.Details:
    return html.Details([html.Summary(summary), html.Ul([html.Li(each) for each in sentences])])


@lru_cache(maxsize=16)
def _routing(site: Site, baseline: Plan | None, plan: Plan, against: str) -> list[Any]:
    if baseline is None:
        return [
            html.P(
                "It compares a plan with today's routes. Choose those in the Baseline menu.",
                className="muted",
            )
        ]
    try:
        rows = routing_test(site.scenario, baseline, {0: plan})
    except InputError as error:
        return [html.P(words.sentence(str(error)), className="warning")]
    tally = Counter(row.outcome for row in rows)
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
    outcomes = ", ".join(f"{outcome}: {n:,}" for outcome, n in sorted(tally.items()))
    return [
        html.P(f"{count(len(rows), 'shipment')} against {against}. {words.sentence(outcomes)}"),
        html.P(READING[0], className="muted"),
        html.Div(parts.table(_HEADER, cells), className="rows", tabIndex=0),
        _folded("How the rule is read", READING[1:]),
    ]


def checks_pane(library: Library, site: Site, picked: Picked, baseline: Plan | None, against: str) -> Pane:
    """For one plan, against a baseline that is called `against`."""
    assumed = site.scenario.assumptions
    sections = [
        html.Section(
            [html.H3("The US through-routing test"), *_routing(site, baseline, picked.plan, against)],
            id="routing-test",
        ),
        html.Section(
            [
                html.H3("Under other assumptions"),
                _folded("What this scenario assumes", assumed) if assumed else None,
            ],
            id="assumptions",
        ),
    ]
    return Pane(message=html.Div(sections, className="sheet"))
