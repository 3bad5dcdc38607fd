"""Whether a truck may take a road, by its tags and fields in each dialect."""

import json
import re

import pytest
import shapely

from paretorisk import InputError
from paretorisk.geo.common.sizes import metres, tonnes
from tests.geo.network.maps import cheapest
from tests.geo.town import at, formula, risk_by, road

TRIP = "material,origin_lon,origin_lat,destination_lon,destination_lat,amount,capacity\n"
TRIP += f"petrol,{at(0, 0)},{at(2000, 0)},20,20\n"
OSM = {"highway": "primary"}


def takes_it(town, short, detour=OSM, name="roads.geojson", load="D/E|water", **options):
    """Whether the cheapest route is the short one. Both are drawn from the origin to the destination."""
    blank = dict.fromkeys(short | detour, "")
    lines = [
        road((0, 0), (2000, 0), **blank | short),
        road((0, 0), (1000, 900), (2000, 0), **blank | detour),
    ]
    table = town.text("loads.csv", f"material,hazmat\npetrol,{load}\n")
    return cheapest(town.build(town.layer(name, lines), shipments=TRIP, parameters=table, **options)) < 2.1


def tags(text):
    return OSM | dict(pair.split("=", 1) for pair in re.split(r", (?=\w)", text))


@pytest.mark.parametrize(
    "text",
    [
        *("access=private", "hgv=destination", "motorcar=no", "access=yes, vehicle=agricultural"),
        *("hgv:forward=no", "hgv=yes, hgv:forward=delivery", "hazmat:water:forward=no", "hazmat=prohibited"),
        *("hazmat:E=no", "hazmat:D=no", "hazmat:adr_tunnel_cat=E", "hazmat:tunnel_cat=D", "HAZMAT=N"),
        *("maxweight=3.5", "maxweight=39,5 t", "maxweightrating:hgv=44 st", "maxheight:physical=12'6\""),
        *("max_height (ft)=13", "maxweight=['none', '7.5']", "service=parking_aisle", "area=yes"),
        *("oneway:hgv=-1", "oneway=reversible", "highway=['footway', 'steps']", "highway=track"),
        *("MAXWEIGHT_T=10", "max_weight_lbs=80000", "maxheight_ft=13", "max height cm=350", "tags.hgv=no"),
        *("tag_maxweight=3", "maxactualweight=7.5", 'osm_tags=[{"key":"hgv","value":"no"}]'),
        *("highway=, railway=rail", "highway=", 'tags={"hazmat":"no"}'),
        *(
            "access:hgv=no",
            "access:motor_vehicle=no",
            "access=no, motorcar=yes",
            "maxwidth=2.2",
            "maxlength=12",
        ),
        *("maxaxleload=8", "maxwidth:physical=7'", "maxweight=none, maxweight:hgv=12", "max_length_ft=40"),
        *(
            "hgv:conditional=no @ (weight>7.5)",
            "motor_vehicle:conditional=no @ (length > 12 m AND height>3.5)",
        ),
        *(
            "access:conditional=no @ hazmat",
            "access:conditional=no @ hazmat:water",
            "access=agricultural;delivery",
        ),
        *(
            "maxweight=7.5, maxweight:conditional=none @ delivery",
            "hgv=no, hgv:conditional=yes @ (22:00-06:00)",
        ),
        *("maxweight:conditional=12 @ hgv", "hazmat:conditional=no @ (weight>=40)"),
    ],
)
def test_barred(town, text):
    assert not takes_it(town, tags(text))
    assert not town.warnings


@pytest.mark.parametrize(
    "text",
    [
        *("access=no, hgv=designated", "hgv:backward=no", "hazmat=no, hazmat:forward=yes", "hazmat:C=no"),
        *("hazmat:explosive=no", "maxlength=18.75", "hazmat:adr_tunnel_cat=C", "maxweight=40"),
        *("maxheight=default", "maxheight=13' 6\"", "maxweight:bus=3", "oneway=-1, oneway:hgv=no"),
        *("maxweight_kg=44000", "maxheight_ft=14", "oneway:bicycle=no", "status=open", "construction=minor"),
        *(
            "maxweight=7.5, maxweight:hgv=none",
            "motorcar=no, hgv=yes",
            "access=no, access:hgv=yes",
            "incline=8%",
        ),
        *("hgv:conditional=no @ (weight>44)", "hgv=no, hgv:conditional=yes @ (length<18)", "surface=asphalt"),
        *("hgv:conditional=no @ (weight>44 AND Su)", "maxweight:conditional=44 @ wet", "maxaxleload=11.5"),
        *("hazmat:B=no, tunnel=yes", "access:conditional=no @ hazmat:explosive", "hgv:conditional=yes @ Su"),
    ],
)
def test_open(town, text):
    assert takes_it(town, tags(text))
    assert not town.warnings


@pytest.mark.parametrize("text", ["hgv=perhaps", "maxweight=heavy", "hazmat:adr_tunnel_cat=f", "oneway=odd"])
def test_an_unknown_value_closes_and_is_named(town, text):
    assert not takes_it(town, tags(text))
    assert f"not understood: {text} (1)" in town.warnings


@pytest.mark.parametrize(
    "text",
    [
        "hgv:conditional=no @ (22:00-06:00)",
        *(
            "maxaxles=3",
            "hazmat:water=permissive",
            "hazmat:A=no",
            "hazmat:B=no",
            "incline=-22%",
            "narrow=yes",
        ),
        *("maxweight:conditional=7.5 @ wet", "hgv:conditional=no @ (weight>7.5 AND Su)"),
        "NO_TRUCKS=Y",
        "hazmat:banned=yes",
        *("no_hgv=yes", "dangerous_goods=no", "tunnel_code=E", "MIN_VERT_CLR=3", "GVW=10", "TRAFDIR=A"),
        *("STATUS=Under Construction", "disused=yes", "maxunladenweight=3", "maxheight=13"),
    ],
)
def test_what_is_not_applied_is_named_and_counted(town, text):
    assert takes_it(town, tags(text))
    assert f"{text.removesuffix('=Y').split('=')[0]}" in town.warnings.partition("Not applied")[2]
    assert "(1) on 1 link" in town.warnings


@pytest.mark.parametrize(
    ("short", "detour", "said"),
    [
        ({"type": "Bike Path"}, {"type": "Arterial"}, "the road class bike path, which"),
        ({"oneway": "yes", "dir": -1}, {"oneway": "no", "dir": 0}, "the field dir, where oneway differs"),
    ],
)
def test_an_agencys_doubtful_words_are_named(town, short, detour, said):
    assert takes_it(town, short, detour)
    assert said in town.warnings


@pytest.mark.parametrize("code", "BCDE")
def test_tunnel_codes_in_their_order(town, code):
    passed = [letter for letter in "BCDE" if takes_it(town, tags(f"hazmat:{letter}=no"), load=code)]
    assert passed == [letter for letter in "BCDE" if letter < code]


def test_the_truck_is_the_users(town):
    """By option and by material, and a field of another name may hold the limit."""
    assert takes_it(town, tags("maxweight=20, maxheight=3.5"), truck_weight=18, truck_height=3.5)
    assert not takes_it(town, tags("POSTED=20"), fields={"maxweight": "POSTED"})
    assert takes_it(town, tags("access=3"), fields={"access": ""})
    lines = [road((0, 0), (2000, 0), ends="ab", maxweight=20), road((0, 0), (9, 9), (2000, 0), ends="ab")]
    table = town.text("p.csv", "material,truck_weight\nvan,7\ntanker,\n")
    both = "origin,destination,amount,capacity,material\na,b,1,1,van\na,b,1,1,tanker\n"
    assert town.build(lines, shipments=both, parameters=table).links[0].closed_to == {"tanker"}


def test_units():
    assert list(map(tonnes, ["7,5", "3500 kg", "10,000 lbs", "10 st"])) == pytest.approx(
        [7.5, 3.5, 4.5359237, 9.0718474]
    )
    assert list(map(metres, ["3.8m", "380 cm", "12'6\"", "14 ft"])) == pytest.approx([3.8, 3.8, 3.81, 4.2672])
    assert (tonnes("7500"), metres("3 t"), tonnes("-1"), tonnes("nan")) == (None,) * 4


def overture(*rules):
    return {"subtype": "road", "class": "primary", "access_restrictions": json.dumps(rules)}


HEAVY = {"vehicle": [{"dimension": "weight", "comparison": "greater_than", "value": 12, "unit": "t"}]}
LONG = '"destination:lanes"=>"' + "Northtown|" * 30 + '","hazmat"=>"no"'
PG = {"source": 1, "target": 2}


@pytest.mark.parametrize(
    ("short", "detour", "name", "said"),
    [
        ({"MTFCC": "H3010"}, {"MTFCC": "S1200"}, "r.shp", "TIGER/Line gives no one-way"),
        ({"MTFCC": "S1740"}, {"MTFCC": "S1400"}, "r.shp", "TIGER/Line"),
        (
            {"fclass": "track_grade5", "osm_id": "1"},
            {"fclass": "primary", "osm_id": "2"},
            "r.shp",
            "Geofabrik",
        ),
        (tags("hazmat:water=no"), OSM, "r.shp", "hazmat_wat as hazmat:water"),
        (tags("motor_vehicle=no"), OSM, "r.shp", "cut to ten letters"),
        (tags("maxheight:physical=3"), OSM, "r.shp", "cut to ten letters"),
        (tags('other_tags="maxheight"=>"3"'), OSM, "r.gpkg", "holds no turn restrictions"),
        (OSM | {"other_tags": LONG}, OSM, "r.shp", "other_tags=(cut short"),
        (PG | {"one_way": -1, "oneway": "REVERSED"}, PG | {"one_way": 0, "oneway": "UNKNOWN"}, "r.gpkg", ""),
        (PG | {"one_way": 3}, {"source": 2, "target": 1, "one_way": 2}, "r.gpkg", ""),
        (PG | {"cost": -1, "reverse_cost": 1}, PG | {"cost": 2, "reverse_cost": -1}, "r.shp", ""),
        ({"source": 2, "target": 1, "reverse_cost": -1}, PG | {"reverse_cost": 1}, "r.gpkg", ""),
        (
            overture({"access_type": "denied", "when": {"heading": "forward"}}),
            overture(),
            "r.gpkg",
            "Overture",
        ),
        (overture({"access_type": "denied", "when": {"mode": ["hgv"]}}), overture(), "r.gpkg", "Overture"),
        (overture({"access_type": "denied", "when": HEAVY}), overture(), "r.gpkg", "Overture"),
        (
            overture("junk"),
            overture({"access_type": "denied", "when": {"mode": ["foot"]}}),
            "r.gpkg",
            "malformed",
        ),
        ({"railway": "rail"}, {"railway": "crossing"}, "r.geojson", ""),
        ({"tags": [["hgv", "no"]]}, {"tags": ["scenic"]}, "r.geojson", ""),
        ({"tags": ["hgv=no"]}, {"name": "Padded\0"}, "r.geojson", ""),
        (tags("hgv:backward=no, reversed=True"), tags("reversed=False"), "r.gpkg", ""),
    ],
)
def test_dialects(town, short, detour, name, said):
    if short.get("source") == 2 or detour.get("source") == 2:
        town.text("nodes.csv", f"id,lon,lat\n1,{at(0, 0)}\n2,{at(2000, 0)}\n")
    nodes = town.folder / "nodes.csv"
    assert not takes_it(town, short, detour, name, nodes=nodes if nodes.exists() else None)
    assert said in town.warnings


@pytest.mark.parametrize("fields", [{"MTFCC": "S1400"}, overture()])
def test_streets_meet_at_a_shared_inner_vertex(town, fields):
    lines = [
        road((0, 0), (1000, 0), (1000, 900), **fields),
        road((500, -500), (1000, 0), (2000, 0), **fields),
    ]
    assert cheapest(town.build(lines, shipments=TRIP)) == 2


def test_a_table_of_links_keeps_its_tags(town):
    nodes = town.text("nodes.csv", f"id,lon,lat\na,{at(0, 0)}\nb,{at(2000, 0)}\n")
    table = town.text("roads.csv", "from,to,maxheight,hgv:forward\na,b,3,\na,b,,no\na,b,,\n")
    found = [(link.source, link.two_way, link.closed_to) for link in town.build(table, nodes=nodes).links]
    assert found == [("a", True, {"*"}), ("b", False, set()), ("a", True, set())]


def test_a_barrier_among_the_lines_closes_its_road(town):
    lines = [road((0, 0), (700, 0), (2000, 0), **OSM), road((0, 0), (1000, 900), (2000, 0), **OSM)]
    assert cheapest(town.build([*lines, (shapely.Point(700, 0), {"barrier": "block"})], shipments=TRIP)) > 2.1


def test_a_links_own_accident_rate(town):
    lines = [road((0, 0), (2000, 0), ends="ab", accident_rate=rate) for rate in (5e-6, None, 0)]
    risks = risk_by(town.build(lines, accident_rate=2e-6), "link")
    assert risks == pytest.approx({"1": formula(2, rate=5e-6), "2": formula(2, rate=2e-6)})
    with pytest.raises(InputError, match="per truck and kilometre"):
        town.build([road((0, 0), (2000, 0), ends="ab", **{"accident_rate (per mile)": 0.1})])


@pytest.mark.parametrize("x", [12_000, 30_000])
def test_a_site_beyond_the_population_is_named(town, x):
    """Whether or not its own road is in the file."""
    lines = [road((0, 0), (2000, 0), **OSM), road((2000, 0), (x, 0), **OSM), road((0, 0), (0, 50), **OSM)]
    with pytest.raises(InputError, match=r"the destination .*lies outside the population layer"):
        town.build(lines[:: 1 + (x > 20_000)], shipments=TRIP.replace(at(2000, 0), at(x, 0)))
