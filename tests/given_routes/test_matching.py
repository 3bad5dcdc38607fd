"""Lines become the routes that they were drawn along, and a line that cannot be driven is never rerouted."""

import re
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import InputError, InputWarning, Link, evaluate, verify
from tests.given_routes.streets import (
    STAIRS,
    degrees,
    feature,
    grid,
    links_along,
    metres,
    routes_in,
    sampled,
    with_road,
    write_lines,
)

pytestmark = pytest.mark.filterwarnings("error")
TRUE = [links_along(STAIRS)]


def matched(folder, points, scenario=None, **options):
    scenario = scenario or grid()
    run = evaluate(scenario, write_lines(folder, feature(degrees(points))), **options)
    assert verify(scenario, run).faults == ()
    return run


def noisy(points, seed=0, metres=15):
    return points + np.random.default_rng(seed).normal(0, metres, points.shape)


@pytest.mark.parametrize("seed", range(5))
def test_a_recording_with_noise_a_long_stop_and_a_gap(tmp_path, seed):
    track = sampled(metres(*STAIRS))
    track = np.vstack([track[:11], track[[11] * 400], track[12:38], track[47:]])
    run = matched(tmp_path, noisy(track, seed))
    assert routes_in(run) == TRUE
    (fit,) = run.options["fits"]
    assert 7 < fit["typical"] < 16 and fit["points"] == len(track) and "typically" in run.message


def test_a_line_drawn_backwards_or_in_jumbled_parts(tmp_path):
    points = metres(*STAIRS)
    run = matched(tmp_path, points[::-1])
    assert routes_in(run) == TRUE and run.options["fits"][0]["backwards"]
    parts = [degrees(part).tolist() for part in (points[4:], points[:3][::-1], points[2:5])]
    assert routes_in(evaluate(grid(), write_lines(tmp_path, feature(parts, "MultiLineString")))) == TRUE


def test_few_vertices_suffice_and_a_guess_between_them_is_named(tmp_path):
    run = matched(tmp_path, noisy(metres("00", "30", "33"), metres=5))
    assert routes_in(run) == [links_along(["00", "10", "20", "30", "31", "32", "33"])]
    with pytest.warns(InputWarning) as caught:
        run = matched(tmp_path, metres("00", "11", "13", "33"))
    assert re.search(r"feature 1: shipment 'fuel': the route is a guess.* 212 m", str(caught[0].message))
    assert routes_in(run)[0][2:] == links_along(["11", "12", "13", "23", "33"])


def test_where_two_ways_fit_alike_the_other_is_scored_too(tmp_path):
    with pytest.warns(InputWarning) as caught:
        run = matched(tmp_path, metres("00", "11", "13", "33"))
    (fork,) = run.options["fits"][0]["forks"]
    assert {tuple(fork["taken"]), tuple(fork["other"])} == {("00-10", "10-11"), ("00-01", "01-11")}
    (tmp_path / "other.csv").write_text(
        f"shipment,links\nfuel,{'|'.join([*fork['other'], *routes_in(run)[0][2:]])}"
    )
    changes = evaluate(grid(), tmp_path / "other.csv").front[0] / run.front[0] - 1
    assert list(fork["changes"].values()) == pytest.approx(changes)
    assert re.search(
        f"about equally: at lat 50.00000, lon 8.00000.*cost by .{abs(changes[0]):.2%}",
        str(caught[-1].message),
    )


def test_one_stray_fix_on_a_closed_road_is_no_breach(tmp_path):
    closed = Link("lane", "00", "10", 1, closed_to=frozenset("*"))
    town, points = (
        with_road(grid(), closed, (0, 0), (150, -55), (300, 0)),
        noisy(sampled(metres(*STAIRS), 150), metres=3),
    )
    points[1] = 150, -55
    with pytest.warns(InputWarning):
        assert routes_in(matched(tmp_path, points, town)) == TRUE


def test_a_sparse_line_round_a_closed_short_cut_is_not_taken_for_it(tmp_path):
    town = with_road(grid(), Link("cut", "10", "21", 1, closed_to=frozenset("*")), (300, 0), (600, 300))
    points = noisy(metres("00", "10", "21", "32", "33"), metres=5)
    with pytest.warns(InputWarning) as caught:
        assert "cut" not in routes_in(matched(tmp_path, points, town))[0]
    assert any("either the line follows link 'cut', which is closed" in str(w.message) for w in caught)


def test_one_wild_point_is_named_and_draws_no_detour(tmp_path):
    track = noisy(sampled(metres(*STAIRS)), metres=5)
    track[30] = metres("02")[0]
    with pytest.warns(
        InputWarning, match="1 point off the route; the farthest, at lat 50.00540, lon 8.00000"
    ):
        assert routes_in(matched(tmp_path, track)) == TRUE


@pytest.mark.parametrize("noise", [0, 15])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"closed_to": frozenset({"petrol"})}, "link '10-11' on 'Mill Lane', which is closed to 'petrol'"),
        ({"source": "11", "target": "10", "two_way": False}, "one-way link '10-11' on 'Mill Lane' the wrong"),
    ],
)
def test_a_line_that_breaks_a_rule_is_refused_with_the_place(tmp_path, noise, change, words):
    with pytest.raises(
        InputError, match=rf"feature 1: shipment 'fuel': .*{words}.*lat 50.00000, lon 8.00420"
    ):
        matched(tmp_path, noisy(sampled(metres(*STAIRS)), metres=noise), grid(L10_11=change))


def test_a_gap_through_a_closed_tunnel_is_not_filled_with_the_road_above(tmp_path):
    town = with_road(grid(), Link("tunnel", "00", "33", 1, closed_to=frozenset("*")), (0, 0), (900, 900))
    with pytest.raises(InputError, match="link 'tunnel', which is closed to all loads"):
        matched(tmp_path, metres("00", "33"), town)


def test_a_banned_turn_is_named(tmp_path):
    town = grid(L00_10={"target": "10~1", "two_way": False})
    places = {**town.coordinates, "10~1": town.coordinates["10"]}
    town = replace(town, links=[*town.links, Link("10-20~2", "10~1", "20", 1)], coordinates=places)
    ahead = ["00", "10", "20", "30", "31", "32", "33"]
    assert routes_in(matched(tmp_path, noisy(sampled(metres(*ahead))), town))[0][:2] == ("00-10", "10-20~2")
    with pytest.raises(InputError, match=r"from link '00-10' to link '10-11' on 'Mill Lane' at lat 50.00000"):
        matched(tmp_path, noisy(sampled(metres(*STAIRS))), town)


def test_the_wrong_carriageway_is_taken_for_the_right_one_with_a_warning(tmp_path):
    course = [(300, 0), (315, 15), (315, 285), (300, 300)]
    town = with_road(
        grid(L10_11={"source": "11", "target": "10", "two_way": False}), Link("north", "10", "11", 1), *course
    )
    with pytest.warns(InputWarning, match="'10-11' on 'Mill Lane' the wrong way.*the lawful way beside it"):
        assert routes_in(matched(tmp_path, sampled(metres(*STAIRS)), town))[0][1] == "north"


def test_a_road_that_the_scenario_lacks_is_warned_of_or_refused(tmp_path):
    beside = np.array([(0, 0), (0, -60), (900, -60), (900, 900)], float)
    with pytest.warns(InputWarning, match="off the route.* is 60 m from link"):
        matched(tmp_path, sampled(beside))
    beside[1:3, 1] = -200
    with pytest.raises(InputError, match=r"does not follow the roads.*over 100 m off.*--max-distance"):
        matched(tmp_path, sampled(beside))
    with pytest.warns(InputWarning, match="is 200 m from link|half of the line lies over 100 m"):
        assert routes_in(matched(tmp_path, sampled(beside), max_distance=250))[0][0] == "00-10"
    with pytest.raises(InputError, match="the route is a guess beyond the line's end"):
        matched(tmp_path, sampled(metres(*STAIRS[:4])))


def test_a_loop_is_left_out_with_a_warning(tmp_path):
    with pytest.warns(InputWarning) as caught:
        run = matched(tmp_path, sampled(metres(*STAIRS[:3], "12", *STAIRS[2:])))
    assert routes_in(run) == TRUE and "600 m are left out" in str(caught[0].message)


def test_links_with_one_course_cannot_be_told_apart(tmp_path):
    town = replace(grid(), links=[*grid().links, Link("cheap", "10", "11", 0.1)])
    with pytest.warns(InputWarning, match="about equally.* link 'cheap' is taken, and link '10-11'"):
        assert routes_in(matched(tmp_path, metres(*STAIRS), town))[0][1] == "cheap"


@pytest.mark.parametrize("scale", [1e-4, 1, 3.28])
@pytest.mark.parametrize("lengths", [False, True])
def test_plain_coordinates_of_any_scale(tmp_path, scale, lengths):
    town = grid(lambda points: points * scale, None)
    town = replace(town, lengths={link.id: 0.3 for link in town.links if lengths})
    run = evaluate(town, write_lines(tmp_path, feature(noisy(sampled(metres(*STAIRS)), metres=4) * scale)))
    assert routes_in(run) == TRUE and run.options["fits"][0]["unit"] == ("m" if lengths else "units")


def test_a_projected_scenario_takes_degrees_or_projected_lines(tmp_path):
    pyproj = pytest.importorskip("pyproj")

    def project(points, code=32632):
        return np.column_stack(
            pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(*degrees(points).T)
        )

    town, track = grid(project, "EPSG:32632"), noisy(sampled(metres(*STAIRS)))
    named = {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}}
    for points, members in [(degrees(track), {}), (project(track), {}), (project(track, 3857), named)]:
        assert routes_in(evaluate(town, write_lines(tmp_path, feature(points), **members))) == TRUE
    with pytest.raises(InputError, match="not longitudes and latitudes"):
        evaluate(grid(), write_lines(tmp_path, feature(project(track))))


def test_across_the_date_line(tmp_path):
    line = feature(degrees(noisy(sampled(metres(*STAIRS))), 179.995))
    assert (
        routes_in(evaluate(grid(lambda points: degrees(points, 179.995)), write_lines(tmp_path, line)))
        == TRUE
    )
