"""The page says what it compares, and every download and follow-up holds just that."""

import csv
import io
import json
import re
from dataclasses import replace

import openpyxl
import pytest
from plotly.io.json import to_json_plotly

from paretorisk import InputError, load_run, region_risks, save_run, solve, sweep
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.page import own_weights, sweep_form
from paretorisk.dashboards.page.downloads import download, download_menu
from paretorisk.dashboards.page.front_pane import welcome
from paretorisk.dashboards.page.header import banner, run_items
from paretorisk.dashboards.page.limits import limit_scales, limits_status
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.what_ifs import what_if_bar
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps
from tests.dashboards.documents.reading import Reading, given
from tests.dashboards.named_town import STREET, named_town
from tests.made_runs import MARKUP, town_run

TOWN = named_town()
RUN = town_run(TOWN)

STATES = {
    "plain": ({"plan": "2"}, 2, 1, 0, "the cheapest plan"),
    "plan as baseline": ({"plan": "2", "baseline": "3@town"}, 2, 1, 2, "plan 3"),
    "given routes": ({"plan": "3", "baseline": "today"}, 3, 2, 0, "today's routes"),
    "own weights": ({"run": "weights"}, 1, 1, 0, "the cheapest plan of town"),
    "closure": ({"run": "closed"}, 1, 2, 0, "the cheapest plan of town"),
    "other run's baseline": ({"run": "closed", "baseline": "2@town"}, 1, 2, 1, "plan 2 of town"),
    "pins": (
        {"plan": "1", "a": "3@town", "b": "2@town", "compare": "1", "baseline": "today"},
        2,
        1,
        2,
        "plan 3",
    ),
    "pins of two runs": ({"a": "2@town", "b": "1@closed", "compare": "1"}, 1, 2, 1, "plan 2 of town"),
}
"""An address; the number of the plan on screen; it and its reference as plans of `RUN`; the latter's name."""


@pytest.fixture(scope="module")
def library():
    library = Library([RUN], [TOWN])
    first = library.entry("town")
    runs = {
        "today": given(RUN, 0),
        "weights": solve(TOWN, weights={"cost": 1, "max_risk": 2}, limits={"cost": 0.5}),
        "closed": sweep(TOWN, tolerance=0, close=STREET),
    }
    for name, run in runs.items():
        library.add(replace(first, front=ShownFront(run, name), parent=None if name == "today" else first))
    return library


def text_of(content):
    return json.dumps(json.loads(to_json_plotly(content)), ensure_ascii=False)


def rows_of(scene, kind, scope="selected"):
    return list(csv.DictReader(io.StringIO(download(scene, kind, scope).content.decode("utf-8-sig"))))


def follow_up(scene, kind):
    return sweep_form.request(scene.library, scene, sweep_form.opening(scene.library, scene, kind))[1]


@pytest.mark.parametrize(("query", "number", "after", "before", "name"), STATES.values(), ids=STATES)
def test_every_download_holds_the_plan_and_the_reference_on_screen(
    library, query, number, after, before, name
):
    """The page and the files call that reference by the same name."""
    scene = Scene.of(library, query)
    assert scene.comparing or f"Against {name}:" in text_of(plan_pane(scene).head)
    assert download_menu(scene)[1].startswith(f"Changes are from {scene.against.name_in(scene.entry)}")
    for kind in ("plans", "dispatches", "regions", "changes", "directions"):
        assert {row["plan"] for row in rows_of(scene, kind)} == {str(number)}
    assert float(rows_of(scene, "plans")[0]["cost"]) == pytest.approx(RUN.plans[after].cost)
    (row,) = (row for row in rows_of(scene, "changes") if row["region"] == MARKUP)
    risks = [region_risks(TOWN, RUN.plans[place])[MARKUP] for place in (before, after)]
    assert [float(row["before"]), float(row["after"])] == pytest.approx(risks)
    assert download(scene, "changes", "selected").name.endswith(re.sub(r"\W", "-", f"from {name}") + ".csv")

    kinds = "report", "sheets", "tracks", "routes", "workbook"
    files = {kind: download(scene, kind, "selected").content for kind in kinds}
    assert f"Against {name}:" in Reading(files["report"].decode()).text
    assert f"plan {number}</title>" in files["sheets"].decode()
    assert set(re.findall(r"<name>Plan (\d+)", files["tracks"].decode())) == {str(number)}
    assert {each["properties"]["plan"] for each in json.loads(files["routes"])["features"]} == {number}
    workbook = openpyxl.load_workbook(io.BytesIO(files["workbook"]))
    assert [row[0] for row in workbook["Plans"].values] == ["plan", number]
    assert dict(workbook["About"].values).get("baseline", "the cheapest plan") == name


@pytest.mark.parametrize("state", ["pins", "pins of two runs"])
def test_the_pins_download_the_change_from_the_first_to_the_second(library, state):
    """Pin A is what the file starts from, and has no rows of its own."""
    scene = Scene.of(library, STATES[state][0])
    for kind in ("changes", "routing-test"):
        assert rows_of(scene, kind, "pinned") == rows_of(scene, kind) != []


@pytest.mark.parametrize(
    ("kind", "scope", "why"),
    [
        ("changes", "selected", "no region's risk differs from the cheapest plan"),
        ("routing-test", "selected", "choose one in the Baseline menu"),
        ("sheets", "all", "choose “The selected plan”"),
    ],
)
def test_a_file_that_would_say_nothing_is_refused(library, kind, scope, why):
    """In the page's terms."""
    with pytest.raises(InputError, match=why):
        download(Scene.of(library, {"plan": "1"}), kind, scope)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"close": '["Ring"]'}, "(Closed: Ring)"),
        ({"caps": json.dumps({MARKUP: 0.1})}, "≤ 0.1 units of risk"),
        ({"rise": "0", "baseline": "today"}, "Rise over today's routes"),
        ({"run": "closed", "close": "[]"}, "(none)"),
        ({"run": "closed", "a": "1@closed", "b": "2@town", "compare": "1"}, "The plans of town were not"),
    ],
)
def test_a_download_says_which_what_ifs_it_lacks(library, query, said):
    """The menu does so beforehand. With nothing pending, nothing is said."""
    scene = Scene.of(library, query)
    assert said in download(scene, "tracks", "selected").caveat == download_menu(scene)[2]
    assert download(Scene.of(library, {"run": scene.entry.name}), "tracks", "selected").caveat == ""


def test_a_percentage_keeps_its_reference_in_a_follow_up(library):
    """Opened alone, a run under a closure names its own cheapest plan as its own."""
    scene = Scene.of(library, {"run": "closed"})
    alone = Scene.of(Library([scene.front.run], [TOWN]), {})
    assert [limit_scales(each)[0]["reference"] for each in (scene, alone)] == pytest.approx([0.2, 0.6])
    for each in (scene, alone):
        assert limits_status(each)[-1].endswith("+5% over the cheapest plan of town")
    assert "Cheapest here" in ShownFront(replace(RUN, closed=("back",))).landmarks


@pytest.mark.parametrize(("query", "limits"), [({}, {"cost": 0.5}), ({"cost": "0.7"}, {"cost": 0.7})])
def test_a_follow_up_keeps_to_the_limits_on_show_until_they_are_cleared(library, query, limits):
    """The run's own are on show too, and can be loosened or lifted."""
    scene = Scene.of(library, {"run": "weights"} | query)
    (clear,) = (each for each in limits_status(scene) if getattr(each, "children", "") == "Clear")
    cleared = Scene.of(library, {"run": "weights"} | json.loads(getattr(clear, "data-set")))
    assert limit_scales(scene)[0]["own"] == "0.5"
    for each, expected in ((scene, limits), (cleared, {})):
        asked = [
            own_weights.request(each, {"cost": "1"}),
            follow_up(each, "detail"),
            follow_up(each, "again"),
        ]
        assert [options["limits"] for options in asked] == [expected] * 3


def test_a_limit_on_the_rise_follows_the_baseline(library, tmp_path):
    """Until the next sweep it counts as not applied. The saved run remembers what its baseline was."""
    options = follow_up(Scene.of(library, {"baseline": "1@town", "rise": "0"}), "again")
    sweep(TOWN, **options, out=tmp_path / "risen.json")
    later = Library([tmp_path / "risen.json", RUN], [TOWN])
    kept, moved, none = (Scene.of(later, {"baseline": asked}) for asked in ("", "3@town", "@none"))
    assert "Rise over plan 1 of town" in text_of(what_if_bar(kept))
    assert ["Not applied yet" in text_of(what_if_bar(each)) for each in (kept, moved)] == [False, True]
    assert sweep(TOWN, **follow_up(moved, "again")).caps[MARKUP] == pytest.approx(0.2)
    with pytest.raises(InputError, match="choose one, or remove the limit on the rise"):
        follow_up(none, "again")


@pytest.mark.parametrize(
    ("limit", "label", "plan"),
    [("0.5", "Least total risk within the limits", "2"), ("0.1", "Least total risk, beyond the limits", "3")],
)
def test_go_to_keeps_to_the_limits_or_says_that_it_cannot(library, limit, label, plan):
    """The plan of least total risk costs 0.6."""
    head = plan_pane(Scene.of(library, {"cost": limit})).head[0]
    (button,) = (each for each in head["go-menu-items"].children if each.children == label)
    assert json.loads(getattr(button, "data-set"))["plan"] == plan


def test_a_road_has_all_its_trucks_while_one_shipment_is_on_show():
    """The shipment's own share follows."""
    scenario = named_town(shipments=[*TOWN.shipments, TOWN.shipments[0]._replace(id="other")])
    scene = Scene.of(
        Library([town_run(scenario)], [scenario]), {"plan": "3", "road": "Ring", "shipment": "other"}
    )
    assert "up to 2 trucks of all shipments, 0 of other" in text_of(plan_pane(scene).card)


def test_a_dashboard_offers_the_runs_that_the_last_one_saved(tmp_path):
    """An old address opens its run, and its baseline. Other files in the folder stay out of reach."""
    for name, run in (("town-epsilon-101500", RUN), ("today-101600", given(RUN, 0)), ("private", RUN)):
        save_run(run, tmp_path / f"{name}.json")
    (tmp_path / "broken-101700.json").write_text("{")
    library = Library([], [TOWN])
    sweeps = Sweeps(library, tmp_path)
    assert "town-epsilon-101500" in text_of(welcome(library).message)
    scene = Scene.of(library, {"run": "town-epsilon-101500"})
    assert scene.front.run == load_run(tmp_path / "town-epsilon-101500.json")
    assert "today-101600" in text_of(run_items(library, scene.entry))
    assert Scene.of(library, {"baseline": "today-101600"}).baseline.name == "today's routes"
    assert library.find("private") is None
    with pytest.warns(UserWarning, match="cannot be opened"):
        assert banner(library, sweeps, "broken-101700")[0] == "failed"
