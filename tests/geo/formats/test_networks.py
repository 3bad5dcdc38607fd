"""The formats of network models (TNTP, GMNS, GraphML), and link tables in the literature's form."""

import openpyxl
import pytest

from paretorisk import InputError
from tests.geo.town import UTM, at, moves, risk_by

PLACES = {1: (0, 0), 2: (1000, 100), 3: (0, 500), 4: (2000, 500), 5: (1000, 2000)}
PAIRS = [(1, 3), (3, 2), (2, 4), (3, 5), (5, 4)]


def trips(*pairs):
    return "origin,destination,amount,capacity\n" + "".join(f"{a},{b},40,20\n" for a, b in pairs)


@pytest.fixture
def tntp(town):
    """Nodes 1 and 2 are zones, and the short way from 3 to 4 leads through 2. Lengths are in miles."""
    rows = [
        f"\t{a}\t{b}\t9\t{abs(complex(*PLACES[a]) - complex(*PLACES[b])) / 1500:.3f}\t1\t0.15\t4\t0\t0\t1\t;"
        for pair in PAIRS
        for a, b in (pair, pair[::-1])
    ]
    nodes = [f"{node} {at(*xy, UTM).replace(',', ' ')} ;" for node, xy in PLACES.items()]
    town.text("Town_node.tntp", "\n".join(["Node X Y ;", *nodes]))
    head = ["<NUMBER OF LINKS> 10", "<FIRST THRU NODE> 3", "<END OF METADATA>", "", "~ init term ;"]
    return town.text("Town_net.tntp", "\n".join(head + rows))


def test_tntp_zones_are_not_driven_through(town, tntp):
    """A zone keeps only the links that its trips need, and the unit of length is inferred."""
    scenario = town.build(tntp, shipments=trips((1, 4)), roads_crs=UTM)
    assert moves(scenario) == {("1", "3"), ("3", "5"), ("5", "3"), ("5", "4"), ("4", "5")}
    assert scenario.links[0].truck_cost == pytest.approx(0.333 * 1.609344)


def test_a_zone_that_sends_and_receives_is_split(town, tntp):
    """Else the trip from 3 to 4 could pass it."""
    scenario = town.build(tntp, shipments=trips((2, 5), (5, 2), (3, 4)), roads_crs=UTM)
    arrival = scenario.shipments[1].destination
    assert scenario.coordinates[arrival] == scenario.coordinates["2"]
    assert {("2", "4"), ("3", arrival)} <= moves(scenario)
    assert not [move for move in moves(scenario) if move[1] == "2" or move[0] == arrival]


def test_tntp_faults(town, tntp):
    """A missing system, a file cut short, and a node without a position."""
    with pytest.raises(InputError, match=r"coordinate system is missing.*--roads-crs"):
        town.build(tntp, shipments=trips((1, 4)))
    tntp.write_text(tntp.read_text().rpartition("\n")[0])
    town.build(tntp, shipments=trips((1, 4)), roads_crs=UTM)
    assert "cut short" in town.warnings
    tntp.write_text(tntp.read_text() + "\n4 9 1 1 ;")
    with pytest.raises(InputError, match=r"row 15: .*node '9' has no position"):
        town.build(tntp, shipments=trips((1, 4)), roads_crs=UTM)


def test_gmns(town):
    """Lengths in feet though the config says miles, a shape drawn backwards, a centroid and a footpath."""
    nodes = [f"{node},{at(*xy, UTM)},{'centroid' if node == 2 else ''}" for node, xy in PLACES.items()]
    town.text("net/node.csv", "\n".join(["node_id,x_coord,y_coord,node_type", *nodes]))
    town.text("net/config.csv", "dataset_name,long_length,crs\nTown,mile,32633\n")
    course = ", ".join(at(*xy, UTM).replace(",", " ") for xy in ((0, 500), (30, 250), (0, 0)))
    town.text("net/geometry.csv", f'geometry_id,geometry\ng,"LINESTRING({course})"\n')
    head = "link_id,from_node_id,to_node_id,directed,geometry_id,length,allowed_uses\n"
    rows = 'A,1,3,true,g,1650,\nB,3,2,false,,3500,\nC,3,5,false,,5900,"auto,truck"\nD,1,5,false,,7300,walk\n'
    scenario = town.build(town.text("net/link.csv", head + rows).parent, shipments=trips((1, 5)))
    assert [(each.id, each.two_way, each.closed_to) for each in scenario.links] == [
        ("A", False, set()),
        ("C", True, set()),
        ("D", True, {"*"}),
    ]
    assert scenario.links[0].truck_cost == pytest.approx(1650 * 0.0003048)
    assert scenario.shapes["A"][0] == scenario.coordinates["1"]
    assert "would fit in ft" in town.warnings


def graphml(edges, prologue=""):
    keys = [("graph", "crs"), ("graph", "created_with"), ("node", "x"), ("node", "y")]
    keys += [("edge", name) for name in ("length", "highway", "hazmat", "oneway")]

    def data(**values):
        return "".join(f'<data key="k{name}">{value}</data>' for name, value in values.items())

    nodes = [
        f'<node id="{n}">{data(**dict(zip("xy", at(*xy).split(","), strict=True)))}</node>'
        for n, xy in PLACES.items()
    ]
    return "".join(
        [
            f'{prologue}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(
                f'<key id="k{name}" for="{kind}" attr.name="{name}" attr.type="string"/>'
                for kind, name in keys
            ),
            '<graph edgedefault="directed">',
            *nodes,
            *(f'<edge source="{a}" target="{b}" id="{key}">{data(**own)}</edge>' for a, b, key, own in edges),
            data(crs="epsg:4326", created_with="OSMnx 2.0.2"),
            "</graph></graphml>",
        ]
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_osmnx_graphml(town, encoding):
    """Text for every attribute, lists, and parallel edges. Each edge is one direction."""
    edges = [
        (1, 3, 0, {"length": "500.123", "highway": "['primary', 'trunk']", "oneway": "False"}),
        (1, 3, 1, {"length": "620.456", "highway": "primary", "hazmat": "['yes', 'no']"}),
        (3, 1, 0, {"length": "500.123", "highway": "residential"}),
    ]
    scenario = town.build(
        town.text("g.graphml", graphml(edges, '<?xml version="1.0" encoding="utf-8"?>'), encoding),
        shipments=trips((1, 3)),
        road_classes=["primary"],
    )
    assert scenario.links == (
        ("1-3-0", "1", "3", 0.500123, 0, False, set()),
        ("1-3-1", "1", "3", 0.620456, 0, False, {"*"}),
    )
    assert not town.warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (graphml([], '<!DOCTYPE g [<!ENTITY a "b">]>'), "XML entities"),
        ("<a>" * 1000 + "</a>" * 1000, "levels deep"),
        (graphml([])[:-9], "not valid XML"),
        (graphml([]), "no links"),
    ],
    ids=["entities", "deep", "cut", "empty"],
)
def test_bad_graphml(town, text, cause):
    """Each is refused with its cause."""
    with pytest.raises(InputError, match=cause):
        town.build(town.text("g.graphml", text))


LINKS = "start_node,end_node,arc_length,accident probabilities,accident consequences\n"
LINKS += "1,2,3,0.001,1000\n2,3,4,0.002,2000\n"


@pytest.mark.parametrize(
    ("regions", "expected", "doubt"),
    [
        (None, {"link 1": 1, "link 2": 4}, ""),
        ("region,node\nW,1\nW,2\nE,3\n", {"W": 3, "E": 2}, ""),
        ("region,nodes\nW,1 2\nE,2|3\n", {"W": 1.75, "E": 3.25}, ""),
        ("link,region,share\n1,W,1\n2,W,0.25\n2,E,0.75\n", {"W": 2, "E": 3}, ""),
        ("from,to,region\n2,1,W\n2,3,E\n", {"W": 1, "E": 4}, ""),
        ("link,region\n1,W\n2,W\n2,w\n", {"W": 3, "w": 2}, "names are alike"),
        ("link,region\n1,W\n", {"W": 1, "link 2": 4}, "no region is given for 1 link"),
        ("link,region,share\n1,W,1\n2,W,0.5\n", {"W": 3}, "do not add up to 1"),
    ],
)
def test_probability_times_consequence(town, regions, expected, doubt):
    """Regions as sets of nodes, or as shares of links. No link's risk is lost without a warning."""
    table = regions and town.text("regions.csv", regions)
    scenario = town.build(town.text("links.csv", LINKS), None, trips((3, 1)), regions=table)
    assert risk_by(scenario, "region") == pytest.approx(expected)
    assert [each.truck_cost for each in scenario.links] == [3, 4]
    assert doubt in town.warnings if doubt else not town.warnings


def test_regions_side_by_side_under_a_two_row_header(town):
    """A workbook as the literature publishes it."""
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "length", "probability", "consequence", "Areas"])
    book.active.append([None] * 5 + ["Town", "Proportion"] * 2)
    book.active.append([1, 2, 3, 0.001, 1000, 23, 0.4, 36, 0.6])
    book.active.append([2, 3, 4, 0.002, 2000, 36, 1])
    book.save(town.folder / "links.xlsx")
    scenario = town.build(town.folder / "links.xlsx", None, trips((1, 3)), region_field="town")
    assert risk_by(scenario, "region") == pytest.approx({"23": 0.4, "36": 4.6})


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ("from,to,length\n1,3,1\n", "risk must come from --population"),
        (LINKS.replace("2000", ""), "row 3: the probability or the consequence is blank"),
        (LINKS.replace("0.002", "2"), "row 3: accident probabilities must be at most 1"),
        (LINKS.replace("3,4,", "3,,"), "neither a length"),
        ("x1,x2,length\n1,3,1\n", "--field from=NAME"),
    ],
)
def test_bad_link_tables(town, links, cause):
    """A gap would make a link look free."""
    with pytest.raises(InputError, match=cause):
        town.build(town.text("links.csv", links), None, trips((1, 3)))
