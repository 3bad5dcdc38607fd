"""Routes given as nodes, as plans and in DataFrames."""

import random
import warnings
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import (
    Dispatch,
    InputError,
    InputWarning,
    Link,
    MaterialCost,
    Plan,
    Risk,
    Route,
    Scenario,
    Shipment,
    evaluate,
    route_nodes,
)
from tests.generators import random_scenario
from tests.oracle import all_paths

FUEL = Shipment("7", "1", "4", 10, 5, "petrol")
ROADS = [
    Link("a", "1", "2", 1),
    Link("b", "3", "2", 2, two_way=True),
    Link("c", "3", "4", 4),
    Link("d", "1", "3", 8),
]
TOWN = Scenario(ROADS, [Risk("b", "centre", 1.0)], [FUEL])


def with_links(*links, **changes):
    return replace(TOWN, links=[*ROADS, *links], **changes)


def links_of(run):
    return [dispatch.route.links for plan in run.plans for dispatch in plan.dispatches]


@pytest.fixture
def by_nodes(tmp_path):
    def evaluated(scenario, *rows, header="shipment,nodes"):
        (path := tmp_path / "routes.csv").write_text("\n".join([header, *rows]))
        return evaluate(scenario, path)

    return evaluated


@pytest.fixture
def frame():
    return pytest.importorskip("pandas").DataFrame


def test_the_nodes_of_any_route_give_its_figures_or_a_warning(by_nodes):
    outcomes = set()
    for seed in range(40):
        scenario, dice = random_scenario(seed, "equal"), random.Random(seed)
        routes = {
            s: Route(s.id, tuple(dice.choice(all_paths(scenario, s)).links)) for s in scenario.shipments
        }
        plan = Plan(0, 0, 0, tuple(Dispatch(route, s.min_trucks, s.amount) for s, route in routes.items()))
        ends = {link.id: {link.source, link.target} for link in scenario.links}
        nodes = {route: route_nodes(scenario, route) for route in routes.values()}
        for route, own in nodes.items():
            assert [set(own[i : i + 2]) for i in range(len(own) - 1)] == [ends[k] for k in route.links]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            run = by_nodes(scenario, *(f"{route.shipment},{'|'.join(own)}" for route, own in nodes.items()))
        outcomes.add(warned := any("parallel links" in str(each.message) for each in caught))
        assert warned or run.front == pytest.approx(evaluate(scenario, plan).front)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("scenario", "taken", "other"),
    [
        (with_links(Link("e", "1", "2", 0.5)), "e", "a"),
        (with_links(Link("e", "2", "1", 3, two_way=True)), "a", "e"),
        (with_links(Link("e", "1", "2", 1), risks=[Risk("a", "centre", 1.0)]), "e", "a"),
        (with_links(Link("e", "1", "2", 1), material_costs=[MaterialCost("a", "petrol", 9)]), "e", "a"),
        (
            with_links(Link("e", "1", "2", 1), risks=[Risk("a", "east", 1.0), Risk("e", "west", 1.0)]),
            "a",
            "e",
        ),
    ],
)
def test_a_choice_between_parallel_links_is_told(by_nodes, scenario, taken, other):
    with pytest.warns(InputWarning, match=f"row 2: .* '{taken}' and not '{other}' is taken"):
        assert links_of(by_nodes(scenario, "7,1|2|3|4")) == [(taken, "b", "c")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "twin", [Link("e", "1", "2", 1), Link("e", "2", "1", 0), Link("e", "1", "2", 0, closed_to=frozenset("*"))]
)
def test_a_parallel_link_that_is_alike_or_cannot_be_driven_is_no_choice(by_nodes, twin):
    assert by_nodes(with_links(twin), "7,1|2|3|4").plans[0].values == (14, 10, 10)


@pytest.mark.filterwarnings("error")
def test_a_junction_stands_for_its_copies(by_nodes):
    """Coming from 1, a truck reaches the copy of 2 from which it may not turn towards 4."""
    links = [Link("a", "1", "2~2", 1), Link("b~2", "2~2", "3", 2), Link("c", "3", "4", 4)]
    town = Scenario([*links, Link("b", "2", "3", 2), Link("turn", "2", "4", 1)], [Risk("c", "r", 1)], [FUEL])
    for nodes in ("1|2|3|4", "1|2~2|3|4"):
        assert links_of(by_nodes(town, f"7,{nodes}")) == [("a", "b~2", "c")]
    assert route_nodes(town, Route("7", ("a", "b~2", "c"))) == ("1", "2~2", "3", "4")
    with pytest.raises(InputError, match="the turn is banned"):
        by_nodes(town, "7,1|2|4")


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        ("1|9|4", "node '9', number 2 of 3 in the route, is not in the scenario"),
        ("1|4", "has no link from node '1'; links lead from there to '2', '3'"),
        ("1|2|1", "one-way"),
        ("4|3|1", "list the nodes from the origin"),
        ("2|3|4", "starts at node '2', not at the origin"),
        ("1 3 4", r"join nodes with \|"),
        ("1|3", "ends at node '3'"),
        ("1|3|2|3|4", "comes back to node '3'"),
        ("1|5|4", "link 'e', .* closed to 'petrol'"),
        ("", "nodes is blank"),
        ("|", "neither links nor nodes"),
    ],
)
def test_a_fault_is_named_with_its_row(by_nodes, nodes, words):
    town = with_links(Link("e", "1", "5", 1, closed_to=frozenset({"petrol"})), Link("f", "5", "4", 1))
    with pytest.raises(InputError, match=rf"routes\.csv, row 2: .*{words}"):
        by_nodes(town, f"7,{nodes}")


def test_links_come_before_nodes_but_not_silently(by_nodes):
    rows = "1,7,d|c,1|2|3|4", "2,7,,1|2|3|4", "3,7,d|c,"
    with pytest.warns(InputWarning, match="row 2: the nodes are not those along the links"):
        run = by_nodes(TOWN, *rows, header="plan,shipment,links,nodes")
    assert links_of(run) == [("d", "c"), ("a", "b", "c"), ("d", "c")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "nodes",
    [
        [1, 2, 3, 4],
        ("1", "2", "3", "4"),
        np.arange(1.0, 5),
        range(1, 5),
        "1|2|3|4",
        "[1 2 3 4]",
        "['1', '2', '3', '4']",
    ],
    ids=repr,
)
@pytest.mark.parametrize("shipment", [7, 7.0, "7"])
def test_a_frame_of_any_types(frame, shipment, nodes):
    routes = frame({"shipment": [shipment], "nodes": [nodes], "trucks": [np.nan], "amount": [None]})
    assert evaluate(TOWN, routes).plans[0].dispatches == (Dispatch(Route("7", ("a", "b", "c")), 2, 10),)


def test_a_frame_with_an_index_split_loads_and_an_empty_row(frame):
    rows = [("now", 7, ["d", "c"], 4), ("now", 7, ["a", "b", "c"], 6), (None,) * 4, ("then", 7, "d|c", None)]
    routes = frame(rows, columns=["plan", "Shipment", "links", "amount"]).set_index("plan")
    assert evaluate(TOWN, routes).front.tolist() == [[12 + 2 * 7, 6, 6], [24, 0, 0]]


def test_nodes_that_are_tuples_as_in_networkx(frame):
    trip = Shipment("s", "(0, 0)", "(0, 1)", 1, 1)
    town = Scenario([Link("k", "(0, 0)", "(0, 1)", 3)], [Risk("k", "r", 1)], [trip])
    for nodes in ([(0, 0), (0, 1)], "[(0, 0), (0, 1)]"):
        assert links_of(evaluate(town, frame({"shipment": ["s"], "nodes": [nodes]}))) == [("k",)]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"shipment": [7, np.nan], "links": ["d|c"] * 2}, "the DataFrame, row 2: shipment is blank"),
        ({"shipment": [7], "nodes": [[1, np.nan, 4]]}, "row 1: nodes holds a list with a missing value"),
        ({"shipment": [7], "nodes": [{1, 3, 4}]}, "neither text, a number nor a list"),
        ({"shipment": [7], "links": ["d|c"], "trucks": [2.5]}, "row 1: trucks must be a whole number"),
        ({"shipment": [7], "links": ["d|c"], "amount": [np.inf]}, "amount holds a number that is not finite"),
        (
            {"shipment": [7], "path": ["d|c"]},
            "the DataFrame: the column 'links' is missing(?s:.*)'nodes' would do",
        ),
        ({"shipment": [], "links": []}, "the DataFrame holds no routes"),
        ({}, "the DataFrame: has no columns"),
    ],
)
def test_a_faulty_frame(frame, columns, words):
    with pytest.raises(InputError, match=words):
        evaluate(TOWN, frame(columns))


def test_plans_are_scored_anew_in_their_order():
    long, short = (Plan(0, 0, 0, (Dispatch(Route("7", links), 2, 10),)) for links in (["d", "c"], "abc"))
    assert evaluate(TOWN, long).front.tolist() == [[24, 0, 0]]
    assert evaluate(TOWN, iter([short, long, short])).front[:, 0].tolist() == [14, 24, 14]
    for routes, words in (
        ([], "holds no routes"),
        ([long, replace(long, dispatches=())], "plan 2 holds no routes"),
        ([long, "today.csv"], "the item at index 1 is 'today.csv'"),
        (long.dispatches[0], "routes must be a Run, a Plan"),
        (None, "routes must be a Run, a Plan"),
    ):
        with pytest.raises(InputError, match=words):
            evaluate(TOWN, routes)


def test_route_nodes_refuses_what_is_no_route_of_the_scenario():
    for route, words in ((Route("7", ("a", "c")), "no link 'c' leaves node '2'"), (["a"], "must be a Route")):
        with pytest.raises(InputError, match=words):
            route_nodes(TOWN, route)
