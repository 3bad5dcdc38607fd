"""A restriction is applied or named however its key is spelt, and wherever it is put."""

import pytest

from tests.geo.network.maps import cheapest, osm_text
from tests.geo.network.test_access import OSM, TRIP, tags, takes_it

PLACES = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (1000, 900)}


def takes_the_way(town, way=None, node=None):
    text = osm_text(PLACES, {1: ([1, 2, 3], way or {}), 2: ([1, 4, 3], {})}, marks={2: node or {}})
    return cheapest(town.build(town.text("map.osm", text), shipments=TRIP)) < 2.1


@pytest.mark.parametrize("key", [" hgv", "hgv\u00a0", "hazmat: water", "hazmat :corrosive ", "hazmat:gas"])
def test_any_key_on_a_way_a_node_or_a_line(town, key):
    assert not takes_the_way(town, way={key: "no"})
    assert not takes_the_way(town, node={key: "no"})
    assert not takes_it(town, OSM | {key: "no"}, load="D/E")


def test_a_padded_direction_and_a_shop(town):
    assert not takes_the_way(town, way={"oneway ": "-1"})
    assert takes_the_way(town, node={"opening_hours": "Mo 08:00-12:00", "height": "2"})
    assert not town.warnings


@pytest.mark.parametrize(
    "fields",
    [
        {"attributes": {"hgv": "no"}},
        {"extra": {"osm": {"tags": {"MAX_HEIGHT_FT": 12}}}},
        {"info": '{"oneway": -1}'},
        {"info": '"hazmat"=>"no"'},
        {"info": [{"key": "hgv", "value": "no"}]},
        {"hgv": "yes", "attributes": {"hgv": "no"}},
    ],
)
def test_nested_tags_are_applied(town, fields):
    assert not takes_it(town, OSM | fields)
    assert not town.warnings


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"attributes": {"NO_TRUCKS": "Y"}}, "the field NO_TRUCKS=Y (1)"),
        ({"attributes": '{"hgv": "n'}, "the field attributes (unreadable restrictions)=yes (1)"),
        ({"proposed": "yes"}, "proposed=yes (1)"),
        ({"width": 2.2}, "width (1)"),
        ({"WIDTH_FT": 8}, "width (1)"),
        ({"width": "narrow"}, "width=narrow (1)"),
        ({"height": 3.5}, "height (1)"),
        ({"height": 12}, "height (1)"),
    ],
)
def test_named_and_counted(town, fields, said):
    assert takes_it(town, OSM | fields)
    assert f"{said} on 1 link" in town.warnings


def test_what_cannot_stop_the_truck_is_not_named(town):
    harmless = {"note": '"Old Road', "style": {"colour": "red"}}
    assert takes_it(town, tags("width=6, height=3.5, proposed=no") | harmless, truck_height=3.2)
    assert not town.warnings


@pytest.mark.parametrize("field", ["MTFCC20", "MTFCC10"])
def test_tigers_vintages(town, field):
    assert not takes_it(town, {field: "S1820"}, {field: "S1400"})
    assert "TIGER/Line gives no one-way" in town.warnings


def test_t_may_mean_true_or_towards(town):
    short, detour = {"oneway": "T"}, {"oneway": "F"}
    assert takes_it(town, short, detour)
    assert "T and F in the field oneway (2 links) are read as true and false" in town.warnings
    assert takes_it(town, short, detour, fields={"oneway": "oneway"}) and not town.warnings
    assert not takes_it(town, short, detour, fields={"direction": "oneway"}) and not town.warnings
