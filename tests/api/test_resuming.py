"""Carrying on from a saved sweep, and refusing to where that would be wrong."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from paretorisk import InputError, InputWarning, load_run, load_scenario, solve, sweep
from paretorisk.solver.core import Core
from tests.exact_cases import assert_honest, assert_same_front, case, expected


@pytest.fixture
def out(tmp_path):
    return tmp_path / "run.json"


@pytest.fixture(scope="module")
def scenario():
    return load_scenario(case("grid-equal-2"))


@pytest.mark.parametrize("first", [{"tolerance": 0.2}, {"strategy": "weighted"}, {"grid": 3}])
def test_a_finished_run_tightens_to_the_complete_front(first, scenario, out):
    rough = sweep(scenario, out=out, **first)
    fine = sweep(scenario, out=out, resume=True, tolerance=0)
    assert rough.tolerance > fine.tolerance == 0
    assert_same_front(fine, expected(case("grid-equal-2"))["front"])
    assert fine.statistics["tasks"] > rough.statistics["tasks"]


@pytest.mark.parametrize("asked", [{"tolerance": 0.03}, {"tolerance": 0}, {"strategy": "labelling"}])
def test_proofs_are_kept_so_nothing_is_solved_twice(asked, scenario, out, monkeypatch):
    first = sweep(scenario, out=out, **asked)
    monkeypatch.delattr(Core, "solve")
    again = sweep(scenario, out=out, resume=True)
    assert (again.status, again.plans) == ("complete", first.plans)
    assert again.tolerance == pytest.approx(first.tolerance, abs=1e-9)


@pytest.mark.parametrize(
    "first", [{"raw_weights": [{"cost": 1, "max_risk": 2}]}, {"tolerance": 0.2}, {"grid": 2}]
)
@pytest.mark.parametrize(
    ("then", "strategy"),
    [
        ({"weights": [{"cost": 1, "total_risk": 3}]}, "weighted"),
        ({"raw_weights": [{"total_risk": 1}]}, "weighted"),
        ({"strategy": "epsilon", "grid": 3}, "epsilon"),
        ({"strategy": "weighted", "grid": 3}, "weighted"),
    ],
)
def test_any_target_follows_any_other(first, then, strategy, out):
    """Raw weights leave no payoff table behind, and weights imply their strategy."""
    sweep(case("unsupported"), out=out, **first)
    run = sweep(case("unsupported"), out=out, resume=True, **then)
    assert (run.status, run.options["strategy"]) == ("complete", strategy)
    assert_honest(load_scenario(case("unsupported")), run)


def test_a_resume_that_gets_no_time_loses_nothing(out):
    scenario = "synthetic31"
    first = sweep(scenario, out=out, tolerance=0.15)
    assert first.spare_routes
    again = sweep(scenario, out=out, resume=True, tolerance=0.01, time_limit=0)
    assert (again.status, again.tolerance) == ("time_limit", pytest.approx(first.tolerance))
    assert [plan.dispatches for plan in again.plans] == [plan.dispatches for plan in first.plans]
    assert again.spare_routes == first.spare_routes


def test_a_missing_file_starts_afresh(scenario, out):
    with pytest.warns(InputWarning, match="does not exist yet"):
        assert sweep(scenario, out=out, resume=True).plans == load_run(out).plans


def assert_refused(cause, scenario, out, **asked):
    before = out.read_bytes()
    with pytest.raises(InputError, match=cause):
        sweep(scenario, out=out, resume=True, **asked)
    assert out.read_bytes() == before


def test_a_changed_scenario_is_refused_with_what_differs(scenario, out):
    sweep(scenario, out=out, tolerance=0.2)
    link, shipment = scenario.links[0], scenario.shipments[0]
    changes = {
        "cost": {"links": [link._replace(truck_cost=link.truck_cost + 1), *scenario.links[1:]]},
        "risk": {"risks": scenario.risks[1:]},
        "loading": {"loading": "split"},
        shipment.id: {"shipments": [shipment._replace(amount=shipment.amount * 2), *scenario.shipments[1:]]},
    }
    for word, change in changes.items():
        assert_refused(f"the scenario has changed.*{word}", replace(scenario, **change), out)


def test_another_front_is_refused(scenario, out):
    sweep(scenario, out=out, tolerance=0.2, limits={"cost": 1e6})
    assert_refused("it has the limits cost=1000000", scenario, out, limits={"cost": 2e6})
    assert_refused("it has the objectives", scenario, out, objectives=["cost", "max_risk"])


def test_a_file_that_is_no_sound_sweep_is_refused(scenario, out):
    solve(scenario, out=out)
    assert_refused("not a saved sweep", scenario, out)
    sweep(scenario, out=out, tolerance=0.2)
    saved = out.read_text()
    edited = json.loads(saved)
    edited["plans"][0]["cost"] /= 2
    out.write_text(json.dumps(edited))
    assert_refused("cost", scenario, out)
    edited = json.loads(saved)
    edited["resume"]["progress"]["floors"] = [["a"]]
    out.write_text(json.dumps(edited))
    assert_refused("damaged", scenario, out)
    out.write_text(saved[:200])
    assert_refused("JSON", scenario, out)


def test_a_sweep_saved_in_format_1_resumes(out):
    saved = Path(__file__).parent.parent / "io" / "format1"
    scenario, before = load_scenario(saved / "scenario"), load_run(saved / "run.json")
    shutil.copy(saved / "run.json", out)
    run = sweep(scenario, out=out, resume=True, tolerance=0.02)
    assert (run.status, run.limits) == ("complete", before.limits)
    assert run.tolerance <= 0.02 < before.tolerance
    assert_honest(scenario, run)


def test_an_unwritable_file_is_refused_before_any_solving(scenario, tmp_path, monkeypatch):
    monkeypatch.delattr(Core, "solve")
    for path, cause in ((tmp_path, "it is a folder"), (tmp_path / "no" / "run.json", "does not exist")):
        with pytest.raises(InputError, match=cause):
            sweep(scenario, out=path)
