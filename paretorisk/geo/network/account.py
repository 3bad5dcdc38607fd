"""The account with which a build ends: what it closed, why, and what it could not apply."""

from collections import Counter
from collections.abc import Mapping

from paretorisk.geo.common.cargo import Cargo
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.geo.network.access import verdict
from paretorisk.wording import count

REASONS_SHOWN = 8
"""The record of the build lists them all."""


def tallied(counts: Mapping[str, int], most: int = REASONS_SHOWN) -> str:
    """As in "hgv=no (97), maxweight (12)", the commonest first."""
    ranked = sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
    return examples((f"{name} ({number:,})" for name, number in ranked), most)


def _label(tag: str) -> str:
    """What a tag is counted under. One with figures in its value goes by its key."""
    key, _, value = tag.partition("=")
    return key if any(map(str.isdigit, value)) else tag


def note_closures(roads: RoadLinks, loads: Mapping[str, Cargo], report: BuildReport) -> None:
    """Count the links that each restriction bars to some load, and those with one that is not applied."""
    tallies: dict[str, Counter[str]] = {key: Counter() for key in ("closed", "local", "unapplied", "unknown")}
    totals: Counter[str] = Counter()
    for (rules, listed, two_way), links in Counter(
        zip(roads.rules, roads.closed_to, roads.two_way.tolist(), strict=True)
    ).items():
        verdicts = [verdict(rules.either_way() if two_way else rules, load) for load in loads.values()]
        closing = {tag for each in verdicts for tag in each.closed} | ({"closed_to"} if listed else set())
        found = {
            "closed": closing,
            "local": set() if closing else {tag for each in verdicts for tag in each.local},
            "unapplied": {tag for each in verdicts for tag in each.doubts - each.avoided},
            "unknown": {tag for each in verdicts for tag in each.unknown},
        }
        for key, reasons in found.items():
            tallies[key].update(dict.fromkeys(reasons if key == "unknown" else map(_label, reasons), links))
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
        report.warn(
            f"Not applied, though they may restrict a truck: {'; '.join(report.unapplied)}. The directions "
            "name each for the routes that pass it"
        )
