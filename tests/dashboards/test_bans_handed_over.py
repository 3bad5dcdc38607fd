"""Bans on a grid of named streets, as the command line, the files, the report and the page give them."""

import csv
import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

from paretorisk import (
    InputError,
    Link,
    Risk,
    Scenario,
    Shipment,
    bans,
    export,
    load_run,
    save_scenario,
    solve,
    sweep,
)
from paretorisk.dashboards.documents.report import report_html
from paretorisk.dashboards.page import sweep_form
from paretorisk.dashboards.page.downloads import download
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.session.library import Library
from tests.dashboards.browsing import COMPILING, visit
from tests.dashboards.documents.reading import Reading
from tests.folders import run_command

STREETS = ("=High Street", "Mill Lane", "Ring Road")


def grid(people=(100, 100, 100)):
    """Three streets run east between two avenues. Each further north costs 2 more, and is safer."""
    places = {
        f"{side}{row}": (8 + 0.01 * (side == "e"), 47 + 0.01 * row) for side in "we" for row in range(3)
    }
    streets = [Link(f"s{row}", f"w{row}", f"e{row}", 4, two_way=row > 0) for row in range(3)]
    avenues = [
        Link(f"{side}-{row}", f"{side}{row}", f"{side}{row + 1}", 1, two_way=True)
        for side in "we"
        for row in range(2)
    ]
    names = {link.id: "West Avenue" if link.id[0] == "w" else "East Avenue" for link in avenues}
    return Scenario(
        [*streets, *avenues, Link("in", "depot", "w0", 1), Link("out", "e0", "station", 1)],
        [Risk(f"s{row}", f"ward {row}", risk) for row, risk in enumerate((8, 4, 2))],
        [Shipment("fuel", "depot", "station", 2, 1)],
        name="grid",
        crs="EPSG:4326",
        coordinates=places | {"depot": (7.99, 47), "station": (8.02, 47)},
        link_names=names | {link.id: name for link, name in zip(streets, STREETS, strict=True)},
        populations={f"ward {row}": count for row, count in enumerate(people)},
    )


GRID = grid()
FRONT = sweep(GRID, tolerance=0, single_route=True)
BANNED = bans(FRONT, 2, scenario=GRID)
ROWS = [
    ["'=High Street", "West Avenue", "East Avenue", "eastbound", "-0.5", "0"],
    ["Mill Lane", "West Avenue", "East Avenue", "both ways", "-0.75", "1"],
]


def rows_of(content):
    names = "street", "from_street", "to_street", "direction", "max_risk_change", "shipments_on_plan"
    return [[row[name] for name in names] for row in csv.DictReader(io.StringIO(content.decode("utf-8-sig")))]


def test_the_commands_lead_from_a_scenario_to_a_table_of_bans(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_scenario(GRID, "grid")
    assert run_command(capsys, "sweep", "grid", "--single-route", "--out", "front.json")[0] == 0
    assert load_run("front.json").front[:, 1].tolist() == [16, 8, 4]
    code, said, _ = run_command(capsys, "bans", "front.json", "--plan", "3", "--out", "bans.json")
    assert code == 0 and "With 2 bans" in said and "No fewer will do" in said
    assert said.index("High Street") < said.index("Mill Lane")
    assert run_command(capsys, "verify", "grid", "bans.json")[0] == 0
    assert run_command(capsys, "export", "bans.json", "--table", "bans", "--out", "bans.csv")[0] == 0
    assert rows_of((tmp_path / "bans.csv").read_bytes()) == ROWS


def test_geojson_and_the_workbook_hold_each_ban(tmp_path):
    export(BANNED, tmp_path / "bans.geojson", table="bans", scenario=GRID)
    first, second = json.loads((tmp_path / "bans.geojson").read_text())["features"]
    assert first["geometry"]["coordinates"] == [[8, 47], [8.01, 47]]
    assert (second["properties"]["ban"], second["properties"]["street"]) == (2, "Mill Lane")
    export(BANNED, tmp_path / "bans.xlsx", scenario=GRID)
    sheet = openpyxl.load_workbook(tmp_path / "bans.xlsx")["Bans"]
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [(name, "s") for name in STREETS[:2]]
    with pytest.raises(InputError, match="closes no road"):
        export(FRONT, tmp_path / "none.csv", table="bans", scenario=GRID)


def test_a_sheet_gives_bans_by_their_cross_streets_and_keeps_earlier_closures(tmp_path):
    run = bans(solve(GRID, minimise="total_risk", close="s0"), scenario=GRID)
    export(run, tmp_path / "sheets.html", table="directions", scenario=GRID)
    text = Reading((tmp_path / "sheets.html").read_text()).text
    assert "Closed: Mill Lane, both ways, from West Avenue to East Avenue. Closed: all of =High" in text


def test_the_report_lists_the_bans_with_what_the_first_achieve():
    text = Reading(report_html(BANNED, GRID, None, None)).text
    assert "What to sign. With 2 bans" in text and "Loads may be split" not in text
    assert "eastbound, from West Avenue to East Avenue ▲ 33% ▼ 50% ▼ 50% 0 of 1" in text
    split = solve(GRID, minimise="cost", caps={"ward 0": 8})
    assert "splits 1 of 1 shipments" in Reading(report_html(split, GRID, None, None)).text


@pytest.mark.parametrize(
    ("people", "verdict"),
    [
        (100, "The gain holds"),
        (30, "Most of the gain can vanish: that risk is only 17% lower"),
        (20, "The gain can vanish: that risk is 25% higher"),
    ],
)
def test_the_headline_says_when_the_gain_can_vanish(people, verdict):
    """For each resident, the risk goes from 16/100 to 4/people."""
    scenario = grid((100, 100, people))
    run = bans(solve(scenario, minimise="total_risk"), scenario=scenario)
    text = Reading(report_html(run, scenario, None, None)).text
    assert text.index("75% lower as built") < text.index(verdict) < text.index("What to sign")
    assert ("Total risk does not rise as built, but is 25% higher if" in text) == (people == 20)


def test_the_page_keeps_single_routes_for_more_detail_and_downloads_bans():
    library = Library([FRONT, BANNED], [GRID])
    scene = Scene.of(library, {})
    assert sweep_form.request(library, scene, sweep_form.opening(library, scene, "detail"))[1]["single_route"]
    with pytest.raises(InputError, match="Bans tab"):
        download(scene, "bans", "selected")
    banned = Scene.of(library, {"run": list(library.entries)[1]})
    assert rows_of(download(banned, "bans", "selected").content) == ROWS


def test_bans_are_found_and_listed_on_the_page(serve, page):
    address, _ = serve([FRONT], [GRID])
    visit(page, f"{address}?plan=3&detail=bans")
    page.get_by_text("Find bans for plan 3").click()
    expect(page.get_by_text("Mill Lane, both ways, from West Avenue")).to_be_visible(timeout=COMPILING)
