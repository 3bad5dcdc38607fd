"""The US through-routing test of a plan, in a sentence and in full. It is never an approval."""

import math

from paretorisk.analysis.baselines import TODAY
from paretorisk.analysis.passing import verdict
from paretorisk.analysis.routing_test import DECISIVE_RATIO, READING, RoutingTestRow
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.markup import Content, Cut, Markup, bullets, table, tag
from paretorisk.dashboards.figures.words import sentence


def _rows(case: Case, place: int) -> list[RoutingTestRow]:
    """A plan's shipments, those that fail first. Empty if the test could not be run."""
    rows = [] if isinstance(case.tests, str) else [row for row in case.tests if row.plan == place + 1]
    return sorted(rows, key=lambda row: ("fails", "meets", "unchanged").index(row.outcome))


def summary(case: Case, place: int) -> Content:
    """Which shipments fail it, or why it was not run."""
    if isinstance(case.tests, str):
        return sentence(f"it was not run: {case.lay(case.tests)}")
    ratios = (
        " This scenario divides each region's risk by its residents, while the rule asks about risk to "
        "the public overall. Run the test on a scenario that counts people before relying on it."
    )
    return [
        "In the United States, a designated route that sends loads out of their way must be safer for the "
        f"public overall. Plan {place + 1} {verdict(_rows(case, place), 'that test')}. ",
        [
            "The test is no approval; ",
            tag("a", "the appendix", href=f"#test-{place + 1}"),
            " has its figures.",
        ],
        tag("b", ratios) if case.is_per_resident else None,
    ]


def _ratio(ratio: float) -> str:
    """With enough decimals to show on which side of a threshold it lies."""
    if math.isinf(ratio):
        return "no risk left"
    digits = next((n for n in range(2, 7) if round(ratio, n) not in (1, DECISIVE_RATIO)), 2)
    return f"{ratio:,.{digits}f}"


def through_routing(case: Case, place: int) -> Markup | None:
    """The outcome for each shipment, and the reading of the rule that gave it."""
    if not (rows := _rows(case, place)):
        return None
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
    header = ("Shipment", "Risk ratio", "Extra km", "Extra km allowed", "Outcome")
    stand_in = "" if case.against == TODAY else ", which stands in for the routes that are driven today"
    return tag(
        "section.long",
        tag("h2", f"The US through-routing test of plan {place + 1}", id=f"test-{place + 1}"),
        tag("p.note", f"Each shipment is held against {case.against}{stand_in}."),
        table(header, cells, cut=Cut(case.room, len(rows))),
        tag("div.note", bullets(READING)),
    )
