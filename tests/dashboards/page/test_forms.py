"""What is typed is used as the page shows it, and what the core answers is told in the page's terms."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from paretorisk import InputError, Risk, solve, sweep
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.figures.table_rows import plan_rows
from paretorisk.dashboards.page import sweep_form
from paretorisk.dashboards.page.actions import scored_baseline
from paretorisk.dashboards.page.edits import edited
from paretorisk.dashboards.page.front_pane import front_pane
from paretorisk.dashboards.page.plan_pane import plan_pane
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.telling import told
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.io.run_file import WHERE_ADVICE
from paretorisk.run import REFUTATION
from paretorisk.strategies.advice import advice
from paretorisk.wording import THROUGH_ADVICE, number
from tests.dashboards.named_town import STREET, named_town
from tests.made_runs import FORMULA, MARKUP, run_of, town_run

TOWN = named_town()
RUN = town_run(TOWN)
COMMAND_LINE = re.compile(r"--[a-z]|`|\w=|_risk|<=|auto")


def scene_of(run=RUN, scenario=TOWN, **query):
    return Scene.of(Library([run], [scenario]), query)


def all_told(message):
    first, *more = told(message)
    return " ".join([first, *(item.children for details in more for item in details.children[1].children)])


@pytest.mark.parametrize(
    ("strategy", "goal", "used"),
    [
        ("epsilon", "tolerance", {"tolerance": 0.07}),
        ("epsilon", "grid", {"grid": 4}),
        ("weighted", "tolerance", {"grid": "auto", "gap": 0.02}),
        ("weighted", "grid", {"grid": 4}),
        ("labelling", "grid", {"tolerance": 0.07}),
    ],
)
def test_a_sweep_uses_the_one_box_that_its_strategy_shows(strategy, goal, used):
    """It is asked for nothing that it would ignore."""
    scene = scene_of()
    form = sweep_form.opening(scene.library, scene, "new")
    form |= {"strategy": strategy, "goal": goal, "tolerance": "7", "gap": "2%", "grid": "4"}
    _, options, _ = sweep_form.request(scene.library, scene, form)
    assert {name: options[name] for name in options.keys() & {"tolerance", "gap", "grid"}} == used


@pytest.mark.parametrize("value", [0.012344449, 1.2344449e-7, 12.344449, 123444.49, 1234444.9])
def test_a_plans_printed_figure_is_a_limit_that_keeps_the_plan(value):
    """From a tile, the table or a hover label, though each rounds it down. A dearer plan stays out."""
    run = run_of([(value, value, value), (value * 1.001, 0, 0)])
    with pytest.warns(UserWarning, match="names no scenario"):
        library = Library([run])
    tile = parts.tiles(run.plans[0], run.plans[0], {}).children[0].children[1].children[0].children
    for text in (tile, plan_rows(library.entry("").front, {})[0]["cost_text"], number(value)):
        scene = Scene.of(library, {"cost": text})
        assert scene.front.within(scene.limits).tolist() == [True, False], text


def test_a_round_limit_is_not_stretched_to_a_plan_that_is_printed_above_it():
    """1,200.4 is printed as such."""
    with pytest.warns(UserWarning, match="names no scenario"):
        assert Scene.of(Library([run_of([(1200.4, 1, 1)])]), {"cost": "1200"}).limits == {"cost": 1200}


def test_a_regions_printed_risk_is_a_cap_or_a_rise_that_keeps_the_plan():
    """The second plan puts 1/3 on the direct road's region, and the third nothing."""
    scene = scene_of(plan="2", region=FORMULA, baseline="3@town")
    assert "risk 0.3333" in str(plan_pane(scene).card)
    asked = edited(scene, "cap", {"cap": "0.3333"})[0] | edited(scene, "rise", {"rise": "+0.3333"})[0]
    assert View.of(asked).what_ifs == {"caps": {FORMULA: 1 / 3}, "rise": 1 / 3}


@pytest.mark.parametrize("what", ["cap", "limit"])
def test_the_lowest_possible_figure_has_a_plan_when_typed_back(what):
    """It is rounded up."""
    scenario = named_town(risks=[Risk("direct", FORMULA, 1 / 9), Risk("back", FORMULA, 1 / 7)])

    def asked(most):
        rule = {"caps": {FORMULA: most}} if what == "cap" else {"limits": {"max_risk": most}}
        return solve(scenario, minimise="cost", **rule)

    lowest = re.search(r"lowest possible .* is ([\d.]+)\.$", all_told(asked(0.1).message))[1]
    assert lowest == "0.222223"
    assert asked(float(lowest)).plans


@pytest.mark.parametrize("verb", ["cap", "rise"])
def test_a_bare_number_is_said_to_be_an_amount_of_risk(verb):
    """Nothing is said of a share, or of an amount like those on the page."""
    scene = scene_of(plan="3", region=MARKUP, baseline="1@town")
    eighty, *others = (edited(scene, verb, {verb: text})[1] for text in ("80", "80%", "0.15"))
    assert eighty == "80 is taken as an amount of risk: 80 units of risk. For a share, type it with %."
    assert others == ["", ""]


def test_an_impossible_request_gets_a_reason_and_a_way_on(network):
    """The other reasons are folded away."""
    cheapest = solve(network, minimise="cost").plans[0]
    run = sweep(network, baseline=cheapest, most_rise=0, limits={"max_risk": 0.8 * cheapest.max_risk})
    reason, way_on = front_pane(scene_of(run, network)).message.children[1:3]
    assert re.search(r"A limit of \S+ on the rise has a plan", reason.children[0])
    assert len(reason.children[0]) < 330
    assert not COMMAND_LINE.search(all_told(run.message))
    assert way_on.children == "Loosen or remove a what-if above or a limit below, and sweep again."
    first, more = told(sweep(network, caps=dict.fromkeys(network.regions, 0)).message)
    assert len(first) < 220
    assert more.children[1].children


@pytest.mark.parametrize(
    ("stalled", "said"), [(True, "a limit of 2.97 on cost"), (False, "longer time limit")]
)
def test_a_sweep_that_ran_out_of_time_gets_advice_in_the_pages_terms(stalled, said):
    """The core's own advice, with every remedy that it knows."""
    corners, values = np.array([[3.0, 1, 1]]), np.array([[1.0, 2, 2]])
    front = SimpleNamespace(
        tolerance=0.2, corners=corners, ratios=np.array([0.5]), values=values, objectives=(0, 1, 2)
    )
    message = advice(front, 0.01, stalled, 5)
    assert said in all_told(message)
    assert len(re.findall(r"\. ", all_told(message))) == (5 if stalled else 1)
    assert not re.search(r"--|_risk", all_told(message))
    assert told(message)[0] in str(front_pane(scene_of(replace(RUN, message=message))).note)


@pytest.mark.parametrize(
    "message",
    [
        f"the run names no scenario folder{WHERE_ADVICE}",
        f"only minor roads are left for 'a'; {THROUGH_ADVICE}",
        "today.gpx: the line is far from any road. Mend the line, or raise --max-distance",
        "the grid must be a whole number from 2 to 200, or auto, not 1000",
        REFUTATION,
    ],
)
def test_no_message_sends_the_user_to_the_command_line(message):
    """What went wrong is kept."""
    assert all_told(message).casefold().startswith(message[:25].casefold())
    assert not COMMAND_LINE.search(all_told(message))


def test_names_in_a_message_stay_as_they_are():
    """Even those that look like what is reworded."""
    name = "'max_risk; St. Mary --out'"
    assert told(f"the run's shipment {name} has no route") == [f"The run's shipment {name} has no route."]


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"weights": {"cost": 1, "max_risk": 2.5}}, "for its weights: cost 1, worst region's risk 2.5."),
        ({"raw_weights": {"cost": 1, "total_risk": 900}}, "total risk 900, each in its own unit."),
        ({"minimise": "total_risk", "close": STREET}, "for its weights: total risk 1."),
    ],
)
def test_a_solved_run_shows_its_weights(asked, said):
    """In the header, and in the list of runs."""
    assert said in words.proof(solve(TOWN, **asked))


def test_a_file_of_several_plans_does_not_become_the_baseline(tmp_path):
    """It is scored and opened, so that one of them can."""
    scene = scene_of()
    routes = b"plan,shipment,links\n1,+cargo,direct\n2,+cargo,back|@on\n"
    with pytest.raises(InputError, match="has 2 plans; open that run"):
        scored_baseline(scene, Sweeps(scene.library, tmp_path), "two.csv", routes)
    assert len(scene.library.entries) == 2
