"""A router's own answer is read, or refused with what to ask it for."""

import json
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import InputError, InputWarning, Link, Risk, Scenario, Shipment, evaluate
from tests.given_routes.streets import STAIRS, degrees, grid, links_along, metres, routes_in

LINE, OTHER = degrees(metres(*STAIRS)), degrees(metres("00", "03", "33"))


def encoded(line, decimals=5, height=False):
    rows = np.round(line[:, ::-1] * 10**decimals).astype(int)
    rows = np.c_[rows, np.full(len(rows), 12_000)] if height else rows
    letters = ""
    for step in np.diff(rows, axis=0, prepend=0).ravel().tolist():
        bits = f"{2 * step if step >= 0 else -2 * step - 1:b}"
        groups = [int(bits[max(0, end - 5) : end], 2) for end in range(len(bits), 0, -5)]
        letters += "".join(chr(group + 95) for group in groups[:-1]) + chr(groups[-1] + 63)
    return letters


def scored(folder, answer, town=None):
    (folder / "answer.json").write_text(json.dumps(answer))
    return evaluate(town or grid(), folder / "answer.json")


def test_the_example_in_googles_description_of_the_format(tmp_path):
    places = {"a": (-120.2, 38.5), "b": (-120.95, 40.7), "c": (-126.453, 43.252)}
    links = [Link("ab", "a", "b", 1), Link("bc", "b", "c", 1), Link("ac", "a", "c", 1)]
    town = Scenario(links, [Risk("ab", "r", 1)], [Shipment("s", "a", "c", 1, 1)])
    town, line = replace(town, crs="EPSG:4326", coordinates=places), "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    assert encoded(np.array(list(places.values()))) == line
    (tmp_path / "a.json").write_text(json.dumps({"routes": [{"geometry": line}]}))
    assert routes_in(evaluate(town, tmp_path / "a.json", max_distance=5000)) == [("ab", "bc")]


HALVES = LINE[:4], LINE[3:]
ANSWERS = {
    "OSRM": {"code": "Ok", "routes": [{"geometry": encoded(LINE), "legs": [{"steps": []}]}]},
    "OSRM, as many numbers as with heights": {"routes": [{"geometry": encoded(LINE[[0, *range(7), 6]])}]},
    "OSRM, six decimals": {"routes": [{"geometry": encoded(LINE, 6)}]},
    "OSRM, matched": {"matchings": [{"geometry": encoded(half)} for half in HALVES]},
    "Valhalla": {"trip": {"legs": [{"shape": encoded(half, 6)} for half in HALVES]}},
    "GraphHopper": {"paths": [{"points": encoded(LINE, height=True), "snapped_waypoints": encoded(OTHER)}]},
    "GraphHopper, plain": {"paths": [{"points": {"type": "LineString", "coordinates": LINE.tolist()}}]},
    "openrouteservice": {"routes": [{"segments": [{"steps": [{"name": "-"}]}], "geometry": encoded(LINE)}]},
    "Google Routes": {"routes": [{"polyline": {"encodedPolyline": encoded(LINE)}}]},
    "Google Directions": {
        "routes": [
            {
                "overview_polyline": {"points": encoded(LINE[[0, -1]])},
                "legs": [{"steps": [{"polyline": {"points": encoded(half)}} for half in HALVES]}],
            }
        ]
    },
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("answer", ANSWERS.values(), ids=ANSWERS)
def test_the_finest_line_of_an_answer_is_read(tmp_path, answer):
    assert routes_in(scored(tmp_path, answer)) == [links_along(STAIRS)]


def test_alternatives_are_not_driven(tmp_path):
    features = [{"geometry": {"type": "LineString", "coordinates": line.tolist()}} for line in (LINE, OTHER)]
    as_geojson = {"type": "FeatureCollection", "features": features, "metadata": {"service": "routing"}}
    for answer in ({"routes": features}, as_geojson):
        with pytest.warns(InputWarning, match="only its first route is read, not 1 alternative"):
            assert routes_in(scored(tmp_path, answer)) == [links_along(STAIRS)]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"code": "Ok", "routes": [{"distance": 1800, "legs": [{"steps": []}]}]}, "overview=full in OSRM"),
        ({"routes": [{"geometry": "B 12-x"}]}, "encoded in a way that is not read; ask the router"),
        ({"code": "NoRoute", "message": "Impossible route"}, "with no route: it says 'Impossible route'"),
        ({"routes": [], "status": "ZERO_RESULTS"}, "it says 'ZERO_RESULTS'"),
        ([1, 2], "is not GeoJSON, a run file or a known router's answer"),
    ],
)
def test_an_answer_with_no_line_says_what_to_ask_for(tmp_path, answer, words):
    with pytest.raises(InputError, match=words):
        scored(tmp_path, answer)
