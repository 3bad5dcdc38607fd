"""From an address to what the page shows and downloads, without a browser."""

import csv
import io
import shutil
from dataclasses import replace

import pytest
from plotly.io.json import to_json_plotly

from paretorisk import InputError, InputWarning, load_scenario, save_run, save_scenario
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.table_rows import plan_rows
from paretorisk.dashboards.page import sweep_form
from paretorisk.dashboards.page.downloads import FORMATS, download
from paretorisk.dashboards.page.front_pane import front_pane
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.typed import typed_number
from paretorisk.dashboards.page.view import DETAIL_TABS, FRONT_TABS
from paretorisk.dashboards.session.library import Library
from paretorisk.run import ScenarioRecord
from tests.made_runs import run_of, town, town_run


@pytest.fixture
def library():
    """Runs of the town named run (three plans), run-2 (one) and run-3 (none)."""
    scenario = town(name="run")
    run = town_run(scenario)
    return Library([run, replace(run, plans=run.plans[2:]), replace(run, plans=())], [scenario])


def text_of(pane):
    return to_json_plotly([pane.head, pane.message, pane.note])


def details(library, **query):
    return plan_pane(Scene.of(library, query))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2e-4", 2e-4),
        (" 0 ", 0),
        ("1,250.5", 1250.5),
        ("1,250", 1250),
        ("1.250", 1.25),
        ("0,005", 0.005),
        ("1,5", 1.5),
        ("1.250,5", 1250.5),
        ("1 250", 1250),
        ("1.25 M", 1.25e6),
        *((bad, None) for bad in ("1,2,3", "2%", "-1", "nan", "inf", "")),
    ],
)
def test_typed_numbers(text, value):
    """A comma is a decimal mark, unless it groups thousands as the page does."""
    assert typed_number(text) == value


@pytest.mark.parametrize(("name", "plans"), [("run", 3), ("run-2", 1), ("run-3", 0)])
def test_every_tab_has_something_to_show(library, name, plans):
    """With plans it is a figure or a table, even if the limits exclude them all; without, a message."""
    for tab in FRONT_TABS:
        pane = front_pane(Scene.of(library, {"run": name, "view": tab, "cost": "0"}))
        assert (pane.showing == "message") == (not plans and tab != "runs")
    for tab in DETAIL_TABS:
        pane = details(library, run=name, detail=tab, cost="0")
        assert ("Beyond the limits" if plans else "No plan to show") in text_of(pane)


def test_tiles_give_way_to_the_plain_map(library):
    """Once the page has found that they cannot be fetched, it says so and asks for them no more."""
    scenes = [Scene.of(library, {}), Scene.of(library, {"tiles": "failed"})]
    tiled, plain = (plan_pane(scene, tiles=True) for scene in scenes)
    assert "map" in tiled.figure["layout"]
    assert "map" not in plain.figure["layout"]
    assert "could not be fetched" in text_of(plain)


def test_a_plan_keeps_its_key_while_a_sweep_adds_cheaper_ones():
    """The key finds the same plan under its new number, and nothing once it is beaten."""
    key = ShownFront(run_of([(5, 1, 1)], status="running")).keys[0]
    assert ShownFront(run_of([(1, 9, 9), (5, 1, 1)])).find(key) == 1
    assert ShownFront(run_of([(4, 1, 1)])).find(key) is None
    assert [ShownFront(run_of([(5, 1, 1)])).find(key) for key in ("1", "0", "2", "x", "9" * 5000)] == [
        0,
        *[None] * 4,
    ]


def test_pins_may_span_runs_of_one_scenario_only(library):
    """Across scenarios the page says why there is no map."""
    pins = {"a": "1@run", "b": "1@run-2", "compare": "1"}
    assert details(library, **pins).showing == "figure"
    scenarios = [town(name="run"), town(name="run-2", loading="split")]
    apart = Library(map(town_run, scenarios), scenarios)
    assert "different scenarios" in text_of(details(apart, **pins))
    assert "Compare with care" in text_of(front_pane(Scene.of(apart, {"view": "runs"})))


@pytest.mark.parametrize(
    ("run", "proof"),
    [
        (run_of([(1, 1, 1)]), "No tolerance is proved for this front."),
        (
            run_of([(1, 1, 1)], value=1.0, bound=0.99),
            "This plan is proved within 1% of the best for its weights.",
        ),
        (
            run_of([(1, 1, 1)], tolerance=0.2, weighted_gap=0.004),
            "Whatever the weights, one of these plans is within 0.4% of the best. "
            "No feasible plan beats this front by more than 20%.",
        ),
        (run_of([], status="infeasible", limits={"cost": 3}), "No plan has cost at most 3."),
        (
            run_of([(1, 1, 1)], tolerance=0.01234, objectives=("cost", "total_risk"), limits={"max_risk": 2}),
            "No feasible plan beats this front by more than 1.24%. Only cost and total risk count. "
            "This holds among plans with worst region's risk at most 2.",
        ),
    ],
)
def test_a_proof_is_told_with_its_conditions(run, proof):
    """It is rounded up, and never stated more widely than it holds."""
    assert words.proof(run) == proof


def test_a_moved_scenario_is_named_and_can_be_given(tmp_path):
    """The run still opens, with the way on; a changed scenario is not taken for it, the moved one is."""
    save_scenario(town(), tmp_path / "here")
    run = town_run(load_scenario(tmp_path / "here"))
    shutil.move(tmp_path / "here", tmp_path / "there")
    with pytest.warns(InputWarning, match="no longer at"):
        lost = Library([run], [town(loading="split")])
    assert "is not the scenario that the run was made from" in text_of(details(lost))
    assert details(lost, detail="dispatches").table[1]
    assert details(Library([run], [tmp_path / "there"])).showing == "figure"


def test_a_run_that_names_no_scenario_does_not_borrow_one(tmp_path):
    """Matching link ids do not make another run's scenario its own."""
    save_scenario(town(), tmp_path / "town")
    run = town_run(load_scenario(tmp_path / "town"))
    with pytest.warns(InputWarning, match="names no scenario"):
        library = Library([run, replace(run, scenario=ScenarioRecord())])
    assert [entry.site is None for entry in library.entries.values()] == [False, True]


def test_a_file_is_followed_as_it_changes(tmp_path):
    """A new save is read; a spoilt or deleted file leaves the last good run."""
    scenario, path = town(), tmp_path / "my run.json"
    run = town_run(scenario)
    save_run(replace(run, plans=run.plans[:1], status="running"), path)
    library = Library([path], [scenario])
    save_run(run, path)
    library.refresh()
    path.write_text("{")
    with pytest.warns(InputWarning, match="stays as it was"):
        library.refresh()
    path.unlink()
    library.refresh()
    assert library.entries["my-run"].run.plans == run.plans


def test_bundled_scenarios_are_offered_only_when_nothing_is_given(library):
    """Otherwise a page can sweep only what was given."""
    assert "synthetic31" in Library().sites
    assert list(library.sites) == ["run"]


@pytest.mark.parametrize(
    ("scope", "costs"),
    [("selected", [0.4]), ("pinned", [0.2, 0.6]), ("within", [0.2, 0.4]), ("all", [0.2, 0.4, 0.6])],
)
def test_each_scope_downloads_its_plans(library, scope, costs):
    """The CSV file is read back."""
    scene = Scene.of(library, {"plan": "2", "a": "3@run", "b": "1@run", "cost": "0.5"})
    _, content, _ = download(scene, "plans", scope)
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert [float(row["cost"]) for row in rows] == pytest.approx(costs)


def test_every_format_downloads():
    """Each is a different file with the right ending."""
    scenario = town(lengths={"direct": 19.0, "back": 21.0, "@on": 15.0}, link_names={"direct": "Main Street"})
    scene = Scene.of(Library([town_run(scenario)], [scenario]), {"baseline": "1@1-1"})
    kinds = [kind for kind, each in FORMATS.items() if each.table != "bans"]
    files = dict(download(scene, kind, "selected")[:2] for kind in kinds)
    assert {name.rpartition(".")[2] for name in files} == {"csv", "gpx", "xlsx", "geojson", "html"}
    assert len(set(files.values())) == len(kinds)


@pytest.mark.parametrize(
    ("query", "scope", "why"),
    [
        ({}, "pinned", "no plan is pinned"),
        ({"a": "1@run", "b": "1@run-2"}, "pinned", "another run"),
        ({"cost": "0"}, "within", "no plan is within"),
        ({"run": "run-3"}, "all", "no plans"),
    ],
)
def test_an_empty_or_partial_download_is_refused(library, query, scope, why):
    """Nobody gets a file that silently lacks plans."""
    with pytest.raises(InputError, match=why):
        download(Scene.of(library, query), "plans", scope)


def test_more_detail_keeps_the_limits_on_show_and_halves_the_tolerance():
    """What the form opens with is what the sweep is asked for."""
    scenario = town()
    limits = {"cost": 5.0, "max_risk": 1.0}
    run = replace(
        town_run(scenario), tolerance=0.04, options={"limits": limits}, objectives=("cost", "max_risk")
    )
    library = Library([run], [scenario])
    scene = Scene.of(library, {"max_risk": "0.5"})
    _, options, parent = sweep_form.request(library, scene, sweep_form.opening(library, scene, "detail"))
    assert parent.run is run
    assert options == {
        "strategy": "epsilon",
        "objectives": ("cost", "max_risk"),
        "limits": {"cost": 5.0, "max_risk": 0.5},
        "time_limit": 300,
        "tolerance": 0.02,
        "single_route": False,
    }


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"scenario": "synthetic31"}, "on offer"),
        ({"objectives": ["cost"]}, "two or three"),
        ({"seconds": "0"}, "above zero"),
        ({"tolerance": None}, "must be a number"),
        ({"goal": "grid", "grid": "2.5"}, "whole number"),
        ({"goal": "grid", "grid": "1000"}, "from 2 to 200"),
    ],
)
def test_a_bad_form_starts_nothing(library, fields, why):
    """Each says which field is wrong."""
    with pytest.raises(InputError, match=why):
        sweep_form.request(
            library, Scene.of(library, {}), sweep_form.opening(library, Scene.of(library, {}), "new") | fields
        )


def test_the_table_of_plans_aligns_its_decimals():
    """But not where that would need a long row of zeros, and whole numbers stay whole."""
    listed = plan_rows(ShownFront(run_of([(900, 0.13, 1e-9), (1200, 0.130993, 2e-10)])), {})
    assert [[row[f"{name}_text"] for row in listed] for name in ("cost", "max_risk", "total_risk")] == [
        ["900", "1,200"],
        ["0.13000", "0.13099"],
        ["1e-09", "2e-10"],
    ]
