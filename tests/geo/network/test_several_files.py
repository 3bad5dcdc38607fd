"""Several road files make one network, in which no road is there twice."""

import pytest

from paretorisk import InputError
from tests.geo.network.maps import cheapest, courses, osm_text, trips
from tests.geo.network.test_access import OSM, TRIP
from tests.geo.network.test_extracts import PLACES, WAYS, as_pbf
from tests.geo.network.test_turns import CROSSING
from tests.geo.network.test_turns import PLACES as CORNERS
from tests.geo.town import road


def build(town, files, shipments):
    """`Town.build` would take a list for features."""
    return town.build(tuple(files), shipments=shipments)


def extract(town, name, places, ways, relations=()):
    used = {node: places[node] for nodes, _ in ways.values() for node in nodes}
    return town.text(name, osm_text(used, ways, relations))


def test_overlapping_extracts_give_the_scenario_of_the_whole(town):
    whole = town.build(extract(town, "all.osm", PLACES, WAYS), shipments=trips((1, 4)))
    west = extract(town, "west.osm", PLACES, {way: WAYS[way] for way in (10, 11, 12)})
    east = as_pbf(extract(town, "east.osm", PLACES, {way: WAYS[way] for way in WAYS if way > 10}))
    joined = build(town, [west, east, west], trips((1, 4)))
    assert (joined.links, joined.risks) == (whole.links, whole.risks)


def test_a_turn_restriction_binds_across_files(town):
    ban = [(10, 2, 11, {"restriction": "no_left_turn"})]
    first = extract(town, "a.osm", CORNERS, {10: CROSSING[10]}, ban)
    second = extract(town, "b.osm", CORNERS, {way: CROSSING[way] for way in (11, 12, 13)})
    assert courses(build(town, [first, second], trips((1, 3)))) == {(1, 3)}


@pytest.mark.parametrize(
    ("older", "newer", "versions", "passes"),
    [
        ({}, {"hazmat": "no"}, (1, 2), False),
        ({"hazmat": "no"}, {}, (1, 2), True),
        ({}, {"highway": "construction"}, (1, 2), False),
        ({"hgv": "yes"}, {"hgv": "no"}, (0, 0), False),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_newer_version_of_a_way_holds_and_else_both(town, older, newer, versions, passes, order):
    files = []
    for name, tags, version in zip(("old.osm", "new.osm"), (older, newer), versions, strict=True):
        text = osm_text(PLACES, {10: ([1, 4], tags), 12: ([1, 5, 4], {})})
        files.append(town.text(name, text.replace('way id="10"', f'way id="10" version="{version}"')))
    assert (cheapest(build(town, files[::order], trips((1, 4)))) < 2.1) == passes


def test_two_drafts_that_number_alike_are_different_roads(town):
    first = extract(town, "a.osm", {1: (0, 0), -1: (500, 0), 2: (900, 0)}, {-1: ([1, -1, 2], {})})
    second = extract(town, "b.osm", {2: (900, 0), -1: (1500, 0), 3: (2000, 0)}, {-1: ([2, -1, 3], {})})
    assert cheapest(build(town, [first, second], trips((1, 3)))) == pytest.approx(2, rel=1e-3)


def test_layers_in_other_systems_and_with_other_fields_are_joined(town):
    """Both number their links and nodes from 1. One road is in both, with a ban in only one."""
    shared = ((1000, 0), (1500, 0))
    west = [road((0, 0), (1000, 0), **OSM), road(*shared, **OSM)]
    east = [
        road(*shared[::-1], type="Arterial", hazmat="no"),
        road((500, 0), (500, 1000), (2000, 1000), (2000, 0), type="Arterial", hazmat=""),
        road((1500, 0), (2000, 0), type="Arterial", hazmat=""),
    ]
    scenario = build(
        town, [town.layer("west.geojson", west), town.layer("east.gpkg", east, "EPSG:4326")], TRIP
    )
    assert (cheapest(scenario), sum(scenario.lengths.values())) == pytest.approx((4, 5.5), rel=1e-3)
    assert "1 link of it had been read already" in town.notes


def test_a_road_of_ones_own_joins_an_extract_within_a_link(town):
    public = extract(town, "town.osm", {1: (0, 0), 2: (1000, 0), 3: (1000, 2000)}, {10: ([1, 2, 3], {})})
    own = town.layer("own.geojson", [road((1000, 500), (2000, 500), (2000, 0), **OSM)])
    assert cheapest(build(town, [own, public], TRIP)) == pytest.approx(3, rel=1e-3)


def test_files_that_do_not_meet_are_named(town):
    files = [town.layer(f"{y}.geojson", [road((0, y), (2000, y), **OSM)]) for y in (0, 900)]
    build(town, files, TRIP)
    assert "900.geojson: its roads meet none of" in town.warnings
    with pytest.raises(InputError, match="several road files need --population"):
        town.build(tuple(files), population=None)
