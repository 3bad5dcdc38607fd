"""check reports everything at once, and tells invalid from infeasible."""

import random
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest

from paretorisk import Link, Scenario, Shipment, check
from tests.folders import SMALL, run_command, write_folder


def test_a_good_scenario_is_summed_up(tmp_path, capsys):
    """The summary goes to standard output."""
    report = check(write_folder(tmp_path))
    assert (bool(report), report.scenario, report.warnings) == (True, SMALL, ())
    code, out, err = run_command(capsys, "check", tmp_path)
    assert (code, err) == (0, "")
    for words in ("3 nodes, 5 links (2 two-way", "2 regions", "23 in at least 3 trucks", "chlorine, petrol"):
        assert words in out


def test_problems_of_all_files_come_together(tmp_path, capsys):
    """Errors, warnings and undeliverable shipments are all listed, on standard error."""
    write_folder(
        tmp_path,
        scenario_toml="loading =",
        links_csv=("load_cost", "loadcosts"),
        risk_csv=("a,north", "z,north"),
        shipments_csv=("3\nfuel,s,t,8", "1\nfuel,s,x,eight"),
    )
    report = check(tmp_path)
    places = sorted((Path(error.file).stem, error.row or 0) for error in report.errors)
    assert places == [("risk", 2), ("risk", 3), ("scenario", 0), ("shipments", 3), ("shipments", 3)]
    assert (len(report.warnings), [p.row for p in report.infeasible], report.scenario) == (1, [2], None)
    code, out, err = run_command(capsys, "check", tmp_path)
    assert (code, out, len(err.splitlines())) == (2, "", 7)


def test_a_missing_folder_is_reported_not_raised(tmp_path):
    """check never raises for bad input."""
    assert "no such folder" in check(tmp_path / "nowhere").errors[0].cause


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"links_csv": ("true,\nb", "true,chlorine\nb")}, "closed to 'chlorine'"),
        (
            {"shipments_csv": (",3\n", ",1\n")},
            "needs 2 trucks to carry 15 in loads of 10, but max_trucks is 1",
        ),
        ({"links_csv": "id,from,to,truck_cost\na,t,s,1\nb,t,s,1\nc,t,s,1\n"}, "against a one-way link"),
        ({"links_csv": "id,from,to,truck_cost\na,s,m,1\nb,t,u,1\nc,t,u,1\n"}, "no links join the two"),
    ],
)
def test_an_infeasible_scenario_is_valid_but_pointed_out(tmp_path, capsys, changes, why):
    """The exit code is 3, as for a solve."""
    code, out, err = run_command(capsys, "check", write_folder(tmp_path, **changes))
    assert (code, "infeasible" in out) == (3, True)
    assert "shipments.csv, row 2: shipment 'gas'" in err
    assert why in err


def test_a_scenario_in_memory_is_checked_too():
    """An error in it is returned."""
    assert check(SMALL).ok
    assert "loading" in check(replace(SMALL, loading="even")).errors[0].cause


@pytest.mark.parametrize("seed", range(15))
def test_open_routes_agree_with_networkx(seed):
    """Every trip of a sparse random network is tried, for two materials."""
    rng = random.Random(seed)
    closures = [frozenset(each) for each in ((), (), (), ("x",), ("*",))]
    links = [
        Link(str(i), *rng.sample("abcdefgh", 2), 1.0, 0.0, rng.random() < 0.3, rng.choice(closures))
        for i in range(13)
    ]
    nodes = Scenario(links, [], []).nodes
    shipments = [Shipment(a + b + m, a, b, 1, 1, m) for a, b in permutations(nodes, 2) for m in "xy"]
    rng.shuffle(shipments)
    graphs = {material: nx.empty_graph(nodes, nx.DiGraph) for material in "xy"}
    for material, graph in graphs.items():
        for link in (link for link in links if not link.closed_to & {material, "*"}):
            graph.add_edges_from([(link.source, link.target), (link.target, link.source)][: 1 + link.two_way])
    cut_off = [s for s in shipments if not nx.has_path(graphs[s.material], s.origin, s.destination)]
    assert [
        shipments[problem.row - 1] for problem in check(Scenario(links, [], shipments)).infeasible
    ] == cut_off
