"""`paretorisk check`."""

import sys
from collections.abc import Iterator, Sequence

import click

from paretorisk.cli.terminal import ExitCode, note, say, show_problems
from paretorisk.scenario import Scenario
from paretorisk.wording import count, number

_MAX_MATERIALS = 8
"""More names would not fit on a line."""


def _with(total: str, parts: Sequence[tuple[int, str]]) -> str:
    details = ", ".join(f"{n:,} {words}" for n, words in parts if n)
    return f"{total} ({details})" if details else total


def _summary(scenario: Scenario) -> Iterator[tuple[str, str]]:
    links, shipments = scenario.links, scenario.shipments
    risky = {risk.link for risk in scenario.risks if risk.load_risk or risk.truck_risk}
    kinds = [
        (sum(link.two_way for link in links), "two-way"),
        # The "*" of a minor road is no ban.
        (sum(len(link.closed_to) > (link.id in scenario.kept_off) for link in links), "with closures"),
        (len(scenario.link_notes), "with restrictions not applied"),
        (len({cost.link for cost in scenario.material_costs}), "with costs by material"),
        (len(links) - len(risky), "with no risk"),
    ]
    yield "Network", f"{count(len(scenario.nodes), 'node')}, {_with(count(len(links), 'link'), kinds)}"
    if scenario.minor_links:
        minor, kept_off = count(len(scenario.minor_links), "link"), len(scenario.kept_off)
        rule = (
            f"plans keep off {kept_off:,}, which only given routes may drive"
            if kept_off
            else "plans may use all"
        )
        yield "Minor", f"{minor} on minor roads; {rule}"
    yield "Risk", f"{count(len(scenario.regions), 'region')}, {count(len(scenario.risks), 'row')}"
    amount = f"{number(sum(s.amount for s in shipments))} {scenario.units.get('amount', '')}".strip()
    trucks = count(sum(shipment.min_trucks for shipment in shipments), "truck")
    fleet = f"exactly {trucks}" if scenario.loading == "equal" else f"at least {trucks}"
    yield "Shipments", f"{len(shipments):,}, carrying {amount} in {fleet}; {scenario.loading} loading"
    if materials := sorted({shipment.material for shipment in shipments} - {""}):
        more = f" and {len(materials) - _MAX_MATERIALS:,} more" if len(materials) > _MAX_MATERIALS else ""
        yield "Materials", ", ".join(materials[:_MAX_MATERIALS]) + more
    drawn = {
        "node position": scenario.coordinates,
        "link shape": scenario.shapes,
        "region outline": scenario.outlines,
    }
    known = ", ".join(count(len(each), noun) for noun, each in drawn.items() if each)
    yield "Map", known + (f", in {scenario.crs}" if scenario.crs else "") if known else "none (add nodes.csv)"


@click.command("check")
@click.argument("scenario")
def command(scenario: str) -> None:
    """List all of a scenario's problems, or sum up a good one.

    Exits with 2 if it is invalid, and with 3 if a shipment has no open route or too few trucks.
    """
    from paretorisk.audit.scenarios import check

    report = check(scenario)
    show_problems(report.errors)
    for problem in report.infeasible:
        note(f"infeasible: {problem}")
    for problem in report.warnings:
        note(f"warning: {problem}")
    if report.scenario is None:
        sys.exit(ExitCode.BAD_INPUT)
    say(f"Scenario {report.scenario.name}")
    for label, text in _summary(report.scenario):
        say(f"  {label:<10} {text}")
    if report.infeasible:
        say("The files are valid, but the scenario is infeasible: no plan delivers every shipment.")
        sys.exit(ExitCode.INFEASIBLE)
    doubts = f", with {count(len(report.warnings), 'warning')}" if report.warnings else ""
    say(f"OK{doubts}: every shipment has an open route and enough trucks.")
