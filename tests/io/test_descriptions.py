"""Names, lengths and notes survive files and graphs exactly, and never keep a folder from opening."""

import csv
import json
import pickle
import random
import tomllib
from dataclasses import replace

import networkx as nx
import pytest

from paretorisk import (
    InputWarning,
    Link,
    Risk,
    Scenario,
    Shipment,
    SitePlace,
    from_networkx,
    load_scenario,
    save_scenario,
    to_networkx,
)
from paretorisk.validation.fingerprint import fingerprint_of
from tests.folders import problems_of, write_workbook

PLAIN = Scenario(
    [Link("1", "s", "t", 1.5, two_way=True), Link("2", "s", "t", 2.0)],
    [Risk("1", "r", 1.0)],
    [Shipment("k", "s", "t", 1.0, 1.0)],
    coordinates={"s": (0.0, 0.0), "t": (1.0, 0.0)},
)
DESCRIPTIONS = {
    "link_names": {"1": "Hauptstraße"},
    "lengths": {"2": 0.0},
    "road_classes": {"1": "primary|trunk"},
    "minor_links": frozenset({"2"}),
    "link_notes": {"2": "ford=yes | maxwidth=2"},
    "sites": {
        ("k", "origin"): SitePlace((0.25, 1.5), "a railway"),
        ("k", "destination"): SitePlace((1.0, 0.0)),
    },
    "node_names": {"s": "Depot"},
    "region_names": {"r": "Old town"},
    "period": "year",
    "assumptions": ["A truck weighs 40 t."],
    "credits": ["© its makers", "and others"],
}
DESCRIBED = replace(PLAIN, **DESCRIPTIONS)
PIECES = [
    *"=+-@'''\"\\,;|#.  \t\n\r\x1a\u00a0\u200b\u2028\ufeffé",
    "N\u0303",
    "12.0",
    "Total",
    "." * 101,
    "\r\n",
]


def hostile(seed, size):
    """A scenario whose every description is strung together from what spreadsheets and parsers trip on."""
    rng = random.Random(seed)
    strung = ("".join(rng.choices(PIECES, k=rng.randint(1, 5))) for _ in range(size))
    texts = {str(i): text for i, text in enumerate(strung) if text.strip() and "\r\r\n" not in text}
    return replace(
        PLAIN,
        links=[*PLAIN.links, *(Link(key, "s", "t", 1.0) for key in texts if key not in ("1", "2"))],
        lengths={key: rng.random() * 10 ** rng.randint(-9, 9) for key in list(texts)[::2]},
        **dict.fromkeys(("link_names", "road_classes", "link_notes", "node_names", "region_names"), texts),
        sites={("k", "destination"): SitePlace((0.0, 1e-9), rng.choice(list(texts.values())))},
        **dict.fromkeys(("assumptions", "credits"), tuple(texts.values())),
        period=rng.choice(list(texts.values())),
    )


def saved(scenario, folder, **files):
    save_scenario(scenario, folder)
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize("scenario", [DESCRIBED, hostile(0, 3000), hostile(1, 5)])
def test_descriptions_read_back_and_are_never_formulas(tmp_path, scenario):
    assert load_scenario(saved(scenario, tmp_path)) == scenario
    assert from_networkx(to_networkx(scenario)) == scenario
    for path in tmp_path.glob("*.csv"):
        with path.open(encoding="utf-8-sig", newline="") as file:
            assert not [c for row in csv.reader(file) for c in row if c.startswith(tuple("=+-@\t\r"))]


def test_they_are_written_under_their_public_names(tmp_path):
    saved(DESCRIBED, tmp_path)
    links = (tmp_path / "links.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [row.split(",")[7:] for row in links] == [
        ["name", "length_km", "road_class", "minor", "notes"],
        ["Hauptstraße", "", "primary|trunk", "false", ""],
        ["", "0", "", "true", "ford=yes | maxwidth=2"],
    ]
    shipments = (tmp_path / "shipments.csv").read_text().splitlines()
    assert [row.split(",")[7:] for row in shipments] == [
        ["origin_site_x", "origin_site_y", "origin_site_notes", "destination_site_x", "destination_site_y"],
        ["0.25", "1.5", "a railway", "1", "0"],
    ]
    assert (tmp_path / "nodes.csv").read_text() == "id,x,y,name\ns,0,0,Depot\nt,1,0,\n"
    (region,) = json.loads((tmp_path / "regions.geojson").read_text())["features"]
    assert region["properties"] == {"region": "r", "name": "Old town"}
    settings = tomllib.loads((tmp_path / "scenario.toml").read_text(encoding="utf-8"))
    assert settings.items() >= {"format_version": 1, "period": "year"}.items()
    assert (settings["assumptions"], settings["credits"]) == (
        DESCRIPTIONS["assumptions"],
        DESCRIPTIONS["credits"],
    )


def test_a_named_node_needs_no_position(tmp_path):
    unplaced = replace(DESCRIBED, coordinates={})
    assert load_scenario(saved(unplaced, tmp_path)) == unplaced
    (tmp_path / "nodes.csv").write_text("id,name\ns,Depot\n")
    assert load_scenario(tmp_path) == unplaced


@pytest.mark.filterwarnings("ignore:.*has no position")
@pytest.mark.parametrize("row", ["s,1,,Depot", "s,,,", "s,east,0,Depot"])
def test_a_name_excuses_no_faulty_position(tmp_path, row):
    (problem,) = problems_of(load_scenario, saved(PLAIN, tmp_path, nodes_csv=f"id,x,y,name\n{row}\nt,1,0,\n"))
    assert (problem.file.endswith("nodes.csv"), problem.row) == (True, 2)


def test_they_are_outside_the_fingerprint():
    assert fingerprint_of(DESCRIBED) == fingerprint_of(PLAIN)


def test_a_pickle_from_before_them_is_whole():
    old = replace(PLAIN)
    for field in DESCRIPTIONS:
        del vars(old)[field]
    assert replace(pickle.loads(pickle.dumps(old))) == PLAIN


@pytest.mark.parametrize(
    "change",
    [
        {"link_names": {"1": 5}},
        {"link_names": ["Main Street"]},
        {"node_names": {"s": " "}},
        {"node_names": {7: "Depot"}},
        {"region_names": {"r": "a\0b"}},
        {"link_names": {"1": "a\r\r\nb"}},
        *({"lengths": {"1": km}} for km in (-1.0, float("nan"), "3", True)),
        {"road_classes": {"1": 3}},
        {"link_notes": {"1": ["a ford"]}},
        {"minor_links": "1"},
        {"sites": None},
        {"sites": {"k": SitePlace((0, 0))}},
        {"sites": {("k", "origin"): (0, 0)}},
        {"sites": {("k", "origin"): SitePlace((0, float("inf")))}},
        {"sites": {("k", "origin"): SitePlace((0, 0), None)}},
        {"period": None},
        {"assumptions": None},
        {"credits": ["fine", "\ud800"]},
    ],
    ids=ascii,
)
def test_faults_in_memory_are_named(tmp_path, change):
    (problem,) = problems_of(save_scenario, replace(PLAIN, **change), tmp_path)
    assert next(iter(change)) in f"{problem.file} {problem.cause}"


def test_what_could_not_be_read_back_is_told(tmp_path):
    assert "too long" in problems_of(save_scenario, replace(PLAIN, credits="x" * 2**21), tmp_path)[0].cause
    with pytest.warns(InputWarning, match="lengths.*1 unknown link.*'9'"):
        save_scenario(replace(PLAIN, lengths={"9": 1.0}), tmp_path)


def links_with(heading, first, second):
    return {
        "links_csv": f"id,from,to,truck_cost,two_way,{heading}\n1,s,t,1.500,y,{first}\n2,s,t,2,,{second}\n"
    }


def shipments_with(headings, cells):
    return {"shipments_csv": f"id,origin,destination,amount,capacity,{headings}\nk,s,t,1,1,{cells}\n"}


def regions_named(*names):
    features = [{"properties": {"region": "r", "NAME": name}, "geometry": None} for name in names]
    return {"regions_geojson": json.dumps({"features": features})}


@pytest.mark.parametrize(
    ("files", "warning", "kept"),
    [
        (links_with("length_km", "about 3", "2"), "row 2.*length_km.*about 3", {"lengths": {"2": 2.0}}),
        (links_with("Length (km)", "-1", "inf"), "row 2.*negative.*1 later row", {}),
        (links_with("length_km", '"1,5"', "?"), "row 3", {"lengths": {"1": 1.5}}),
        (links_with("name,Name", "a,b", "c,d"), "'name' is ignored", {}),
        (links_with("minor", "rather", "yes"), "row 2.*minor.*rather", {"minor_links": {"2"}}),
        (shipments_with("origin_site_x,origin_site_y", "3,north"), "row 2.*origin_site_y", {}),
        (
            shipments_with("origin_site_x,origin_site_y,destination_site_notes", "-3,-4.5,a river"),
            "row 2.*destination's site needs both",
            {"sites": {("k", "origin"): SitePlace((-3, -4.5))}},
        ),
        (regions_named("North", "South"), "differs among its parts", {}),
        (regions_named({"en": "North"}), "must be text", {}),
        ({"scenario_toml": 'name = "scenario"\nperiod = 2024-01-01\n'}, "period is ignored", {}),
        ({"scenario_toml": 'name = "scenario"\n[credits]\nroads = "us"\n'}, "credits is ignored", {}),
        ({"scenario_toml": 'name = "scenario"\n[units]\ncredits = ["us"]\n'}, "move it above", {}),
    ],
)
def test_a_folder_with_odd_ones_of_its_own_opens(tmp_path, files, warning, kept):
    """Nor does a length's decimal comma turn the cost 1.500 into 1500."""
    with pytest.warns(InputWarning, match=warning):
        assert load_scenario(saved(PLAIN, tmp_path, **files)) == replace(PLAIN, **kept)


def test_other_columns_and_short_rows_draw_no_warning(tmp_path):
    links = "id,from,to,truck_cost,two_way,length,names,name\n1,s,t,1.5,y,3,a,007\n2,s,t,2,n\n"
    assert load_scenario(saved(PLAIN, tmp_path, links_csv=links)) == replace(PLAIN, link_names={"1": "007"})


def test_a_row_of_units_hides_no_length(tmp_path):
    links = "id,from,to,truck_cost,two_way,length_km\n,,,EUR,,km\n1,s,t,1.5,y,3\n2,s,t,2,n,\n"
    assert load_scenario(saved(PLAIN, tmp_path, links_csv=links)) == replace(PLAIN, lengths={"1": 3})


def test_a_workbook_with_an_error_among_its_names_opens(tmp_path):
    (saved(PLAIN, tmp_path) / "links.csv").unlink()
    header = ["name", "id", "from", "to", "truck_cost", "two_way", "length_km"]
    rows = [["#N/A", 1, "s", "t", 1.5, True, 1.234], [66, 2, "s", "t", 2, False, None]]
    write_workbook(tmp_path / "links.xlsx", data=[header, *rows])
    with pytest.warns(InputWarning, match="row 2.*name"):
        assert load_scenario(tmp_path) == replace(PLAIN, link_names={"2": "66"}, lengths={"1": 1.234})


def test_the_attributes_of_other_programs_never_refuse_a_graph():
    graph = nx.MultiGraph(period=3.5, credits="us")
    graph.add_node("s", name=float("nan"))
    graph.add_edge("s", "t", id="1", truck_cost=1, name=["High St", "Low St"], length_km="far")
    graph.add_edge("s", "t", id="2", truck_cost=1, load_risk={"r": 1}, length_km=2)
    with pytest.warns(InputWarning, match="'period' is ignored|'length_km' of 1 edge") as caught:
        scenario = from_networkx(graph, PLAIN.shipments)
    assert len(caught) == 2
    assert (scenario.link_names, scenario.lengths) == ({"1": "High St / Low St"}, {"2": 2})
    assert (scenario.node_names, scenario.period, scenario.credits) == ({}, "", ("us",))
