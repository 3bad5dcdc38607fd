"""OpenStreetMap's own files: what is read of them, what is kept for later, and which are refused."""

import gzip

import osmium
import pytest

from paretorisk import InputError, load_scenario
from paretorisk.geo.formats import osm_file, osm_scan
from tests.geo.network.maps import cheapest, courses, osm_text, trips
from tests.geo.town import at, risk_by, road

PLACES = {1: (0, 0), 2: (700, 0), 3: (1400, 0), 4: (2000, 0), 5: (1000, 900), 6: (700, -500), 7: (1400, -800)}
WAYS = {
    10: ([1, 2, 3], {"name": "High Street", "maxweight": "44"}),
    11: ([3, 4], {"ref": "B 3", "hgv:backward": "no"}),
    12: ([1, 5, 4], {"name": "Ring", "highway": "motorway"}),
    13: ([2, 6], {"name": "Mill Lane", "access": "private"}),
    14: ([6, 7, 4], {"hazmat:E": "no"}),
    15: ([1, 6], {"maxheight": "3.2", "oneway": "-1"}),
    16: ([5, 3], {"highway": "footway"}),
}
BY_POSITION = (
    "origin_name,origin_lon,origin_lat,destination,destination_lon,destination_lat,amount,capacity\n"
)
BY_POSITION += f"Depot,{at(0, 0)},Works,{at(2000, 0)},20,20\n"


def as_pbf(path):
    with osmium.SimpleWriter(path.with_suffix(".osm.pbf"), overwrite=True) as writer:
        for each in osmium.FileProcessor(path):
            writer.add(each)
    return path.with_suffix(".osm.pbf")


@pytest.fixture
def extract(town):
    return town.text("town.osm", osm_text(PLACES, WAYS))


@pytest.mark.parametrize("name", ["town.osm.pbf", "town.osm.gz", "town.xml", "r.geojson", "r.gpkg", "r.shp"])
def test_the_same_roads_give_the_same_scenario_in_every_format(town, extract, name):
    """Only the nodes' ids differ. An export is told what it cannot hold."""
    expected = town.build(extract, shipments=BY_POSITION)
    as_pbf(extract)
    town.text("town.xml", extract.read_text())
    (town.folder / "town.osm.gz").write_bytes(gzip.compress(extract.read_bytes()))
    if is_export := name.startswith("r."):
        blank = {key: "" for _, tags in WAYS.values() for key in tags} | {"highway": "primary"}
        lines = [
            road(*map(PLACES.get, nodes), osm_id=way, **blank | tags) for way, (nodes, tags) in WAYS.items()
        ]
        town.layer(name, lines, "EPSG:4326")
    found = town.build(town.folder / name, shipments=BY_POSITION)

    def described(scenario):
        place = {node: tuple(round(value, 4) for value in xy) for node, xy in scenario.coordinates.items()}
        return [(k.id, place[k.source], place[k.target], k.two_way, k.closed_to) for k in scenario.links]

    assert (described(found), found.link_names) == (described(expected), expected.link_names)
    assert found.lengths == pytest.approx(expected.lengths, rel=1e-4)
    assert risk_by(found, "link") == pytest.approx(risk_by(expected, "link"), rel=1e-4)
    assert found.credits == expected.credits
    assert ("holds no turn restrictions" in town.warnings) == is_export


@pytest.mark.parametrize("simplify", [False, True])
def test_names_lengths_and_notes_are_kept(town, simplify):
    """A joined link is of one street."""
    ways = {
        10: ([1, 2], {"name": "High Street"}),
        11: ([2, 3], {"name": "High Street"}),
        12: ([3, 4], {"ref": "B 3"}),
    }
    path, out = town.text("town.osm", osm_text(PLACES, ways)), town.folder / "out"
    scenario = town.build(
        path, shipments=BY_POSITION, simplify=simplify, credits="Us", period="year", out=out
    )
    streets = [(scenario.link_names[link.id], round(scenario.lengths[link.id], 2)) for link in scenario.links]
    assert streets == [*([("High Street", 1.4)] if simplify else [("High Street", 0.7)] * 2), ("B 3", 0.6)]
    assert (scenario.node_names, scenario.period) == ({"1": "Depot", "4": "Works"}, "year")
    assert ("OpenStreetMap contributors" in scenario.credits[0], scenario.credits[-1]) == (True, "Us")
    assert all(word in " ".join(scenario.assumptions) for word in ("40 t", "4 m", "800 m"))
    assert load_scenario(out) == scenario


@pytest.mark.parametrize("simplify", [False, True])
def test_links_do_not_depend_on_the_radius_or_the_rates(town, simplify):
    """One road runs 60 m beyond the population, which is more than the smaller radius."""
    places, ways = (
        PLACES | {8: (0, 5060), 9: (2000, 5060)},
        WAYS | {17: ([1, 8], {}), 18: ([8, 9], {"name": "Edge"})},
    )
    ways |= {19: ([9, 4], {})}
    path = town.text("town.osm", osm_text(places, ways, [(17, 1, 12, {"restriction": "no_left_turn"})]))
    wide, narrow = (
        town.build(path, shipments=trips((1, 4), (6, 8)), simplify=simplify, **options)
        for options in ({"radius": 3000}, {"radius": 50, "accident_rate": 1e-7, "truck_cost_per_km": 3})
    )
    assert [link[:3] for link in wide.links] == [link[:3] for link in narrow.links]
    assert (wide.shipments, "Edge" in narrow.link_names.values()) == (narrow.shipments, True)
    assert "may look too safe at so small a radius" in town.warnings


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "bollard", "access": "yes"}, False),
        ({"barrier": "bollard", "hgv": "yes"}, True),
        ({"barrier": "something_new"}, False),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "toll_booth"}, True),
        ({"barrier": "height_restrictor", "maxheight": "4.5"}, True),
        ({"maxheight": "2"}, False),
        ({"maxweight:hazmat": "3"}, False),
        ({"barrier": "gate"}, True),
    ],
)
@pytest.mark.parametrize("node", [2, 3])
def test_a_nodes_own_tags(town, tags, passes, node):
    """Within a way, and where two meet."""
    path = town.text(
        "town.osm", osm_text(PLACES, {way: WAYS[way] for way in (10, 11, 12)}, marks={node: tags})
    )
    assert (cheapest(town.build(path, shipments=trips((1, 4)))) < 2.1) == passes
    assert ("barrier=gate with no access tag" in town.warnings) == (tags == {"barrier": "gate"})


def test_a_site_may_be_a_node_within_a_way(town, extract):
    assert courses(town.build(extract, shipments=trips((1, 5)))) == {(1, 5)}


def test_an_extract_is_cut_to_the_population(town, monkeypatch):
    """As a large one, whose nodes are kept on disk."""
    monkeypatch.setattr(osm_scan, "INDEXED_IN_MEMORY", 0)
    path = town.text(
        "town.osm", osm_text(PLACES | {8: (40_000, 0), 9: (41_000, 0)}, WAYS | {17: ([8, 9], {})})
    )
    town.build(path, shipments=BY_POSITION)
    assert "Passed over 1 road beyond" in town.notes
    assert "17" in town.build(path, shipments=BY_POSITION, keep_outside=True).lengths


def test_files_as_editors_and_servers_write_them(town):
    """Negative ids, ways before their nodes, a way given twice, and one whose middle node is missing."""
    places, ways = PLACES | {-1: (1000, 300)}, {-5: ([1, -1, 4], {}), 10: ([1, 2, 99, 3, 4], {})}
    head, *rest, tail = osm_text(places, ways).splitlines()
    scenario = town.build(
        town.text("town.osm", "\n".join([head, rest[-2], *rest[::-1], tail])), shipments=trips((1, 4))
    )
    assert (courses(scenario), set(scenario.lengths)) == ({(1, 4)}, {"-5", "10-1", "10-2"})
    assert "lacks nodes of 1 road" in town.warnings


@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
@pytest.mark.parametrize(
    ("deleted", "middles"),
    [('way id="-14"', {-5}), ('node id="-5"', {-7}), ('relation id="-1"', {-2, -5, -7})],
)
def test_what_an_editor_deleted_is_gone(town, mark, deleted, middles):
    """Of three roads from -1 to -4, the first has a ban. Every id is negative, as in a map drawn by hand."""
    courses_of = {-10: [-1, -2], -11: [-2, -3], -12: [-3, -4], -13: [-1, -5, -4], -14: [-1, -7, -4]}
    text = osm_text(
        {-node: xy for node, xy in PLACES.items()},
        {way: (nodes, {"name": str(nodes[1])}) for way, nodes in courses_of.items()},
        [(-10, [-11], -12, {"restriction": "no_straight_on"})],
    ).replace('relation id="1"', 'relation id="-1"')
    path = town.folder / "town.osm.gz"
    path.write_bytes(gzip.compress(text.replace(deleted, f"{deleted} {mark}").encode()))
    scenario = town.build(path, shipments=trips((-1, -4)))
    first = [link.id for link in scenario.links if link.source == scenario.shipments[0].origin]
    assert {int(scenario.link_names[link]) for link in first} == middles


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[:-20], "is cut off"),
        (lambda data: data[:-30] + bytes(30), "is damaged"),
        (lambda data: data + b"\xff" * 50, "is damaged"),
        (lambda data: b"<html>Not found</html>", "is not an OpenStreetMap .pbf file"),
        (lambda data: b"", "is empty"),
        (lambda data: data * 20, "is too large"),
    ],
)
def test_a_spoilt_pbf_is_refused(town, extract, spoil, cause, monkeypatch):
    path = as_pbf(extract)
    monkeypatch.setattr(osm_file, "MAX_OSM_BYTES", 10 * path.stat().st_size)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=f"town.osm.pbf: {cause}"):
        town.build(path, shipments=BY_POSITION)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (osm_text(PLACES, WAYS)[:-40], "is cut off"),
        (osm_text(PLACES, WAYS).replace("<nd", "<nd <", 1), "is damaged"),
        (osm_text(PLACES, WAYS).replace('lat="', 'lat="x', 1), "is damaged"),
        (osm_text(PLACES, {}), "has no roads"),
        (osm_text({}, WAYS), "not their nodes"),
        (osm_text(PLACES, {16: WAYS[16]}), "only footway"),
        (osm_text({8: (40_000, 0), 9: (41_000, 0)}, {17: ([8, 9], {})}), "lies in the population's area"),
    ],
    ids=range(7),
)
def test_an_unusable_xml_file_is_refused(town, text, cause):
    with pytest.raises(InputError, match=cause):
        town.build(town.text("town.osm", text), shipments=BY_POSITION)
