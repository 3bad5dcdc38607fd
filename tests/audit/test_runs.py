"""verify accepts sound runs, and names each kind of fault."""

import random
from dataclasses import replace

import pytest

from paretorisk import Dispatch, Plan, Run, load_run, verify
from paretorisk.objectives import OBJECTIVES
from paretorisk.validation.fingerprint import record_of
from tests.folders import SMALL, run_command, small_run, write_folder, write_json


@pytest.fixture
def faults(tmp_path):
    """The faults of the hand-made run, after changes given as {"plans.0.cost": 1}."""

    def faults(changes, scenario=SMALL):
        data = small_run()
        for path, value in changes.items():
            *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
            holder = data
            for step in steps:
                holder = holder[step]
            holder[last] = value
        return [fault.cause for fault in verify(scenario, write_json(tmp_path / "run.json", data)).faults]

    return faults


FIRST = small_run()["plans"][0]
SOLVE = {
    "plans": [FIRST],
    "value": 66.75,
    "bound": 66.7,
    "options": {"raw_weights": {"cost": 1, "max_risk": 2}},
}
WEIGHTING = {"weights": None, "raw_weights": {"cost": 1}, "plan": 0, "value": 35.75, "bound": 35}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        SOLVE,
        {"weightings": [WEIGHTING]},
        {"options": {"limits": {"max_risk": 15.5 * (1 - 1e-10)}}},
        {"plans.0.cost": 35.75 * (1 + 1e-13)},
        {"status": "infeasible", "plans": [], "options": {"limits": {"cost": 35}}},
    ],
)
def test_a_sound_run_passes(faults, changes):
    """Its objectives were worked out by hand, with two-way links and costs and risks by material."""
    assert faults(changes) == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"routes.2.links": ["z"]}, "plan 2: dispatch 2 ('fuel'): the route uses the unknown link 'z'"),
        ({"routes.2.links": ["a", "c"]}, "not connected"),
        ({"routes.2.links": ["d"]}, "wrong direction"),
        ({"routes.2.links": ["a", "a", "c"]}, "not simple"),
        ({"routes.2.links": ["a"]}, "not at the destination"),
        ({"routes.2.links": []}, "not at the destination"),
        ({"routes.2.links": ["e"]}, "closed to all materials"),
        ({"routes.0.links": ["c"]}, "closed to 'chlorine'"),
        ({"routes.2.shipment": "oil"}, "no such shipment"),
        ({"plans.0.dispatches.0.route": 3}, "not an index"),
        ({"plans.0.dispatches.0.route": True}, "not an index"),
        ({"plans.0.dispatches.0.trucks": 1.5}, "whole number"),
        ({"plans.0.dispatches.0.trucks": 0}, "whole number above zero"),
        ({"plans.0.dispatches.0.trucks": 1}, "over the capacity"),
        ({"plans.0.dispatches.0.trucks": 4}, "max_trucks is 3"),
        ({"plans.0.dispatches.0.amount": 0.0}, "above zero"),
        ({"plans.0.dispatches.0.amount": 14.99999}, "its dispatches carry 14.99999"),
        ({"plans.0.dispatches": FIRST["dispatches"][:1]}, "'fuel' has an amount of 8"),
        ({"plans.0.cost": 35.750001}, "cost is stated as 35.750001, but is 35.75"),
        ({"plans.1.max_risk": 11.5}, "max_risk is stated"),
        ({"plans.1.total_risk": float("nan")}, "finite"),
        ({"options": {"limits": {"max_risk": 15.499999}}}, "plan 1: max_risk is 15.5, over its limit"),
        ({"plans": [FIRST, FIRST]}, "plan 2 is a duplicate of plan 1"),
        ({"objectives": ["cost", "total_risk"]}, "plan 2 is dominated by plan 1"),
        ({"status": "infeasible"}, "but the run lists 2 plans"),
        ({"plans": []}, "lists no plan"),
        ({"status": "infeasible", "plans": []}, "the claim that no plan exists is false"),
        ({"tolerance": -0.1}, "negative"),
        (SOLVE | {"value": 66.8}, "the raw weights give 66.75"),
        (SOLVE | {"bound": 66.76}, "is above the value"),
        (SOLVE | {"options": {"gap": 1e-4}}, "0.0001 was asked"),
        ({"value": 1}, "a value belongs to one plan"),
        ({"weightings": [WEIGHTING | {"plan": 2}]}, "no plan with the index 2"),
        ({"weightings": [WEIGHTING | {"value": 35}]}, "stated as 35"),
        ({"weightings": [WEIGHTING | {"plan": 1, "value": 1285.25, "bound": 99}]}, "value of plan 1"),
    ],
)
def test_a_fault_is_found(faults, changes, cause):
    """It is returned, not raised."""
    assert any(cause in fault for fault in faults(changes))


def test_equal_loading_has_its_own_rules(faults):
    """Exactly the fewest trucks, each with the same load."""
    equal = replace(SMALL, loading="equal")
    uneven = [{"route": 0, "trucks": 1, "amount": amount} for amount in (10, 5)] + FIRST["dispatches"][1:]
    assert faults({}, equal) == faults({"plans.0.dispatches": uneven}) == []
    assert "puts 7.5 on each truck, not 10" in faults({"plans.0.dispatches": uneven}, equal)[0]
    assert any("needs exactly 2" in fault for fault in faults({"plans.0.dispatches.0.trucks": 3}, equal))


def test_tiny_risks_are_held_to_the_same_share(faults):
    """An absolute allowance would pass any claim about them."""
    risks = [r._replace(load_risk=r.load_risk * 1e-14, truck_risk=r.truck_risk * 1e-14) for r in SMALL.risks]
    scenario, plan = replace(SMALL, risks=risks), FIRST | {"max_risk": 15.5e-14, "total_risk": 24.25e-14}
    assert faults({"plans": [plan]}, scenario) == []
    assert len(faults({"plans": [plan | {"max_risk": 15.4e-14}]}, scenario)) == 1


def test_a_run_in_memory_and_a_changed_scenario(tmp_path):
    """A change that no plan touches is a fault too, since the proofs may not hold."""
    run = replace(load_run(write_json(tmp_path / "run.json", small_run())), scenario=record_of(SMALL))
    assert verify(SMALL, run)
    (fault,) = verify(
        replace(SMALL, links=[*SMALL.links[:-1], SMALL.links[-1]._replace(load_cost=1)]), run
    ).faults
    assert "the costs have changed" in fault.cause
    gas, fuel = run.plans[0].dispatches
    halved = replace(run.plans[0], dispatches=(Dispatch(gas.route, 1.5, 15.0), fuel))
    assert "whole number" in verify(SMALL, replace(run, plans=(halved,))).faults[0].cause


@pytest.mark.parametrize("seed", range(20))
def test_dominance_agrees_with_comparing_all_pairs(seed):
    """Small whole values give many ties."""
    rng = random.Random(seed)
    chosen = sorted(rng.sample(range(3), rng.choice([2, 3])))
    points = [[rng.randrange(6) for _ in range(3)] for _ in range(15)]
    kept = [[point[k] for k in chosen] for point in points]
    beaten = {
        str(i + 1)
        for i, point in enumerate(kept)
        for j, other in enumerate(kept)
        if all(a <= b for a, b in zip(other, point, strict=True)) and (other != point or j < i)
    }
    plans = tuple(Plan(*point, ()) for point in points)
    result = verify(
        SMALL, Run(status="running", plans=plans, objectives=tuple(OBJECTIVES[k] for k in chosen))
    )
    assert {fault.cause.split()[1] for fault in result.faults if ":" not in fault.cause} == beaten


def test_the_command_tells_the_three_outcomes_apart(tmp_path, capsys):
    """0 says what was not checked, 1 lists all faults, and 2 is for a file that is no run."""
    folder, data = write_folder(tmp_path / "small"), small_run() | {"tolerance": 0.05}
    code, out, _ = run_command(capsys, "verify", folder, write_json(tmp_path / "run.json", data))
    assert (code, "2 plans verified" in out, "Not checked: that no other plan beats" in out) == (
        0,
        True,
        True,
    )
    data["plans"][0]["dispatches"][0]["route"] = 9
    data["plans"][1]["cost"] = 1
    code, out, _ = run_command(capsys, "verify", folder, write_json(tmp_path / "run.json", data))
    assert (code, out.count("fault: plan")) == (1, 2)
    code, out, err = run_command(capsys, "verify", folder, folder / "links.csv")
    assert (code, out, "not valid JSON" in err) == (2, "", True)
