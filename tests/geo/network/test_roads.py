"""Reading roads: formats, junctions, directions, closures, classes and lengths."""

import zipfile

import pytest
import shapely

from paretorisk import InputError
from tests.geo.town import LAND, TRIP, UTM, at, formula, moves, placed, risk_by, road, settled

ROADS = [
    road((0, 0), (500, 300), (1000, 0), ends=(1, 2), id="007"),
    road((1000, 0), (2000, 0), ends=(2, 3), id="x"),
]
ONE_TO_THREE = "origin,destination,amount,capacity\n1,3.0,40,20\n"
BY_POSITION = (
    f"origin_lon,origin_lat,destination_lon,destination_lat,amount,capacity\n{at(0, 0)},{at(2000, 0)},40,20\n"
)
DETOUR = road((0, 0), (1000, 900), (2000, 0), ends="ab", id="detour")


def direct(**fields):
    return road((0, 0), (2000, 0), ends="ab", id="direct", **fields)


def link(scenario, name):
    return next(each for each in scenario.links if each.id == name)


@pytest.mark.parametrize("name", ["r.gpkg", "r.shp", "r.fgb", "r.zip", "r.csv", "odd name!/r.gpkg"])
def test_every_layer_format_gives_the_same_scenario(town, name):
    """Ids survive too: 007 keeps its zeros, and 3.0 is node 3."""
    expected, path = town.build(ROADS, shipments=ONE_TO_THREE), town.folder / name
    path.parent.mkdir(exist_ok=True)
    if name == "r.csv":
        rows = [
            f'{fields["id"]};{fields["from"]};{fields["to"]};"{placed(line).wkt}"' for line, fields in ROADS
        ]
        town.text(name, "\r\n".join(["Our roads", "ID;From;To;WKT", *rows]), "utf-16")
    elif name == "r.zip":
        town.layer("part.shp", ROADS)
        with zipfile.ZipFile(path, "w") as archive:
            for part in town.folder.glob("part.*"):
                archive.write(part, f"data/{part.name.upper()}")
                archive.writestr(f"__MACOSX/data/._{part.name}", "")
    elif "!" in name:
        town.layer(path.name, ROADS).rename(path)
    else:
        town.layer(name, ROADS)
    found = town.build(path, shipments=ONE_TO_THREE, roads_crs=UTM if name == "r.csv" else None)
    assert (sorted(found.links), sorted(found.risks)) == (sorted(expected.links), sorted(expected.risks))
    assert (found.shapes, found.coordinates) == (expected.shapes, expected.coordinates)
    assert {each.id for each in found.links} == {"007", "x"}


def test_layers_of_one_geopackage_are_told_apart(town):
    """By their kind of geometry, or else by name."""
    path = town.layer("all.gpkg", [direct()], layer="roads")
    town.layer("all.gpkg", [settled(LAND)], layer="people")
    assert risk_by(town.build(path, path), "link") == {"direct": pytest.approx(formula(2))}
    town.layer("all.gpkg", [DETOUR], layer="rail")
    with pytest.raises(InputError, match="choose one with --roads-layer"):
        town.build(path, path)
    assert town.build(path, path, roads_layer="rail").links[0].id == "detour"


def test_lines_join_at_ends_but_not_at_crossings(town):
    """An end meets another end across a small gap, or a vertex in mid-line; a bridge meets nothing."""
    lines = [
        road((0, 0), (500, 0), (700, 0), (1000, 0), id="main", truck_cost=10),
        road((1000.2, 0), (2000, 0), id="next"),
        road((500, 0), (500, 400), id="side"),
        road((700, -300), (700, 0), (700, 300), id="bridge"),
    ]
    scenario = town.build(lines, shipments=BY_POSITION)
    ends = {each.id: (each.source, each.target, each.truck_cost) for each in scenario.links}
    assert ends == {
        "main-1": ("n1", "n2", 5),
        "main-2": ("n2", "n3", 5),
        "next": ("n3", "n4", 0.9998),
        "side": ("n2", "n5", 0.4),
        "bridge": ("n6", "n7", 0.6),
    }
    from_osm = town.build([(line, fields | {"osm_id": 1}) for line, fields in lines], shipments=BY_POSITION)
    assert (len(from_osm.links), len(from_osm.nodes)) == (7, 8)


def test_lines_that_do_not_meet_are_reported(town):
    """A wider joining distance mends them."""
    lines = [road((0, 0), (2000, 0)), road((2003, 0), (3000, 0)), road((3003, 0), (4000, 0))]
    town.build(lines, shipments=BY_POSITION)
    assert "3 separate networks" in town.warnings
    assert len(town.build(lines, shipments=BY_POSITION, join_distance=5).nodes) == 4


def test_a_line_drawn_backwards_is_turned_to_its_nodes(town):
    """Its direction of travel follows `from` and `to`, and its shape then starts at `from`."""
    lines = [
        road((1000, 0), (500, 300), (0, 0), ends="am", id="back", oneway=1),
        road((1000, 0), (2000, 0), ends="mb"),
    ]
    scenario = town.build(lines)
    assert scenario.shapes["back"][0] == scenario.coordinates["a"] != scenario.coordinates["m"]
    assert ("m", "a") not in moves(scenario)
    assert not town.warnings


def test_a_line_in_parts_is_one_link(town):
    """Parts may come in any order."""
    parts = shapely.MultiLineString([[(1000, 0), (2000, 0)], [(0, 0), (1000, 0)]])
    assert town.build([(parts, {"from": "a", "to": "b"})]).links[0].truck_cost == 2


@pytest.mark.parametrize(
    ("fields", "ways"),
    [
        ({}, {"ab", "ba"}),
        ({"oneway": "yes"}, {"ab"}),
        ({"ONEWAY": True}, {"ab"}),
        ({"oneway": "-1"}, {"ba"}),
        ({"oneway": "no", "highway": "motorway"}, {"ab", "ba"}),
        ({"oneway": None, "junction": "roundabout"}, {"ab"}),
        ({"oneway": "F", "fclass": "primary"}, {"ab"}),
        ({"oneway": "T", "fclass": "primary"}, {"ba"}),
        ({"oneway": "TF"}, {"ba"}),
        ({"two_way": False}, {"ab"}),
        ({"direction": 1, "osm_id": 7}, {"ab"}),
        ({"direction": 0}, {"ab", "ba"}),
        ({"direction": -1.0}, {"ba"}),
        ({"other_tags": '"lanes"=>"2","oneway"=>"yes"'}, {"ab"}),
    ],
)
def test_directions(town, fields, ways):
    """Each convention for one-way roads."""
    trip = TRIP if "ab" in ways else TRIP.replace("a,b", "b,a")
    assert moves(town.build([direct(**fields)], shipments=trip)) == set(map(tuple, ways))


def test_directions_that_are_unstated_or_unreadable(town):
    """A network that lists each way is directed; a field that means something else can be ruled out."""
    twins = [direct(), road((2000, 0), (0, 0), ends="ba"), road((2000, 0), (3000, 0), ends="bc")]
    assert ("c", "b") not in moves(town.build(twins))
    assert ("c", "b") in moves(town.build(twins, two_way=True))
    with pytest.raises(InputError, match="row 1: direction is 'north'"):
        town.build([direct(direction="North")])
    assert town.build([direct(direction="North")], fields={"direction": ""}).links[0].two_way
    town.build([direct(onway="yes")])
    assert "did you mean 'oneway'" in town.warnings


@pytest.mark.parametrize(
    ("fields", "closed"),
    [
        ({"hazmat": "no"}, {"*"}),
        ({"hazmat": "destination"}, {"*"}),
        ({"hazmat": "designated"}, set()),
        ({"hazmat": ["yes", "no"]}, {"*"}),
        ({"hazmat:water": "no"}, {"fuel"}),
        ({"hazmat_B": "no"}, {"gas"}),
        ({"other_tags": '"hazmat"=>"no"'}, {"*"}),
        ({"hgv": "no"}, {"*"}),
        ({"access": "no", "hgv": "yes"}, set()),
        ({"closed_to": "gas"}, {"gas"}),
    ],
)
def test_closures(town, fields, closed):
    """OpenStreetMap's tags close a link to the materials of the kinds that they name."""
    trips = "origin,destination,amount,capacity,material\na,b,1,1,fuel\na,b,1,1,gas\n"
    kinds = town.text("p.csv", "material,hazmat\nfuel,water|D\ngas,B|none\n")
    assert (
        link(town.build([direct(**fields), DETOUR], shipments=trips, parameters=kinds), "direct").closed_to
        == closed
    )


def test_a_material_of_no_declared_kind_is_barred_by_any_tag(town):
    """Closing too much is safe, and is reported."""
    assert link(town.build([direct(**{"hazmat:water": "no"}), DETOUR]), "direct").closed_to == {"*"}
    assert "to be safe" in town.warnings


def test_road_classes(town):
    """Footways are no roads; a filter names classes in any case, and a wrong name is caught."""
    lines = [
        road((0, 0), (2000, 0), ends="ab", id=kind, KIND=kind) for kind in ("Trunk", "residential", "footway")
    ]

    def kept(**options):
        return {each.id for each in town.build(lines, fields={"class": "kind"}, **options).links}

    assert kept() == {"Trunk", "residential"}
    assert kept(road_classes=["TRUNK"]) == kept(exclude_road_classes="residential") == {"Trunk"}
    with pytest.raises(InputError, match="did you mean 'trunk'"):
        kept(road_classes=["trunc"])


@pytest.mark.parametrize(
    ("stated", "options", "km", "warned"),
    [
        (2010, {}, 2, False),
        (2.01, {}, 2, False),
        (20_000, {}, 2, True),
        (2.2, {"length_unit": "km"}, 2.2, False),
        (3, {"length_unit": "miles"}, 4.828032, True),
        (1.6, {"fields": {"length": "length"}}, 2.574950, False),
    ],
)
def test_stated_lengths_against_the_geometry(town, stated, options, km, warned):
    """Drawn lengths count unless the user asks for the stated ones, and disagreement is reported."""
    scenario = town.build([direct(length=stated)], **options)
    assert (scenario.links[0].truck_cost, scenario.risks[0].truck_risk) == pytest.approx((km, formula(km)))
    assert ("disagree with the geometry" in town.warnings) == warned


def test_one_odd_length_is_named(town):
    """The other links settle the unit."""
    town.build([road((0, 0), (2000, 0), ends="ab", id=i, length=n) for i, n in enumerate((2000, 2000, 900))])
    assert "on 1 link (2: 900 m against 2000 m)" in town.warnings


def test_shapefiles_of_one_archive_are_told_apart(town):
    town.layer("part1.shp", [direct()])
    town.layer("part2.shp", [settled(LAND)])
    path = town.folder / "all.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for part in town.folder.glob("part?.*"):
            archive.write(part, part.name)
    assert risk_by(town.build(path, path), "link") == {"direct": pytest.approx(formula(2))}


def test_nodes_listed_beside_the_links_are_left_out(town):
    """A node's id must not displace a link's."""
    scenario = town.build([(shapely.Point(0, 0), {"id": "direct"}), direct()])
    assert [link.id for link in scenario.links] == ["direct"]
    assert "left out 1 feature with no line (rows 1)" in town.warnings


def test_tags_in_an_object_of_their_own_close_a_road(town):
    scenario = town.build([direct(tags={"hazmat": "no", "id": "other"}), DETOUR])
    assert {link.id: link.closed_to for link in scenario.links} == {"direct": {"*"}, "detour": set()}


@pytest.mark.parametrize(("word", "two_way"), [("Ja", False), ("FALSCH", True), ("no;yes", False)])
def test_one_way_is_read_as_flags_are(town, word, two_way):
    assert town.build([direct(oneway=word)]).links[0].two_way is two_way


def test_nodes_in_longitude_and_latitude_need_no_coordinate_system(town):
    nodes = town.text("nodes.csv", f"id,lon,lat\na,{at(0, 0)}\nb,{at(2000, 0)}\n")
    scenario = town.build(town.text("roads.csv", "from,to\na,b\n"), nodes=nodes)
    assert (scenario.links[0].truck_cost, town.warnings) == (pytest.approx(2, rel=1e-3), "")


@pytest.mark.parametrize("heading", ["length_m", "Length [m]", "length(metres)"])
def test_a_heading_may_state_the_unit_of_length(town, heading):
    links = town.text("links.csv", f"from,to,{heading},probability,consequence\na,b,2500,0.1%,7\n")
    scenario = town.build(links, None)
    assert (scenario.links[0].truck_cost, scenario.risks[0].truck_risk) == (2.5, 0.007)
