"""Baselines, what-ifs and one's own weights, from an address to what is shown and solved."""

import csv
import io
from dataclasses import replace

import pytest
from plotly.io.json import to_json_plotly

from paretorisk import InputError, Risk, save_scenario, solve, sweep
from paretorisk.dashboards.page import own_weights, sweep_form
from paretorisk.dashboards.page.downloads import download
from paretorisk.dashboards.page.draft import Draft
from paretorisk.dashboards.page.edits import edited
from paretorisk.dashboards.page.front_pane import front_pane
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.strays import strays
from paretorisk.dashboards.page.view import DETAIL_TABS, FRONT_TABS, View
from paretorisk.dashboards.page.what_ifs import what_if_bar
from paretorisk.dashboards.session.library import Library
from tests.dashboards.named_town import STREET, baseline_run, named_town
from tests.made_runs import FORMULA, MARKUP, town_run

TOWN = named_town()
RUN = town_run(TOWN)


def text_of(pane):
    return to_json_plotly([pane.head, pane.message, pane.note])


def swept(library, kind, **query):
    scene = Scene.of(library, query)
    site, options, _ = sweep_form.request(library, scene, sweep_form.opening(library, scene, kind))
    return sweep(site.scenario, **options)


@pytest.fixture
def library():
    return Library([RUN], [TOWN], baseline_run(TOWN))


@pytest.fixture(scope="module")
def capped():
    """The detour's region may gain 0.12, and is capped besides."""
    caps = {TOWN.region_names[MARKUP]: 0.15}
    return sweep(TOWN, tolerance=0, caps=caps, baseline=RUN.plans[0], most_rise=0.12)


@pytest.mark.parametrize("tab", FRONT_TABS)
def test_the_baseline_is_in_every_view_of_the_front(library, tab):
    """It is drawn or listed wherever there are axes, and the plans that beat it are named."""
    pane = front_pane(Scene.of(library, {"view": tab}))
    assert tab == "weights" or "Baseline" in to_json_plotly([pane.figure, pane.table])
    assert tab == "runs" or "Plan 2 beats the baseline in all three objectives." in text_of(pane)


def test_the_routing_test_is_on_the_page_only_in_the_us_where_a_failing_plan_is_flagged(library):
    """The baseline takes the safer detour, so the first plan, which does not, fails."""
    kansas = named_town(coordinates={"s": (-98, 38), "m": (-97.9, 38.1), "t": (-97.8, 38)}, shapes={})
    query = {"plan": "1", "baseline": "3@town"}
    for shelf, shown in [(library, False), (Library([town_run(kansas)], [kansas]), True)]:
        for detail, words in [("map", "fails the US routing test for 1 of 1"), ("checks", "no approval")]:
            text = text_of(plan_pane(Scene.of(shelf, query | {"detail": detail})))
            assert (words in text, "routing test" in text) == (shown, shown)


@pytest.mark.parametrize(("asked", "cost"), [("", 0.5), ("baseline", 0.5), ("3@town", 0.6), ("@none", 0.2)])
def test_the_address_chooses_the_point_of_comparison(library, asked, cost):
    """Without a baseline it is the cheapest plan."""
    assert Scene.of(library, {"baseline": asked}).reference.plan.cost == pytest.approx(cost)


def test_a_download_is_measured_against_what_the_page_is():
    """That is the baseline that the run records, unless the page has another, or none."""
    library = Library([replace(RUN, baseline=RUN.plans[2])], [TOWN])

    def risk_before(asked):
        content = download(Scene.of(library, {"plan": "2", "baseline": asked}), "changes", "selected")[1]
        rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
        return next(float(row["before"]) for row in rows if row["region"] == MARKUP)

    assert [risk_before(asked) for asked in ("", "1@town", "@none")] == pytest.approx([0.2, 0, 0])


@pytest.mark.parametrize(
    ("baseline", "why"), [(RUN, "one plan"), (baseline_run(named_town(loading="split")), "another scenario")]
)
def test_an_unfit_baseline_stops_the_dashboard(baseline, why):
    """It is not quietly left out."""
    with pytest.raises(InputError, match=why):
        Library([RUN], [TOWN], baseline)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("plan", value) for value in ("999", "0", "x")),
        *(("baseline", value) for value in ("nowhere", "town", "9@town")),
        *(("close", value) for value in ("{", "[1]", '["nowhere"]')),
        *(("caps", value) for value in ("[]", '{"a": -1}', '{"a": NaN}', '{"nowhere": 1}')),
        *((field, "nowhere") for field in ("a", "view", "x", "detail", "sort", "show", "shipment", "road")),
        *((field, "nowhere") for field in ("region", "rise", "hide", "cost")),
    ],
)
def test_what_an_address_names_in_vain_is_said(library, field, value):
    """The page still shows a plan, and a button takes the field out."""
    scene = Scene.of(library, {field: value})
    _, dismiss = strays(scene)
    assert getattr(dismiss, "data-set") == f'{{"{field}": null}}'
    assert plan_pane(scene).figure
    assert strays(Scene.of(library, {})) is None


@pytest.mark.parametrize(("typed", "cap"), [("0,005", 0.005), ("80%", 0.16), ("-20 %", 0.16), ("+50%", 0.3)])
def test_a_cap_is_an_amount_or_a_share_of_the_plans_risk(library, typed, cap):
    """The third plan puts 0.2 on the detour's region."""
    change, _ = edited(Scene.of(library, {"plan": "3", "region": MARKUP}), "cap", {"cap": typed})
    assert View.of(change).what_ifs == {"caps": {MARKUP: pytest.approx(cap)}}


@pytest.mark.parametrize(
    ("verb", "typed", "why"),
    [
        ("cap", "-120%", "a cap is"),
        ("cap", "", "a cap is"),
        ("rise", "10%", "choose one in the Baseline menu"),
        ("find", "Rinng", "did you mean Ring"),
    ],
)
def test_what_cannot_be_done_is_explained(library, verb, typed, why):
    """The address stays as it is."""
    with pytest.raises(InputError, match=why):
        edited(Scene.of(library, {"region": MARKUP, "baseline": "@none"}), verb, {verb: typed})


@pytest.mark.parametrize(
    ("typed", "field", "found"),
    [("ring", "road", "ring"), ("bay", "region", MARKUP), ("Ring, link back", "road", "back")],
)
def test_streets_and_regions_are_found_by_name(library, typed, field, found):
    """Case does not matter, and part of a name will do if it fits only one. So will the page's own title."""
    assert edited(Scene.of(library, {}), "find", {"find": typed})[0][field] == found


def test_a_rise_is_measured_from_the_pages_baseline(library):
    """A fifth of 2/3 lets one truck take the detour, and not two."""
    change, _ = edited(Scene.of(library, {}), "rise", {"rise": "20,0 %"})
    run = swept(library, "again", baseline="1@town", **change)
    assert (run.baseline, run.front[:, 0].tolist()) == (RUN.plans[0], pytest.approx([0.2, 0.4]))


def test_what_follows_a_run_keeps_to_its_what_ifs(capped):
    """So do more detail and one's own weights, until they are edited. A new sweep says that it does not."""
    library, edits = Library([capped], [TOWN]), {"rise": "none", "caps": "{}"}
    assert swept(library, "detail").caps == swept(library, "again").caps == capped.caps
    assert swept(library, "again", rise="none").caps == {MARKUP: 0.15}
    assert swept(library, "again", **edits).caps == swept(library, "new").caps == {}
    assert "without the what-ifs" in sweep_form.opening(library, Scene.of(library, {}), "new")["lead"]
    options = own_weights.request(Scene.of(library, {}), {"max_risk": "0,5"})
    assert solve(TOWN, **options).plans[0].values == pytest.approx(RUN.plans[1].values)


@pytest.mark.parametrize(("boxes", "why"), [({}, "above zero"), ({"cost": "-1"}, "weight on cost")])
def test_bad_weights_solve_nothing(library, boxes, why):
    """Each says what is wrong."""
    with pytest.raises(InputError, match=why):
        own_weights.request(Scene.of(library, {}), boxes)


def test_runs_that_differ_in_what_ifs_are_set_side_by_side(capped):
    """They share the overlay, and their pins a map that marks the what-ifs of both."""
    library = Library([RUN, capped, sweep(TOWN, tolerance=0, close=STREET)], [TOWN])
    overlay = front_pane(Scene.of(library, {"view": "runs"}))
    assert [len(trace["x"]) for trace in overlay.figure["data"]] == [3, 2, 1]
    assert "Closed: all of" in text_of(overlay)
    pins = {"a": "2@town-2", "b": "1@town-3", "compare": "1"}
    shapes = plan_pane(Scene.of(library, pins)).figure["layout"]["shapes"]
    assert {"closed", "capped"} <= {shape.get("name") for shape in shapes}
    for tab in DETAIL_TABS:
        assert "different scenarios" not in text_of(plan_pane(Scene.of(library, pins | {"detail": tab})))
    assert [bool(Draft.of(entry)) for entry in library.entries.values()] == [False, True, True]
    assert what_if_bar(Scene.of(library, {})) is None


def test_a_choice_is_scored_under_another_scenarios_assumptions(tmp_path):
    """With ten times the risk on the detour, the direct road beats it. Folders tell the namesakes apart."""
    other = named_town(risks=[Risk("direct", FORMULA, 1 / 3), Risk("back", MARKUP, 1.0)])
    for folder, scenario in (("narrow", TOWN), ("wide", other)):
        save_scenario(scenario, tmp_path / folder)
    library = Library([RUN, sweep(other, tolerance=0), tmp_path / "narrow"], [tmp_path / "wide"])
    text = text_of(plan_pane(Scene.of(library, {"plan": "3", "detail": "checks", "baseline": "1@town"})))
    assert "town (wide)" in text
    assert "Against the baseline: cost" in text and "beats the baseline" not in text
    offered = sweep_form.opening(library, Scene.of(library, {}), "new")["offered"]
    assert sorted(each["label"] for each in offered) == ["town (narrow)", "town (wide)"]


def test_a_coarse_front_says_so_and_offers_to_refine():
    """The form then opens with the tolerance that the advice names."""
    library = Library([replace(RUN, tolerance=0.5), RUN], [TOWN])
    scene = Scene.of(library, {})
    tolerance = sweep_form.opening(library, scene, "detail")["tolerance"]
    assert f"Refine it to a tolerance of {tolerance}%" in text_of(front_pane(scene))
    assert "too coarse" not in text_of(front_pane(Scene.of(library, {"run": "town-2"})))
    assert "least weighted sum" in text_of(front_pane(Scene.of(library, {"view": "weights"})))


def test_a_scenario_given_as_a_run_is_offered():
    """As in `paretorisk explore synthetic31`."""
    library = Library(["synthetic31"])
    assert (list(library.sites), library.entries) == (["synthetic31"], {})
    with pytest.raises(InputError, match="did you mean 'coquimbo'"):
        Library(["coqimbo"])
