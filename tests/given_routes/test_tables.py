"""Routes from tables and from other runs: their loads, their faults, and the command."""

import random
from dataclasses import replace

import pytest

from paretorisk import InputError, Link, Risk, Scenario, Shipment, evaluate, load_run, save_scenario, verify
from tests.folders import run_command, write_workbook
from tests.generators import random_scenario
from tests.given_routes.streets import STAIRS, grid, links_along
from tests.oracle import all_paths, link_costs, risk_rows

A, B, C = (
    "|".join(links_along(nodes))
    for nodes in (
        STAIRS,
        ["00", "01", "02", "03", "13", "23", "33"],
        ["00", "10", "20", "30", "31", "32", "33"],
    )
)


def table(folder, *rows, header="shipment,links,trucks,amount"):
    path = folder / "today.csv"
    path.write_text("\n".join([header, *rows]), encoding="utf-8")
    return path


@pytest.mark.parametrize("loading", ["split", "equal"])
def test_values_are_those_summed_by_hand_and_plans_keep_their_order(tmp_path, loading):
    for seed in range(15):
        scenario, dice, rows, expected = random_scenario(seed, loading), random.Random(seed), [], []
        for plan in range(1, 12):
            cost, risks = 0, dict.fromkeys(scenario.regions, 0)
            for s in scenario.shipments:
                links = dice.choice(all_paths(scenario, s)).links
                rows.append(f"{plan},{s.id},{'|'.join(links)}")
                costs = link_costs(scenario, s.material)
                cost += sum(s.min_trucks * costs[k][0] + s.amount * costs[k][1] for k in links)
                for row in risk_rows(scenario, s.material):
                    risks[row.region] += (row.link in links) * (
                        s.min_trucks * row.truck_risk + s.amount * row.load_risk
                    )
            expected += [cost, max(risks.values()), sum(risks.values())]
        dice.shuffle(rows)
        run = evaluate(scenario, table(tmp_path, *rows, header="plan,shipment,links"))
        assert run.front.ravel().tolist() == pytest.approx(expected)
        assert (run.tolerance, run.bound, verify(scenario, run).faults) == (None, None, ())


@pytest.mark.parametrize(
    ("loading", "rows", "loads", "doubt"),
    [
        ("split", [f"{A},6,"], [(6, 100)], None),
        ("split", [f"{A},,30", f"{B},,70"], [(2, 30), (3, 70)], None),
        ("split", [f"{A},1,", f"{B},4,"], [(1, 20), (4, 80)], None),
        ("split", [f"{A},1,25", f"{A},3,75"], [(4, 100)], None),
        ("split", [f"{A},,10", f"{B},,"], [(1, 10), (4, 90)], "assumed to take 1, 4 trucks"),
        ("split", [f"{A},,", f"{B},,"], [(2, 50), (2, 50)], "assumed to take 2, 2 trucks"),
        ("equal", [f"{A},,"] * 6 + [f"{B},,"] * 2, [(3, 75), (1, 25)], "assumed to take 3, 1 trucks"),
        ("split", [f"{route},2,33.3" for route in (A, B, C)], [(2, 100 / 3)] * 3, "seem rounded"),
        ("equal", [f"{A},,25.01", f"{B},,74.99"], [(1, 25), (3, 75)], "seem rounded"),
    ],
)
def test_trucks_and_amounts_that_are_left_out(tmp_path, recwarn, loading, rows, loads, doubt):
    run = evaluate(replace(grid(), loading=loading), table(tmp_path, *(f"fuel,{row}" for row in rows)))
    assert [d[1:] for d in run.plans[0].dispatches] == [pytest.approx(load) for load in loads]
    assert [doubt in str(each.message) for each in recwarn] == ([True] if doubt else [])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (
            f"fuel,{A},,",
            r"link '10-11' on 'Mill Lane', number 2 of 6 .* closed to 'petrol', at node '10' \(lat 50",
        ),
        (
            "fuel,00-01|02-03,,",
            "'02-03', number 2 of 2 .* does not start at node '01'.* lead '00-01', '01-02'",
        ),
        ("fuel,00-01|nowhere,,", "'nowhere', number 2 of 2 in the route, is not in the scenario"),
        ("fuel,00-01 01-02,,", r"join links with \|"),
        ("fuel,00-01,,", "ends at node '01' .* not at the destination, node '33'"),
        ("fuel,00-01|00-01,,", "comes back to node '00'"),
        (
            "fuel,00-01|01-11|11-21|20-21,,",
            "'20-21', .* is one-way, and is driven the wrong way from node '21'",
        ),
        ("fuel,23-33|13-23,,", "list the links from the origin"),
        (f"feul,{B},,", "no shipment 'feul'; did you mean 'fuel'"),
        (f"fuel,{B},3,", "needs 4 trucks of 25, not 3"),
        (f"fuel,{B},0,", "trucks must be a whole number from 1"),
        (f"fuel,{B},,-1", "amount must be above zero"),
        (f"fuel,{B},,90", "its amount is 100, but its routes carry 90"),
        (f"fuel,{B},1,60\nfuel,{C},3,40", "60 on one route is over the capacity of 1 truck"),
    ],
)
def test_a_fault_is_named_with_its_row_and_place(tmp_path, row, words):
    town = grid(L10_11={"closed_to": frozenset({"petrol"})}, L20_21={"two_way": False})
    with pytest.raises(InputError, match=rf"today\.csv, row 2: .*{words}"):
        evaluate(town, table(tmp_path, row))


def test_a_plan_that_lacks_a_shipment_names_it(tmp_path):
    town = replace(grid(), shipments=[*grid().shipments, Shipment("gas", "00", "01", 1, 1)])
    rows = f"now,fuel,{A}", "now,gas,00-01", f"then,fuel,{B}"
    with pytest.raises(InputError, match=r"plan then: .* there is none for 'gas'"):
        evaluate(town, table(tmp_path, *rows, header="plan,shipment,links"))


def test_a_workbook_with_numbers_for_ids(tmp_path):
    town = Scenario([Link("12", "a", "b", 3)], [Risk("12", "r", 1)], [Shipment("7", "a", "b", 2, 1)])
    write_workbook(tmp_path / "today.xlsx", Sheet=[["Shipment", "Links"], [7.0, 12.0]])
    assert evaluate(town, tmp_path / "today.xlsx").plans[0].values == (6, 2, 2)


def test_another_run_is_recomputed_and_its_faults_name_the_plan(tmp_path):
    run = evaluate(grid(), table(tmp_path, f"1,fuel,{B}", f"2,fuel,{A}", header="plan,shipment,links"))
    worse = replace(
        grid(), risks=[risk._replace(load_risk=2 * risk.load_risk, truck_risk=1) for risk in grid().risks]
    )
    assert evaluate(worse, run, plans=[1]).front == pytest.approx(run.front[1:] * (1, 2, 2))
    with pytest.raises(InputError, match=r"^plan 2: shipment 'fuel': link '10-11'.* closed to all loads"):
        evaluate(grid(L10_11={"closed_to": frozenset("*")}), run)
    with pytest.raises(InputError, match="there is no plan 3"):
        evaluate(grid(), run, plans=[2])


def test_the_command_saves_a_run_and_spares_its_input(tmp_path, capsys):
    save_scenario(grid(), town := tmp_path / "town")
    routes, out = table(tmp_path, f"fuel,{A},,"), tmp_path / "today.json"
    code, said, _ = run_command(capsys, "evaluate", town, routes, "--out", out)
    assert code == 0 and "Scored 1 plan" in said and load_run(out).plans[0].trucks == 4
    assert run_command(capsys, "verify", town, out)[0] == 0
    assert run_command(capsys, "evaluate", town, routes, "--out", routes)[0] == 2
    assert routes.read_text().startswith("shipment")
