"""The account with which a build ends: what it closed, why, and what it could not apply."""

from collections import Counter
from collections.abc import Mapping

from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.geo.common.rules import Load
from paretorisk.geo.common.tags import USUAL_KINDS
from paretorisk.wording import count

REASONS_SHOWN = 8
"""The record of the build lists them all."""


def tallied(counts: Mapping[str, int], most: int = REASONS_SHOWN) -> str:
    """As in "hgv=no (97), maxweight (12)", the commonest first."""
    ranked = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
    return examples((f"{name} ({number:,})" for name, number in ranked), most)


def note_closures(roads: RoadLinks, loads: Mapping[str, Load], report: BuildReport) -> None:
    """Count the links that each restriction bars to some load, and those with one that is not applied."""
    tallies: dict[str, Counter[str]] = {key: Counter() for key in ("closed", "local", "unapplied", "unknown")}
    totals: Counter[str] = Counter()
    for (rules, listed, two_way), links in Counter(
        zip(roads.rules, roads.closed_to, roads.two_way.tolist(), strict=True)
    ).items():
        bars = rules.forward | rules.backward if two_way else rules.forward
        binding = {bar for bar in bars if any(map(bar.stops, loads.values()))}
        closing = {bar.reason for bar in binding if not bar.local} | ({"closed_to"} if listed else set())
        odd_kinds = {
            bar.reason for bar in bars - binding if bar.test == "kind" and bar.word not in USUAL_KINDS
        }
        doubts = {bar.reason for bar in rules.doubts if any(map(bar.stops, loads.values()))}
        found = {
            "closed": closing,
            "local": set() if closing else {bar.reason for bar in binding},
            "unapplied": rules.unapplied | odd_kinds | doubts,
            "unknown": {reason for reason in closing if reason.lower() in rules.unknown},
        }
        for key, reasons in found.items():
            tallies[key].update(dict.fromkeys(reasons, links))
            totals[key] += links * bool(reasons)
    report.used["restrictions"] = {key: dict(sorted(each.items())) for key, each in tallies.items() if each}
    closed, local, unapplied, unknown = tallies.values()
    lines = []
    if closed:
        lines.append(f"Closed {count(totals['closed'], 'link')} to some or all materials: {tallied(closed)}.")
    if local:
        lines.append(f"Kept {count(totals['local'], 'link')} for local access only: {tallied(local)}.")
    report.account[:0] = lines
    if unapplied:
        report.unapplied.insert(
            0, f"{tallied(unapplied, len(unapplied))} on {count(totals['unapplied'], 'link')}"
        )
    if unknown:
        report.warn(
            f"{roads.file}: closed {count(totals['unknown'], 'link')} to be safe, since these values are not "
            f"understood: {tallied(unknown)}. Mend them; or, if a field means something else, rule it out as "
            "in --field access="
        )


def close_account(report: BuildReport) -> None:
    """Say what the rules of the roads came to."""
    for line in report.account:
        report.note(line)
    if report.unapplied:
        text = f"Not applied, though they may restrict a truck: {'; '.join(report.unapplied)}"
        report.warn(text)
        report.assumptions.append(f"{text}.")
