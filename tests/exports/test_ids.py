"""Ids come out of every table as they went in, unless a spreadsheet would run them."""

import csv

import openpyxl
import pytest

from paretorisk import (
    Dispatch,
    InputWarning,
    Link,
    Plan,
    Risk,
    Route,
    Scenario,
    Shipment,
    evaluate,
    export,
    load_scenario,
    save_scenario,
)

AS_THEY_ARE = ["06037101110", "1e5", "-12", "+44", "-1.5", "'x", "3-4", "true", "12.50", "170310101001000"]
GUARDED = ["=A1", "@x", "-A1", "+1+1", "'=A1"]
ALTERED_BY_READING = ["12.0", "a\u00a0b"]
IDS = AS_THEY_ARE + GUARDED + ALTERED_BY_READING

TOWN = Scenario(
    [Link(name, name, "end", 1.0 + i) for i, name in enumerate(IDS)],
    [Risk(name, name, 1.0 + i) for i, name in enumerate(IDS)],
    [Shipment(name, name, "end", 1, 1, material=name) for name in IDS],
    lengths=dict.fromkeys(IDS, 1.0),
    link_names={name: name for name in IDS},
)
RUN = evaluate(TOWN, Plan(0, 0, 0, tuple(Dispatch(Route(name, (name,)), 1, 1.0) for name in IDS)))


def column(path, heading):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [row[heading] for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    ("table", "headings"),
    [
        ("dispatches", ["shipment", "material", "origin", "links"]),
        ("regions", ["region"]),
        ("directions", ["shipment", "street"]),
        ("routing-test", ["shipment"]),
    ],
)
def test_only_formulas_are_guarded(tmp_path, table, headings):
    export(RUN, path := tmp_path / "table.csv", table=table, scenario=TOWN, baseline=RUN)
    for heading in headings:
        assert column(path, heading) == [f"'{name}" if name in GUARDED else name for name in IDS]


def test_a_saved_scenario_also_guards_what_reading_would_alter(tmp_path):
    save_scenario(TOWN, tmp_path / "town")
    for file, heading in (("risk.csv", "region"), ("links.csv", "id"), ("shipments.csv", "origin")):
        assert column(tmp_path / "town" / file, heading) == [
            name if name in AS_THEY_ARE else f"'{name}" for name in IDS
        ]
    again = load_scenario(tmp_path / "town")
    assert (again.links, again.risks, again.shipments) == (TOWN.links, TOWN.risks, TOWN.shipments)


def test_a_number_that_an_earlier_release_guarded_in_a_scenario_reads_back(tmp_path):
    save_scenario(TOWN, tmp_path / "town")
    for path in (tmp_path / "town").glob("*.csv"):
        path.write_text(path.read_text(encoding="utf-8").replace("-1.5", "'-1.5"), encoding="utf-8")
    assert evaluate(tmp_path / "town", RUN).scenario.fingerprint == RUN.scenario.fingerprint


def test_the_workbook_holds_them_as_text(tmp_path):
    export(RUN, tmp_path / "run.xlsx", scenario=TOWN)
    cells = openpyxl.load_workbook(tmp_path / "run.xlsx")["Regions"]["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in IDS]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "table"), [("routes.csv", "dispatches"), ("run.xlsx", "plans")])
def test_exports_evaluate_back(tmp_path, name, table):
    export(RUN, tmp_path / name, table=table, scenario=TOWN)
    assert evaluate(TOWN, tmp_path / name).plans == RUN.plans


SMALL = Scenario(
    [Link("3-4", "03", "04", 1.0)], [Risk("3-4", "007", 1.0)], [Shipment("01", "03", "04", 1, 1)]
)


@pytest.mark.filterwarnings("error")
def test_an_export_with_the_earlier_guards_evaluates_back(tmp_path):
    header = "plan,shipment,trucks,amount,material,origin,destination,links,nodes"
    (path := tmp_path / "routes.csv").write_text(f"{header}\n1,'01,1,1.0,,'03,'04,'3-4,03|04\n")
    assert evaluate(SMALL, path).plans[0].dispatches == (Dispatch(Route("01", ("3-4",)), 1, 1.0),)


def test_ids_that_have_lost_their_zeros_are_read_back_with_a_warning(tmp_path):
    (path := tmp_path / "routes.csv").write_text("shipment,nodes\n1,3|4\n")
    with pytest.warns(InputWarning, match="1 as '01', 3 as '03', 4 as '04'"):
        assert evaluate(SMALL, path).plans[0].values == (1, 1, 1)
