"""Finding trips in recordings: in pieces, out of order, with the way back, and with wild fixes."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from paretorisk import InputError, Link, Shipment, evaluate
from tests.given_routes.streets import (
    STAIRS,
    degrees,
    feature,
    grid,
    links_along,
    metres,
    routes_in,
    sampled,
    write_lines,
)

EDGE = ("00", "01", "02", "03", "13", "23", "33")
TRUE = [links_along(STAIRS)]


def trace(*nodes, seed=0):
    points = sampled(metres(*nodes), 60)
    return degrees(points + np.random.default_rng(seed).normal(0, 4, points.shape))


OUT, BACK = trace(*STAIRS), trace(*EDGE[::-1])


def segment(points, start=None):
    def time(i):
        return (
            ""
            if start is None
            else f"<time>{datetime.fromtimestamp(1.7e9 + start + 6 * i, UTC):%FT%TZ}</time>"
        )

    rows = (f'<trkpt lat="{y}" lon="{x}">{time(i)}</trkpt>' for i, (x, y) in enumerate(points))
    return f"<trkseg>{''.join(rows)}</trkseg>"


def track(*segments, name=""):
    return f"<trk><name>{name}</name>{''.join(segments)}</trk>"


def scored(folder, body, town=None):
    (folder / "day.gpx").write_text(f"<gpx>{body}</gpx>")
    return evaluate(town or grid(), folder / "day.gpx")


A, B, C = OUT[:9], OUT[9:20], OUT[20:]
WILD = "left out {} where the truck cannot have been"
CASES = {
    "segments out of order": (track(segment(C), segment(A), segment(B)), None),
    "the same, timed": (track(segment(B, 100), segment(C, 200), segment(A, 0)), None),
    "tracks out of order": (
        track(segment(C), name="3") + track(segment(A)) + track(segment(B), name="x"),
        None,
    ),
    "timed tracks with a gap": (
        track(segment(A, 0), name="T") + track(segment(OUT[11:], 70), name="T"),
        None,
    ),
    "only one piece is named": (track(segment(A), name="FUEL") + track(segment(OUT[9:])), None),
    "the way back first": (
        track(segment(BACK), name="fuel") + track(segment(OUT), name="fuel"),
        "the way back",
    ),
    "the way back in pieces": (
        track(segment(OUT)) + track(segment(BACK[:9])) + track(segment(BACK[9:])),
        "back",
    ),
    "the way back as a segment": (track(segment(OUT), segment(BACK)), "such as the way back"),
    "that segment first": (track(segment(BACK), segment(OUT)), "such as the way back"),
    "back by the same way": (track(segment([*OUT, *OUT[::-1]], 0)), "such as the way back"),
    "back, then out": (track(segment([*BACK, *OUT], 0)), "such as the way back"),
    "half of the way back": (track(segment([*OUT, *BACK[:15]])), "such as the way back"),
    "an empty track": (track() + track(segment(OUT), "<trkseg/>"), "track 1: is left out"),
    "a route beside an empty track": (
        track() + f"<rte>{segment(OUT)[8:-9]}</rte>".replace("trkpt", "rtept"),
        "1",
    ),
    "a route's times are no order": (
        "<rte>"
        + "".join(segment([p], i % 7)[8:-9] for i, p in enumerate(OUT)).replace("trkpt", "rtept")
        + "</rte>",
        None,
    ),
    "an empty point": (
        track(segment(OUT).replace("<trkpt", '<trkpt lat="" lon=""/><trkpt', 1)),
        "no readable",
    ),
    "no fix on the way": (track(segment([*A, (0, 0), (0, 0), *B, *C, (0, 0)])), WILD.format("3 points")),
    "no fix for most of it": (track(segment([*[(0, 0)] * 50, *OUT])), WILD.format("50 points")),
    "degrees that do not exist": (track(segment([*A, (181, 91), *B, *C])), WILD.format("1 point")),
    "yesterday's fix first": (track(segment([(9, 51), *OUT])), WILD.format("1 point")),
    "wild fixes in a row": (track(segment([*A, (9, 51), (8, 0), *B, *C], 0)), WILD.format("2 points")),
    "another truck's day": (
        track(segment(OUT)) + track(segment(OUT + 1)),
        "track 2: is left out: the line lies",
    ),
    "a shunt in the yard": (track(segment(OUT[:3]), name="fuel") + track(segment(OUT)), "does not join"),
}


@pytest.mark.parametrize(("body", "said"), CASES.values(), ids=CASES)
def test_the_loaded_trip_is_found_and_the_rest_is_named(tmp_path, recwarn, body, said):
    assert routes_in(scored(tmp_path, body)) == TRUE
    assert [said and said in str(each.message) for each in recwarn] == ([True] if said else [])


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
class TestSeveralTrips:
    def test_each_trip_of_a_day_counts(self, tmp_path):
        run = scored(tmp_path, track(segment([*OUT, *BACK] * 3 + [*trace(*EDGE)], 0)))
        assert [(d.route.links, d.trucks) for d in run.plans[0].dispatches] == [
            (*TRUE, 3),
            (links_along(EDGE), 1),
        ]

    def test_the_way_back_is_a_trip_if_a_shipment_goes_that_way(self, tmp_path):
        town = replace(grid(), shipments=[*grid().shipments, Shipment("waste", "33", "00", 1, 1)])
        assert routes_in(scored(tmp_path, track(segment([*OUT, *BACK])), town)) == [
            *TRUE,
            links_along(EDGE[::-1]),
        ]

    @pytest.mark.parametrize("stands", [False, True])
    def test_passing_a_site_delivers_nothing_but_standing_there_does(self, tmp_path, stands):
        town = replace(grid(), shipments=[*grid().shipments, Shipment("gas", "00", "03", 1, 1)])
        stop = [degrees(metres("03"))[0]] * (60 if stands else 1)
        body = track(segment([*trace("00", "03"), *stop, *trace("03", "33")], 0))
        if stands:
            assert routes_in(scored(tmp_path, body, town)) == [links_along(EDGE), links_along(EDGE[:4])]
        else:
            with pytest.raises(InputError, match="there is none for 'gas'"):
                scored(tmp_path, body, town)

    def test_a_trip_ends_where_the_truck_turns_and_sites_side_by_side_share_it(self, tmp_path):
        town = grid()
        places = {**town.coordinates, "34": tuple(degrees([(903, 900)])[0])}
        shipments = [*town.shipments, Shipment("gas", "00", "34", 1, 1), Shipment("oil", "00", "32", 1, 1)]
        town = replace(
            town, links=[*town.links, Link("gate", "33", "34", 1)], coordinates=places, shipments=shipments
        )
        with pytest.raises(InputError, match=r"there is none for 'oil'$"):
            scored(tmp_path, track(segment([*OUT, *OUT[::-1]])), town)

    def test_a_reversed_line_that_states_its_load_counts(self, tmp_path):
        run = evaluate(grid(), write_lines(tmp_path, feature(OUT, trucks=3), feature(BACK, trucks=1)))
        assert routes_in(run) == [*TRUE, links_along(EDGE)]


def test_collections_and_features_that_are_pieces_of_one_line(tmp_path):
    lines = [feature(points)["geometry"] for points in (OUT[8:21][::-1], OUT[20:], OUT[:9])]
    inner = {"type": "GeometryCollection", "geometries": [lines[0], feature([8, 50], "Point")["geometry"]]}
    collection = {
        "type": "Feature",
        "geometry": {"type": "GeometryCollection", "geometries": [inner, lines[1]]},
    }
    path = write_lines(
        tmp_path, collection, {"type": "Feature"}, feature([]), feature(OUT[:9], Shipment_ID="Fuel")
    )
    with pytest.warns(UserWarning, match="passed over: 1 point, 2 empty features"):
        assert routes_in(evaluate(grid(), path)) == TRUE
