"""The other plans: the front, its landmarks, and what is proved about it."""

from collections.abc import Iterable

from paretorisk.analysis.baselines import standing
from paretorisk.analysis.fronts import is_evaluated
from paretorisk.dashboards.documents.council.case import Case
from paretorisk.dashboards.documents.markup import Content, Markup, table, tag
from paretorisk.dashboards.documents.phrases import change
from paretorisk.dashboards.figures.crowds import uncrowded_front
from paretorisk.dashboards.figures.front_figures import scatter_figure
from paretorisk.dashboards.figures.table_rows import plan_rows
from paretorisk.objectives import OBJECTIVES
from paretorisk.wording import LABELS


def plan_table(case: Case, places: Iterable[int]) -> Markup:
    """Plans with their objectives, each beside its change."""
    start = case.measure.plan
    listed = plan_rows(case.front, {})
    rows: list[list[Content]] = []
    for place in places:
        plan, notes = case.run.plans[place], case.front.labels_of(place)
        row: list[Content] = [str(place + 1)]
        is_start = plan.values == start.values
        for name, before, after in zip(OBJECTIVES, start.values, plan.values, strict=True):
            row += [listed[place][f"{name}_text"], None if is_start else change(before, after)]
        shown = tag("b", f"{case.adjective.capitalize()}. ") if place == case.proposed else None
        rows.append([*row, f"{plan.trucks:,}", [shown, ", ".join(notes)]])
    header = ["Plan", *(text for name in OBJECTIVES for text in (LABELS[name], "")), "Trucks", ""]
    note = tag("p.note", f"Changes are against {case.against}.")
    return tag("div.plans", table(header, rows, words=(0, 8)), note)


def _caption(case: Case) -> str:
    across, up, colour = (LABELS[name].lower() for name in case.front.axes())
    others = " Plans that are not in this report are grey." * (len(case.chosen) < len(case.front))
    return (
        f"Each point is a plan, and the one described here is ringed. Further left is less {across}, further "
        f"down is less {up}, and a lighter colour is less {colour}.{others}"
    )


def choices(case: Case) -> Markup | None:
    """Nothing for bans, or if there is neither another plan nor a baseline to draw."""
    front, suggestion = case.front, case.suggestion
    if case.run.enforcement or (len(front) == 1 and case.baseline is None):
        return None
    lines = []
    if len(front) > 1 and is_evaluated(case.run):
        lines.append(
            f"These {len(front):,} plans were given, and scored as they stand. Some may beat others."
        )
    elif len(front) > 1:
        lines.append(
            f"The search found {len(front):,} plans, none of which is best in everything. Choosing among "
            "them is a judgement of what less risk is worth, which no calculation can make."
        )
    if case.baseline:
        lines.append(standing(case.run, case.baseline))
    if suggestion.too_coarse and not case.is_provisional:
        lines.append(suggestion.caveat)
    drawn = scatter_figure(front, front.axes(), {}, only=case.chosen, baseline=case.baseline)
    drawn = uncrowded_front(drawn, case.room, {*case.detailed, *front.landmarks.values()})
    marked = sorted({case.proposed, *front.landmarks.values()})
    heading = tag("h2", "The other choices" if len(front) > 1 else f"The plan beside {case.against}")
    return tag(
        "section",
        tag("div.together", heading, tag("p", " ".join(lines)), case.figure("front", drawn, _caption(case))),
        tag("div.together", plan_table(case, marked)) if len(front) > 1 else None,
    )
