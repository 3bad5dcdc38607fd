"""Given routes may drive the minor roads that plans keep off. They are flagged, and refute nothing."""

import json
from dataclasses import replace

import numpy as np
import pytest

import paretorisk
from paretorisk import InputError, InputWarning, Link, Scenario, Shipment, evaluate, solve, sweep, verify
from tests.access_town import BY_THE_MILL, BY_THE_RING, METRES, NO_CHLORINE, access_town, scored
from tests.folders import run_command
from tests.given_routes.streets import degrees, feature, routes_in, sampled, write_lines

pytestmark = pytest.mark.filterwarnings("error::paretorisk.InputWarning", NO_CHLORINE)

TOWN = access_town()
FLAG = "minor roads that plans keep off: 'fuel' for 1.2 km .Mill Lane."


@pytest.fixture
def today(tmp_path):
    """It beats the only plan, which takes the ring road, by a third."""
    with pytest.warns(InputWarning, match=f"routes.csv.*{FLAG}"):
        return scored(TOWN, tmp_path, "1|3|6")


def test_a_route_on_a_minor_road_is_scored_and_flagged(today):
    assert routes_in(today) == [BY_THE_MILL]
    assert today.plans[0].values == pytest.approx([4 * 1.8] * 3)
    assert (today.plans[0].kept_off, "'fuel' for 1.2 km (Mill Lane)" in today.message) == (("3",), True)


@pytest.mark.parametrize(
    "ids", ["1|2-1|2-2-1|2-2-2|6", "1~7|2-1 back~3|2-2|6", "1|2|6", "1.0|2.0|6.0", "|".join(BY_THE_RING)]
)
def test_ids_stand_for_the_open_copies_and_the_pieces_of_their_roads(tmp_path, ids):
    run = scored(TOWN, tmp_path, ids)
    assert (routes_in(run), run.message, run.plans[0].kept_off) == ([BY_THE_RING], "", ())


@pytest.mark.parametrize(
    ("ids", "links", "flag"),
    [("1~2|3|6", ("1~2", "3", "6"), FLAG), ("4|5|6", ("4~1", "5", "6"), "1.3 km .Back Lane, Yard Way.")],
)
def test_closed_copies_are_taken_if_they_are_named_or_needed(tmp_path, ids, links, flag):
    """Depot Lane, which plans drive too, is not held against the route."""
    with pytest.warns(InputWarning, match=flag):
        assert routes_in(scored(TOWN, tmp_path, ids)) == [links]


def test_a_route_from_a_site_amid_a_link_drives_only_the_piece_that_it_needs(tmp_path):
    town = access_town(shipments=[TOWN.shipments[0]._replace(origin="S")])
    assert routes_in(scored(town, tmp_path, "2-2|6")) == [("2-2-2", "6")]


@pytest.mark.parametrize(
    ("change", "ids", "cause"),
    [
        ({"shipments": [TOWN.shipments[0]._replace(material="chlorine")]}, "1|3|6", "closed to 'chlorine'"),
        ({"minor_links": TOWN.minor_links - {"3"}}, "1|3|6", "'3'.*number 2 of 3.*closed to all loads"),
        ({}, "1|2|9", "'9', number 3 of 3 in the route, is not in the scenario"),
        ({}, "1|2-2|6", "'2-2-1'.*number 2 of 3.*does not start at node 'A'"),
        ({}, "1|2-1|2-1|3|6", "number 3 of 5.*comes back to node 'A'"),
    ],
)
def test_true_closures_and_breaks_are_still_refused(tmp_path, change, ids, cause):
    with pytest.raises(InputError, match=f"row 2.*{cause}"):
        scored(access_town(**change), tmp_path, ids)


def test_no_copy_gets_round_a_banned_turn(tmp_path):
    """From link a, only c leads on. Link b leaves the same junction, for those who come another way."""
    ends = {"a": ("s", "j~1"), "b": ("j", "t"), "c~1": ("j~1", "t"), "c": ("j", "t")}
    links = [Link(name, *nodes, 1.0) for name, nodes in ends.items()]
    town = Scenario(links, [paretorisk.Risk("a", "r", 1.0)], [Shipment("fuel", "s", "t", 1.0, 1.0)])
    assert routes_in(scored(town, tmp_path, "a|c")) == [("a", "c~1")]
    with pytest.raises(InputError, match=r"'b', number 2 of 2.*the turn is banned"):
        scored(town, tmp_path, "a|b")


@pytest.mark.parametrize("spacing", [None, 25.0])
def test_a_line_takes_open_copies_where_it_can(tmp_path, spacing):
    def matched(nodes):
        points = np.array([METRES[node] for node in nodes], float)
        line = degrees(sampled(points, spacing) if spacing else points)
        return evaluate(TOWN, write_lines(tmp_path, feature(line, shipment="fuel")))

    assert routes_in(matched("DARSBW")) == [BY_THE_RING]
    with pytest.warns(InputWarning, match=FLAG):
        assert routes_in(matched("DABW")) == [BY_THE_MILL]


def test_its_file_verifies_and_is_kept_from_readers_that_would_misread_it(today, tmp_path):
    for name, run in {"today": today, "front": sweep(TOWN, baseline=today)}.items():
        paretorisk.save_run(run, path := tmp_path / f"{name}.json")
        assert json.loads(path.read_text())["format_version"] == 3
        assert verify(TOWN, path).faults == ()


def test_only_a_given_plan_that_says_so_may_drive_them(today):
    silent = replace(today, plans=(replace(today.plans[0], kept_off=()),))
    for run in (silent, replace(today, options={"command": "sweep"})):
        (fault,) = verify(TOWN, run).faults
        assert "that plans keep off" in fault.cause


@pytest.mark.parametrize("what_ifs", [{}, {"most_rise": "50%"}])
def test_it_is_no_plan_of_a_search_and_refutes_none(today, what_ifs):
    front = sweep(TOWN, tolerance=0, baseline=today, **what_ifs)
    for run in (front, solve(TOWN, minimise="cost", baseline=today, **what_ifs)):
        assert (len(run.plans), routes_in(run), verify(TOWN, run).ok) == (1, [BY_THE_RING], True)
    with pytest.warns(InputWarning, match="may beat a proved front|different what-ifs"):
        score = paretorisk.compare([front, today]).scores[0]
    assert (score.refuted, score.tolerance, score.lag) == (False, 0, pytest.approx(1 / 3))


def test_a_merged_front_leaves_it_out(today):
    with pytest.warns(InputWarning, match="leaves out 1 given plan"):
        merged = paretorisk.merge([today, sweep(TOWN, tolerance=0)])
    assert (routes_in(merged), merged.tolerance, verify(TOWN, merged).ok) == ([BY_THE_RING], 0, True)
    with pytest.raises(InputError, match="nothing to merge"):
        paretorisk.merge([today, today])


def test_reassessing_takes_it_as_a_plan_and_as_the_baseline(today):
    with pytest.warns(InputWarning, match=FLAG):
        (standing,) = paretorisk.reassess(today, sweep(TOWN), baseline=today, scenario=TOWN)
    assert standing.breaches == ("it drives minor roads that plans keep off there",)
    assert "no proof covers them" in standing.sentences()[-1]


def test_the_most_direct_route_is_one_that_plans_may_take(today, tmp_path):
    for run in (sweep(TOWN), today):
        paretorisk.export(run, tmp_path / "t.csv", table="routing-test", baseline=today, scenario=TOWN)
        assert (tmp_path / "t.csv").read_text().splitlines()[1].split(",")[3:5] == ["0.0", "0.0"]


def test_a_request_without_a_plan_names_the_minor_roads_only_if_they_are_the_cause(today):
    assert "build with `--minor-roads through`" in solve(TOWN, close="1").message
    assert "minor" not in solve(TOWN, close="6").message
    assert "The baseline itself is no plan" in solve(TOWN, baseline=today, most_rise=0).message
    (problem,) = paretorisk.check(access_town(shipments=[TOWN.shipments[0]._replace(origin="C")])).infeasible
    assert "every route uses a minor road" in problem.cause


def test_the_commands_say_why_today_is_cheaper(today, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    paretorisk.save_scenario(TOWN, "town")
    for line in (
        "evaluate town routes.csv --out today.json",
        "sweep town --baseline today.json --out run.json",
        "pick run.json",
    ):
        code, out, _ = run_command(capsys, *line.split())
        assert (code, "can cost less than the cheapest plan" in out) == (0, True)
    summary = run_command(capsys, "check", "town")[1]
    assert "1 with closures" in summary
    assert "7 links on minor roads; plans keep off 6" in summary
