"""Whether a plan's gain holds under other assumptions: its range for the headline, and each row."""

from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.markup import Content, Markup, table, tag
from paretorisk.dashboards.documents.phrases import change
from paretorisk.dashboards.figures.words import capital
from paretorisk.given_routes.assumptions.reassessment import NO_GAIN, in_words
from paretorisk.given_routes.assumptions.standard import AS_BUILT, ASSUMPTIONS, by_reason
from paretorisk.wording import LABELS


def headline(case: Case, place: int) -> list[Markup]:
    """The range beside the figure as built, and a plain word where the gain can vanish."""
    if (found := case.reassessed) is None:
        return [tag("p", "No other assumptions could be tried: the run's scenario was not found.")]
    link = tag("a", "See each", href=f"#holding-{place + 1}")
    lines = [tag("p.verdict", found.range_sentence(place))]
    if found.is_fragile(place):
        lines.append(tag("p.box.caution", tag("b", found.verdict(place)), " ", link, "."))
    elif verdict := found.verdict(place):
        lines.append(tag("p", verdict, " ", link, "."))
    rows = found.by_plan[place]
    worst = max(rows.values(), key=lambda row: row.total_risk_change)
    if rows[AS_BUILT].total_risk_change <= NO_GAIN < worst.total_risk_change:
        rise = in_words(worst.total_risk_change)
        lines.append(tag("p", f"Total risk does not rise as built, but is {rise} if {worst.label}."))
    return lines


def _change(share: float) -> Markup:
    return change(0.0, 1.0) if share == float("inf") else change(1.0, 1 + share)


def holding(case: Case, place: int) -> Markup | None:
    """A row for each assumption that was tried, and the reason for each that was not."""
    if not case.reference(place) or (found := case.reassessed) is None:
        return None
    rows: list[list[Content]] = [
        [
            capital(row.label) if name == AS_BUILT else f"If {row.label}",
            _change(row.max_risk_change),
            _change(row.total_risk_change),
        ]
        for name, row in found.by_plan[place].items()
    ]
    untried = [
        f"Not tried, since {reason}: if {'; if '.join(ASSUMPTIONS[name] for name in names)}."
        for reason, names in by_reason(found.missing).items()
    ]
    lead = (
        f"Plan {place + 1} against {case.against}, with the routes of both scored again. "
        "Each row changes one assumption, so two together may go beyond this range. The cost stays the same."
    )
    return tag(
        "section.together",
        tag("h2", "Does it hold under other assumptions?", id=f"holding-{place + 1}"),
        tag("p.note", lead),
        table(("Assumption", LABELS["max_risk"], LABELS["total_risk"]), rows),
        tag("p.note", " ".join([*found.notes, *untried])),
    )
