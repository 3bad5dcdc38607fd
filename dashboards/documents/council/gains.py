"""Who gains and who loses by a plan, region by region and per resident."""

import re
from collections.abc import Sequence
from dataclasses import replace

from paretorisk.analysis.baselines import Changes, RegionChange
from paretorisk.dashboards.documents.council.case import EXPOSED, EXPOSURES, Case
from paretorisk.dashboards.documents.markup import Content, Cut, Markup, table, tag
from paretorisk.dashboards.documents.phrases import DIGITS, change, fixed, rounded
from paretorisk.dashboards.figures.map_data import Sides, change_map, plan_shading
from paretorisk.dashboards.figures.map_figure import map_note
from paretorisk.dashboards.figures.region_figure import region_figure
from paretorisk.wording import count

SHOWN_REGIONS = 6
"""On each side. The appendix has more."""

RARE = 0.05
"""Below this, an expected number of events is close to the chance of one."""


def _share(case: Case, region: RegionChange, risk: float) -> float | None:
    """A region's risk for each of its residents, if they are known."""
    if case.is_per_resident:
        return risk
    return risk / region.residents if region.residents else None


def per_resident(case: Case, share: float | None) -> str:
    """As odds, where the unit allows."""
    if share and share < RARE and case.units.get("risk") in (EXPOSED, EXPOSURES):
        odds = float(f"{1 / share:.2g}")
        if odds >= 1e9:
            return "<1 in a billion"
        return f"1 in {odds / 1e6:g} million" if odds >= 1e6 else f"1 in {odds:,.0f}"
    return "" if share is None else rounded(share, 2)


def most_exposed(case: Case, regions: Sequence[RegionChange], side: str) -> tuple[float, str]:
    """The highest risk per resident "before" or "after", and the name of its region."""
    return max((_share(case, each, getattr(each, side)) or 0, called(each)) for each in regions)


def called(region: RegionChange) -> str:
    """Its name, for where a bare number or code would not be taken for one."""
    if region.name.startswith(("around ", "square at ")):
        return f"the square {region.name.removeprefix('square ')}"
    return f"region {region.name}" if re.fullmatch(r"\S*\d", region.name) else region.name


def summary(changes: Changes) -> str:
    """The totals, and the region that loses most."""
    if not changes.losing:
        return changes.summary
    loser = changes.losing[0]
    rise = f"from {fixed(loser.before, loser.after)} to {fixed(loser.after, loser.after)}"
    return f"{changes.summary} The largest rise, {rise}, is in {called(loser)}."


def _residents(region: RegionChange) -> str:
    if region.residents is None:
        return ""
    return "<1" if 0 < region.residents < 1 else f"{region.residents:,.0f}"


def region_table(case: Case, place: int, regions: Sequence[RegionChange]) -> Markup:
    """Regions with their residents and risk, before and after where there is something to compare with."""
    plan, reference = case.run.plans[place], case.reference(place)
    largest = max(plan.max_risk, (reference or plan).max_risk)
    sides = (case.before.lower() if reference else None, f"plan {place + 1}")

    def pair(heading: str) -> list[Content]:
        return [side and [heading, tag("span.name", side)] for side in sides]

    header = [
        "Region",
        "Residents" if case.is_counted else None,
        *pair("Risk"),
        "Change" if reference else None,
        *(pair("Per resident") if case.is_counted else (None, None)),
    ]
    rows = (
        (
            each.name,
            _residents(each),
            *(fixed(risk, largest, DIGITS + 1) for risk in (each.before, each.after)),
            change(each.before, each.after),
            *(per_resident(case, _share(case, each, risk)) for risk in (each.before, each.after)),
        )
        for each in regions
    )
    return tag("div.regions", table(header, rows, cut=Cut(case.room, len(regions))))


def _side(case: Case, place: int, heading: str, regions: Sequence[RegionChange]) -> Markup | None:
    if not regions:
        return None
    some = f"the {SHOWN_REGIONS} largest of {len(regions):,}" if len(regions) > SHOWN_REGIONS else ""
    title = tag("h3", heading, tag("span.note", f" {some}"))
    return tag("div.together", title, region_table(case, place, regions[:SHOWN_REGIONS]))


def gains(case: Case, place: int) -> Markup | None:
    """The change on a map and in figures; for a plan with nothing to compare, who bears its risk."""
    atlas, changes = case.atlas, case.changes(place)
    if atlas is None or changes is None:
        return None
    plan, reference, number = case.run.plans[place], case.reference(place), place + 1
    unit = f"Risk is in {case.unit('max_risk')}. " if case.units.get("risk") else ""
    note = tag(
        "p.note",
        unit,
        "The regions that bear risk are listed ",
        tag("a", "in the appendix", href=f"#all-regions-{number}"),
        ".",
    )
    if reference is None:
        shading = plan_shading(atlas, plan)
        bearing = sorted((each for each in changes.regions if each.after), key=lambda each: -each.after)
        caption = f"The plan puts risk on {len(bearing):,} of {count(len(changes.regions), 'region')}."
        return tag(
            "section",
            tag("h2", "Who bears the risk"),
            case.figure(f"regions-{number}", region_figure(atlas.region_names, shading), caption),
            _side(case, place, "The regions with most risk", bearing),
            note,
        )
    sides = Sides(case.against, f"plan {number}")
    data = replace(change_map(atlas, case.front, reference, plan, sides=sides).under(case.run), caps=())
    caption = (
        f"From {case.against} to plan {number}. Blue regions gain: their risk falls. Orange regions lose: "
        f"it rises. The lines show where trucks leave and join roads. {map_note(atlas)}"
    )
    if changes.residents_gaining is not None:
        caption += " All a region's residents are counted, though those near the roads feel the change most."
    picture = case.figure(f"change-{number}", case.map(data), caption, "tall")
    return tag(
        "section",
        tag("div.together", tag("h2", "Who gains and who loses"), picture),
        _side(case, place, "Where risk rises", changes.losing),
        _side(case, place, "Where risk falls", changes.gaining),
        note,
    )
