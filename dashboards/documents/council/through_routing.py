"""The US through-routing test of a plan, in a sentence and in full. It is never an approval."""

import math
from collections import Counter
from collections.abc import Sequence

from paretorisk.analysis.routing_test import DECISIVE_RATIO, READING, RoutingTestRow
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.markup import Cut, Markup, bullets, table, tag
from paretorisk.dashboards.documents.phrases import listed
from paretorisk.wording import count

SHOWN_SHIPMENTS = 10
"""A longer table goes to the annex."""

_VERBS = {
    "meets": ("meets it", "meet it"),
    "fails": ("fails it", "fail it"),
    "unchanged": ("is unchanged", "are unchanged"),
}


def rows_of(case: Case, place: int) -> list[RoutingTestRow]:
    """A plan's shipments, those that fail first. Empty if the test could not be run."""
    rows = [] if isinstance(case.tests, str) else [row for row in case.tests if row.plan == place + 1]
    return sorted(rows, key=lambda row: ("fails", "meets", "unchanged").index(row.outcome))


def _tally(rows: Sequence[RoutingTestRow]) -> str:
    tally = Counter[str](row.outcome for row in rows)
    parts = (f"{tally[key]:,} {verbs[tally[key] > 1]}" for key, verbs in _VERBS.items() if tally[key])
    return f"Of {count(len(rows), 'shipment')}, {listed(parts)}."


def summary(case: Case, place: int) -> str:
    """How many shipments meet it, or why it was not run."""
    if isinstance(case.tests, str):
        return f"It was not run: {case.tests}."
    return f"{_tally(rows_of(case, place))} The test is no approval, and binds only in the United States."


def _ratio(ratio: float) -> str:
    """With enough decimals to show on which side of a threshold it lies."""
    if math.isinf(ratio):
        return "no risk left"
    digits = next((n for n in range(2, 7) if round(ratio, n) not in (1, DECISIVE_RATIO)), 2)
    return f"{ratio:,.{digits}f}"


def outcome_table(rows: Sequence[RoutingTestRow], cut: Cut | None = None) -> Markup:
    """One line a shipment."""
    cells = (
        (
            row.shipment,
            _ratio(row.risk_ratio),
            f"{row.extra_km:,.2f}",
            f"{row.allowed_extra_km:,.2f}",
            tag(f"span.{row.outcome}", row.outcome),
        )
        for row in rows
    )
    return table(("Shipment", "Risk ratio", "Extra km", "Extra km allowed", "Outcome"), cells, cut=cut)


def through_routing(case: Case, place: int) -> Markup | None:
    """The outcomes, and the reading of the rule that gave them."""
    rows = rows_of(case, place)
    if not rows:
        return None
    link = tag("a", "at the end", href=f"#all-tests-{place + 1}")
    ratios = (
        "This scenario divides each region's risk by its residents, while the rule asks about risk to "
        "the public overall. Run the test on a scenario built without --per-resident before relying on it."
    )
    return tag(
        "section.together",
        tag("h2", "The US through-routing test"),
        tag(
            "p",
            "In the United States, a designated route that sends hazardous loads out of their way must "
            f"be safer for the public overall. The test holds each shipment of plan {place + 1} against "
            f"{case.against}. ",
            _tally(rows),
        ),
        tag("p.box.caution", ratios) if case.is_per_resident else None,
        outcome_table(rows)
        if len(rows) <= SHOWN_SHIPMENTS
        else tag("p", "Each shipment is listed ", link, "."),
        tag("div.note", bullets(READING)),
    )
