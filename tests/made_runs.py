"""Runs made without the solver, for testing what is done with a front."""

from dataclasses import replace

from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.run import Run, ScenarioRecord
from paretorisk.scenario import Link, Risk, Scenario, Shipment
from paretorisk.validation.fingerprint import record_of

FORMULA = "=1+1"
MARKUP = "<b>Peñuelas</b>"
HOSTILE = "</name>]]>\x1b[2J\nforged\u202e"


def run_of(points, *, fingerprint="same", limits=None, **fields):
    """A run with these (cost, max_risk, total_risk), whose plans have no dispatches."""
    record = ScenarioRecord(fingerprint={"links": fingerprint} if fingerprint else {})
    plans = tuple(Plan(*map(float, point), ()) for point in points)
    options = {"limits": limits or {}, **fields.pop("options", {})}
    return Run(**{"status": "complete", **fields}, plans=plans, scenario=record, options=options)


def town(**changes):
    """A direct road, and a detour whose first link is two-way, bent, and driven backwards."""
    scenario = Scenario(
        [
            Link("direct", "s", "t", 0.1),
            Link("back", "m", "s", 0.2, two_way=True),
            Link("@on", "m", "t", 0.1),
        ],
        [Risk("direct", FORMULA, 1 / 3), Risk("back", MARKUP, 0.1), Risk("@on", MARKUP, 0, 1e-10)],
        [Shipment("+cargo", "s", "t", 2.0, 1.0)],
        loading="equal",
        name=FORMULA,
        crs="EPSG:4326",
        coordinates={"s": (-71.0, -30.0), "m": (-70.9, -29.9), "t": (-70.8, -30.0)},
        shapes={"back": ((-70.9, -29.9), (-71.0, -29.9), (-71.0, -30.0))},
        populations={MARKUP: 1200.0},
    )
    return replace(scenario, **changes)


def named_town(**changes):
    """The town with lengths, notes, and names that a terminal, a spreadsheet or a parser might act on."""
    described = {
        "link_names": {"direct": "=High St", "back": HOSTILE, "@on": "007"},
        "lengths": {"direct": 1.0, "back": 0.5, "@on": 0.7},
        "node_names": {"s": "Depot & <Sons>", "t": "+Port"},
        "region_names": {FORMULA: "Old Town"},
        "populations": {FORMULA: 300.0, MARKUP: 1200.0},
        "period": "week",
        "assumptions": ["Rates are assumed."],
        "credits": ["Roads © Someone"],
    }
    return town(**described | changes)


def town_run(scenario):
    """The town's three plans: none, one and both of the trucks take the detour."""
    direct, detour = Route("+cargo", ("direct",)), Route("+cargo", ("back", "@on"))
    plans = []
    for n in range(3):
        risks = ((2 - n) / 3, n * (0.1 + 1e-10))
        dispatches = tuple(Dispatch(route, k, float(k)) for route, k in [(direct, 2 - n), (detour, n)] if k)
        plans.append(Plan((2 - n) * 0.1 + n * (0.2 + 0.1), max(risks), sum(risks), dispatches))
    return Run(status="complete", plans=tuple(plans), tolerance=0.0, scenario=record_of(scenario))
