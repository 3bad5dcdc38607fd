"""Files as fleets, devices and routers write them. Those in traces/ each failed once."""

import json
import warnings
from pathlib import Path

import pytest

from paretorisk import InputError, build, evaluate

pytest.importorskip("osmium")
TRACES = Path(__file__).with_name("traces")
PEOPLE = {"population": TRACES / "people.csv", "population_crs": 4326, "region_field": "district"}


def built(folder, source, roads, **options):
    with warnings.catch_warnings(action="ignore"):
        return build(
            roads=source / roads, shipments=source / "shipments.csv", out=folder, **PEOPLE, **options
        )


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return built(tmp_path_factory.mktemp("traces") / "town", TRACES, "roads.csv", roads_crs=4326)


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    return built(tmp_path_factory.mktemp("traces") / "block", TRACES / "block", "block.osm")


@pytest.mark.parametrize(
    ("file", "cost", "said"),
    [
        ("garmin.gpx", 430.313, None),
        ("return-as-second-track.gpx", 430.313, "track 2: is left out as the way back"),
        ("trip-in-pieces.gpx", 430.313, None),
        ("null-geometry.geojson", 430.313, "passed over: 1 empty feature"),
        ("router-answer.json", 430.313, None),
        ("out-and-back.gpx", 287.876, "such as the way back"),
        ("zero-fix.gpx", 287.876, "left out 1 point where the truck cannot have been"),
        ("telematics.csv", 287.876, None),
        ("streets.csv", 287.876, None),
        ("trucks-heading.csv", 383.835, None),
        ("plan-case.csv", 285.603, "plan 'today' is taken to be 'Today'"),
    ],
)
def test_each_file_costs_what_was_driven(town, recwarn, file, cost, said):
    (plan,) = evaluate(town, TRACES / file).plans
    assert plan.cost == pytest.approx(cost, rel=2e-6)
    assert [said in str(each.message) for each in recwarn] == ([True] if said else [])


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
@pytest.mark.parametrize("file", ["every30m.gpx", "every250m.gpx"])
def test_going_round_a_block_is_no_short_cut(block, file):
    assert evaluate(block, TRACES / "block" / file).plans[0].cost == pytest.approx(3.41581, rel=2e-6)


def round_the_corner(folder, west, north):
    points = [[x, 50.00003] for x in west] + [[10.02004, y] for y in north]
    (path := folder / "trip.json").write_text(json.dumps({"type": "LineString", "coordinates": points}))
    return path


def test_the_block_may_lie_between_two_fixes_unless_they_are_too_close_for_that(block, tmp_path):
    path = round_the_corner(tmp_path, [10, 10.006, 10.013, 10.019], [50.001, 50.0055, 50.01, 50.015])
    with pytest.warns(UserWarning) as caught:
        assert evaluate(block, path).plans[0].cost == pytest.approx(3.41581, rel=2e-6)
    assert any("by a turn that the scenario does not allow, or it takes" in str(w.message) for w in caught)
    path = round_the_corner(tmp_path, [10 + i / 2000 for i in range(40)], [50 + i / 2000 for i in range(31)])
    with pytest.raises(InputError, match="by a turn that the scenario does not allow"):
        evaluate(block, path)
