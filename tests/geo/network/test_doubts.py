"""What was read and not applied stays on its link, and areas bind the roads in them."""

import pytest
import shapely

import paretorisk
from tests.geo.network.maps import cheapest, osm_text, trips
from tests.geo.network.test_access import OSM, TRIP
from tests.geo.network.test_turns import CROSSING, PLACES
from tests.geo.town import road


def notes_by_trip(scenario):
    plan = paretorisk.solve(scenario, minimise="cost").plans[0]
    return [
        " | ".join(filter(None, (s.notes for s in way.stretches)))
        for way in paretorisk.directions(scenario, plan)
    ]


@pytest.mark.parametrize("simplify", [False, True])
def test_a_doubt_is_named_for_the_routes_that_pass_it_and_no_other(town, simplify):
    ways = CROSSING | {11: ([2, 3], {"hgv:forward:conditional": "no @ (Mo-Fr 22:00-06:00; Su)"})}
    path = town.text("town.osm", osm_text(PLACES, ways, marks={4: {"barrier": "gate"}}))
    scenario = town.build(path, shipments=trips((1, 3), (3, 1), (1, 4)), simplify=simplify)
    assert notes_by_trip(scenario) == [
        "hgv:forward:conditional=no @ (Mo-Fr 22:00-06:00; Su)",
        "",
        "barrier=gate with no access tag",
    ]
    assert not any("gate" in sentence for sentence in scenario.assumptions)


def test_a_turn_in_doubt_is_named_only_for_the_routes_that_take_it(town):
    relation = (10, 2, 11, {"restriction:conditional": "no_left_turn @ (07:00-09:00)"})
    path = town.text("town.osm", osm_text(PLACES, CROSSING, [relation]))
    taking, *others = notes_by_trip(town.build(path, shipments=trips((1, 3), (1, 4), (4, 3))))
    assert "restriction:conditional=no_left_turn @ (07:00-09:00)" in taking
    assert others == ["", ""]


def test_a_restriction_that_makes_no_turn_stays_on_the_way_that_it_is_from(town):
    path = town.text("town.osm", osm_text(PLACES, CROSSING, [(10, 4, 11, {"restriction": "no_left_turn"})]))
    assert list(town.build(path, shipments=trips((1, 3))).link_notes) == ["10"]


SQUARE = {
    1: (0, 0),
    2: (2000, 0),
    3: (1000, 900),
    4: (800, -200),
    5: (1200, -200),
    6: (1200, 200),
    7: (800, 200),
}


@pytest.mark.parametrize(
    ("area", "own", "passes", "note"),
    [
        ({"hazmat": "no"}, {}, False, ""),
        ({"boundary": "low_emission_zone", "hgv": "destination"}, {"access": "yes"}, False, ""),
        ({"maxweight": "7.5"}, {}, False, ""),
        ({"maxweight": "44"}, {}, True, ""),
        ({"hgv": "yes"}, {"access": "no"}, False, ""),
        ({"hazmat": "no"}, {"hazmat": "designated"}, True, "hazmat=no on an area that the road crosses"),
        ({"landuse": "military", "access": "no"}, {}, True, "access=no on an area that the road crosses"),
        ({"amenity": "parking", "maxheight": "2"}, {}, True, "maxheight=2 on an area that the road crosses"),
    ],
)
@pytest.mark.parametrize("as_relation", [False, True])
def test_an_areas_signs(town, area, own, passes, note, as_relation):
    ring = {"highway": ""} | ({} if as_relation else area)
    text = osm_text(SQUARE, {10: ([1, 2], own), 11: ([1, 3, 2], {}), 12: ([4, 5, 6, 7, 4], ring)})
    listed = "".join(f'<tag k="{k}" v="{v}"/>' for k, v in (area | {"type": "multipolygon"}).items())
    relation = f'<relation id="1"><member type="way" ref="12" role="outer"/>{listed}</relation>' * as_relation
    text = text.replace('<tag k="highway" v=""/>', "").replace("</osm>", f"{relation}</osm>")
    scenario = town.build(town.text("town.osm", text), shipments=trips((1, 2)))
    assert (cheapest(scenario) < 2.1, scenario.link_notes.get("10", "")) == (passes, note)


@pytest.mark.parametrize(("south", "passes"), [(-200, False), (-2, True)])
def test_an_area_among_the_lines_binds_no_road_along_its_edge(town, south, passes):
    lines = [road((0, 0), (2000, 0), **OSM), road((0, 0), (1000, 900), (2000, 0), **OSM)]
    scenario = town.build([*lines, (shapely.box(800, south, 1200, 200), {"hazmat": "no"})], shipments=TRIP)
    assert (cheapest(scenario) < 2.1) == passes
