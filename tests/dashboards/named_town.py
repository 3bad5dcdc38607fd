"""The test town with names, lengths and outlines. Its names would be markup, were they not kept as text."""

from dataclasses import replace

from paretorisk import Dispatch, Plan, Route, Run
from paretorisk.validation.fingerprint import record_of
from tests.made_runs import FORMULA, MARKUP, town

STREET, SITE, REGION, CREDIT = (f"<b id=bad>{name}" for name in ("A", "P", "Bay &amp;", "© &lt;"))
DIRECT_KM = 19.26
"""0.2 degrees of longitude at 30° south."""


def _box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def named_town(**changes):
    """The direct road runs through the southern region. The northern one has a lake."""
    south = [_box(-71.05, -30.12, -70.75, -29.97)]
    north = [_box(-71.05, -29.97, -70.75, -29.86), _box(-70.8, -29.9, -70.77, -29.87)]
    scenario = town(
        name="town",
        link_names={"direct": STREET, "back": "Ring", "@on": "Ring"},
        lengths={"direct": DIRECT_KM, "back": 20.8, "@on": 14.7},
        node_names={"s": SITE},
        region_names={MARKUP: REGION},
        populations={MARKUP: 1200.0, FORMULA: 300.0},
        outlines={
            name: {"type": "Polygon", "coordinates": rings}
            for name, rings in ((FORMULA, south), (MARKUP, north))
        },
        credits=[CREDIT],
    )
    return replace(scenario, **changes)


def baseline_run(scenario, values=(0.5, 0.4, 0.45)):
    """All trucks take the direct road. The values are made up, so that only the second plan beats them."""
    plan = Plan(*values, (Dispatch(Route("+cargo", ("direct",)), 2, 2.0),))
    return Run(
        status="complete", plans=(plan,), scenario=record_of(scenario), options={"command": "evaluate"}
    )
