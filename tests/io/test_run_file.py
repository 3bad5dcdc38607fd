"""Run files, and finding the scenario of a run."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import Dispatch, Plan, Route, Run, load_run, load_scenario, save_run, save_scenario
from paretorisk.io.run_file import scenario_of
from paretorisk.objectives import OBJECTIVES
from paretorisk.run import Weighting
from paretorisk.validation.fingerprint import record_of
from tests.folders import SMALL, problems_of, small_run, write_folder, write_json

ODD = Route('100% "ñ"', ("%d", "b"))
FIRST = Plan(0.1 + 0.2, 5e-324, 1e300, (Dispatch(ODD, 2, 1 / 3),), origin="at 5%d", gap=0.001)
SECOND = Plan(1.0, 0.0, 2.0, (Dispatch(Route("x", ("c",)), 1, 2.0), Dispatch(Route(*ODD), 1, 1e-10)))
FULL = Run(
    status="time_limit",
    plans=(FIRST, SECOND),
    objectives=("cost", "total_risk"),
    value=2.0,
    bound=1.5,
    tolerance=0.018,
    message="why",
    weightings=(Weighting(weights=None, raw_weights={"cost": 1.0}, plan=1, value=1.0, bound=0.5),),
    scenario=record_of(replace(SMALL, units={"cost": "€"})),
    options={"command": "sweep", "limits": {"cost": 9.5}, "grid": None},
    timings={"total": 1.25},
    statistics={"nodes": 7},
    version="0.0.1",
    spare_routes=(Route("x", ("spare",)),),
    progress={"corners": [[1.0, None]]},
)


def test_every_field_reads_back(tmp_path):
    """Numbers keep every bit, and equal routes become one object."""
    save_run(FULL, tmp_path / "run.json")
    loaded = load_run(tmp_path / "run.json")
    assert loaded == FULL
    assert (loaded.plans[0].origin, loaded.plans[0].gap) == ("at 5%d", 0.001)
    assert loaded.plans[0].dispatches[0].route is loaded.plans[1].dispatches[1].route


def test_the_file_has_the_public_layout_however_often_a_plan_is_saved(tmp_path):
    """Routes are those in use, once each, and indices follow when plans come and go."""
    path = tmp_path / "run.json"
    save_run(FULL, path)
    save_run(replace(FULL, plans=(SECOND, FIRST)), path)
    data = json.loads(path.read_text())
    assert (data["format_version"], data["status"], data["tolerance"]) == (1, "time_limit", 0.018)
    assert data["routes"] == [
        {"shipment": "x", "links": ["c"]},
        {"shipment": ODD.shipment, "links": ["%d", "b"]},
    ]
    assert data["plans"][1]["dispatches"] == [{"route": 1, "trucks": 2, "amount": 1 / 3}]


def test_numpy_numbers_and_an_endless_time_limit_are_saved(tmp_path):
    """They become plain JSON."""
    plan = Plan(np.float64(1), np.float32(2), 3, (Dispatch(ODD, np.int64(2), np.float64(0.5)),))
    save_run(Run(status="complete", plans=(plan,), options={"time_limit": math.inf}), tmp_path / "run.json")
    loaded = load_run(tmp_path / "run.json")
    assert (loaded.plans, loaded.options) == ((plan,), {"time_limit": None})


@pytest.mark.parametrize(
    "change", [{"bound": -math.inf}, {"plans": (Plan(1, 1, 1, (Dispatch(ODD, 1, math.nan),)),)}]
)
def test_a_number_that_is_not_finite_is_never_written(tmp_path, change):
    """The earlier file stays."""
    save_run(FULL, tmp_path / "run.json")
    assert "not finite" in problems_of(save_run, replace(FULL, **change), tmp_path / "run.json")[0].cause
    assert load_run(tmp_path / "run.json") == FULL


def test_a_minimal_file_loads(tmp_path):
    """Dominance is then in all three objectives, and 2.0 trucks are 2."""
    data = small_run()
    data["plans"][0]["dispatches"][0] |= {"trucks": 2.0, "amount": 15}
    run = load_run(write_json(tmp_path / "run.json", data))
    assert (run.objectives, run.limits, run.tolerance) == (OBJECTIVES, {}, None)
    assert repr(run.plans[0].dispatches[0]) == repr(Dispatch(Route("gas", ("a", "b")), 2, 15.0))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 99', "upgrade paretorisk"),
        ('"format_version": 1', '"other": 1', "not a run file"),
        ('"complete"', '"done"', "'status' must be one of"),
        ('"plans"', '"plan"', "'plans' is missing"),
        ('["c"]', '"c"', "routes[2]: 'links' must be a list"),
        ('"cost": 35.75', '"cost": "35.75"', "plan 1: 'cost' must be a number"),
        ('"cost": 35.75', '"cost": NaN', "plan 1: cost must be a finite number"),
        ('"route": 2', '"route": -1', "plan 2, dispatch 2: route -1 is not an index"),
        ("null}", "Infinity}", "'tolerance' must be a finite number"),
        ("null}", 'null, "options": {"limits": {"price": 1}}}', "'limits' must be"),
        ("null}", "9" * 5000 + "}", "too many digits"),
        (": null}", ":", "cut short"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, old, new, cause):
    """The problem names the file."""
    path = tmp_path / "run.json"
    path.write_text(json.dumps(small_run()).replace(old, new))
    (problem,) = problems_of(load_run, path)
    assert problem.file == str(path)
    assert cause in problem.cause


def run_of(scenario):
    return Run(status="running", scenario=record_of(scenario))


def test_the_scenario_is_found_where_it_was(tmp_path, monkeypatch):
    """Once it has moved it is found in the working directory, or else must be named."""
    run = run_of(load_scenario(write_folder(tmp_path / "small")))
    assert scenario_of(run) == SMALL
    (tmp_path / "new").mkdir()
    moved = (tmp_path / "small").rename(tmp_path / "new" / "small")
    assert "--scenario" in problems_of(scenario_of, run)[0].cause
    assert scenario_of(run, moved) == SMALL
    monkeypatch.chdir(tmp_path / "new")
    assert scenario_of(run) == SMALL


def test_a_changed_scenario_is_refused(tmp_path):
    """The message says what differs, whether the scenario was found or given."""
    run = run_of(load_scenario(write_folder(tmp_path)))
    write_folder(tmp_path, shipments_csv=("8,20", "9,20"))
    for given in (None, tmp_path):
        assert "the shipment 'fuel' has changed" in problems_of(scenario_of, run, given)[0].cause


def test_a_bundled_scenario_is_found_on_any_installation(tmp_path, monkeypatch):
    """A folder that happens to have its name does not get in the way."""
    scenario = load_scenario("synthetic31")
    run = run_of(scenario)
    monkeypatch.chdir(tmp_path)
    save_scenario(SMALL, "synthetic31")
    elsewhere = replace(run, scenario=replace(run.scenario, location=r"C:\old\scenarios\synthetic31"))
    assert run.scenario.location == "synthetic31"
    assert scenario_of(run) == scenario_of(elsewhere) == scenario


def test_a_run_without_a_fingerprint_needs_a_fitting_scenario(tmp_path):
    """Its plans must name only links and shipments that the scenario has."""
    run = load_run(write_json(tmp_path / "run.json", small_run()))
    assert "names no scenario" in problems_of(scenario_of, run)[0].cause
    assert scenario_of(run, SMALL) is SMALL
    assert "no shipment 'fuel'" in problems_of(scenario_of, run, "synthetic31")[0].cause
