"""`figure`, and the data behind the pictures."""

import json
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from paretorisk import InputError, InputWarning, Link, Plan, Risk, figure, pick
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.map_data import WIDEST, Shading, change_map, plan_map
from paretorisk.dashboards.figures.map_figure import map_note
from paretorisk.dashboards.figures.map_layers import discs
from paretorisk.dashboards.figures.region_figure import BARS, shown_regions
from paretorisk.dashboards.figures.simplex import WeightSimplex, area
from paretorisk.dashboards.figures.table_rows import change_table
from paretorisk.dashboards.figures.weights_figure import leeway
from paretorisk.run import Weighting
from tests.made_runs import MARKUP, run_of, town, town_run

KINDS = ["front", "3d", "parallel", "weights", "map", "regions"]
FRONT_KINDS = KINDS[:4]


def named(drawn, name):
    return next(trace for trace in drawn.data if trace.name == name)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_valid_private_and_keeps_names_as_text(kind):
    """Plotly accepts it, it has no outside address or cloud button, and markup is escaped."""
    scenario = town(units={"risk": MARKUP})
    drawn = figure(town_run(scenario), kind, plan=2, against=0, limits={"cost": 0.5}, scenario=scenario)
    text = json.dumps(drawn.to_dict(), ensure_ascii=False)
    assert drawn.data
    assert "sendChartToCloud" in drawn.layout.modebar.remove
    assert "http" not in text
    assert MARKUP not in text


@pytest.mark.parametrize("kind", FRONT_KINDS)
@pytest.mark.parametrize(
    "points",
    [[], [(1, 2, 3)], [(0, 0, 0)], [(1, 2, 3), (2, 1, 3)], [(1, 3e-12, 5), (2, 2e-12, 5), (4, 1e-12, 5)]],
)
def test_tiny_and_flat_fronts_are_drawn(kind, points):
    """No plans gives a sentence; one plan or a constant objective gives finite numbers."""
    drawn = figure(run_of(points), kind)
    json.dumps(drawn.to_dict(), allow_nan=False)
    assert bool(drawn.data) == bool(points)
    assert points or drawn.layout.annotations[0].text == "This run has no plans"


def test_the_front_shows_the_axes_asked_for_and_fades_the_excluded(drivable):
    """Each plan is in one of the two traces, with the third objective as its colour."""
    limit = float(np.median(drivable.front[:, 1]))
    drawn = figure(drivable, x="total_risk", y="cost", limits={"max_risk": limit}, plan=2)
    inside = drivable.front[:, 1] <= limit
    kept = named(drawn, "plans")
    assert np.array_equal(np.transpose([kept.y, kept.marker.color, kept.x]), drivable.front[inside])
    assert list(named(drawn, "excluded").y) == drivable.front[~inside, 0].tolist()
    assert (drawn.layout.xaxis.title.text, drawn.layout.yaxis.title.text) == (
        "Total risk (people)",
        "Cost (EUR)",
    )
    assert named(drawn, "selected").y == (drivable.plans[2].cost,)
    notes = {label: note.y for note in drawn.layout.annotations for label in note.text.split(" · ")}
    assert (notes["Cheapest"], notes["Knee"]) == (drivable.plans[0].cost, pick(drivable).plan.cost)


def test_runs_of_different_scenarios_are_overlaid_with_a_warning():
    """Each run with plans is one trace."""
    runs = [run_of([(1, 2, 3)]), run_of([]), run_of([(2, 1, 3), (3, 0, 3)], fingerprint="other")]
    with pytest.warns(InputWarning, match="different scenarios"):
        assert [trace.x for trace in figure(runs).data] == [(1,), (2, 3)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"kind": "pie"}, "unknown kind of figure 'pie'"),
        ({"plan": 3}, "no plan at index 3"),
        ({"against": -1}, "no plan at index -1"),
        ({"x": "costs"}, "did you mean cost"),
        ({"x": "cost", "y": "cost"}, "must be different"),
        ({"kind": "map"}, "scenario="),
    ],
)
def test_bad_arguments_are_named(options, words):
    """None ends in an error from numpy or plotly."""
    with pytest.raises(InputError, match=words):
        figure(town_run(town()), **options)


@pytest.mark.parametrize("seed", range(12))
def test_each_cell_holds_the_weightings_that_its_plan_wins(seed):
    """The cells tile the simplex, and trying every plan at points inside a cell finds that cell's plan."""
    dice = np.random.default_rng(seed)
    shape = (dice.integers(1, 40), 2 + seed % 2)
    # Whole numbers make ties, repeats and plans in line with one another.
    simplex = WeightSimplex(dice.integers(0, 5, shape) / 4 if seed % 3 else dice.random(shape))
    assert sum(map(area, simplex.cells.values())) == pytest.approx(area(simplex.outline))
    for plan, cell in simplex.cells.items():
        weights = simplex.weights_at(dice.dirichlet(np.ones(len(cell)), 20) @ cell)
        scores = weights @ simplex.scores.T
        assert scores[:, plan] == pytest.approx(scores.min(axis=1))
        assert simplex.weights_at(simplex.places_of(weights)) == pytest.approx(weights)


def test_a_plans_leeway_is_told():
    """Worked out by hand: the middle plan wins from a third to two thirds, and the fourth lies in a dent."""
    front = ShownFront(
        run_of([(0, 3, 0), (1, 1, 0), (3, 0, 0), (2, 0.9, 0)], objectives=("cost", "max_risk"))
    )
    told = [leeway(front, WeightSimplex.of(front), plan) for plan in (1, 3)]
    assert told == [
        "Plan 2 wins 33% of all weightings. They put 33% to 67% on cost, 33% to 67% on worst region's risk.",
        "No weighting gives plan 4.",
    ]


def test_the_simplex_uses_the_ranges_of_a_weighted_sweep():
    """Equal weights give the plan that the sweep's own raw weights give, not that of the front's ranges."""
    run = run_of([(1, 9, 9), (5, 5, 5), (30, 1, 1)])
    names = run.objectives
    raw = dict(zip(names, (100, 1, 1), strict=True))
    solved = Weighting(weights=dict.fromkeys(names, 1 / 3), raw_weights=raw, plan=0, value=118, bound=118)
    winners = [
        WeightSimplex.of(ShownFront(each)).winners(np.full((1, 3), 1 / 3))
        for each in (run, replace(run, weightings=(solved,)))
    ]
    assert winners == [[2], [0]]


def test_routes_are_as_wide_as_their_trucks(drivable, network):
    """Counted link by link, every used link is drawn once, at a width within a step of its share."""
    plan, atlas = drivable.plans[7], Atlas(network)
    trucks = Counter(link for route, n, _ in plan.dispatches for link in route.links * n)
    data = plan_map(atlas, ShownFront(drivable), plan)
    widths = [(network.links[i].id, stroke.width) for stroke in data.strokes for i in stroke.links]
    assert sorted(link for link, _ in widths) == sorted(trucks)
    scaling = [plan, *(drivable.plans[i] for i in ShownFront(drivable).landmarks.values())]
    counts = (
        Counter(link for route, n, _ in each.dispatches for link in route.links * n) for each in scaling
    )
    per_truck = WIDEST / max(max(each.values()) for each in counts)
    assert all(abs(width - max(1, per_truck * trucks[link])) <= 0.25 for link, width in widths)
    assert (data.shading.values.max(), data.shading.values.sum()) == pytest.approx(plan.values[1:])


def test_a_comparison_shows_who_gains_and_loses():
    """Moving one of two trucks to the detour: worked out by hand."""
    scenario = town()
    run = town_run(scenario)
    data = change_map(Atlas(scenario), ShownFront(run), *run.plans[:2])
    assert data.shading.values == pytest.approx([-1 / 3, 0.1 + 1e-10])
    assert [stroke.links.tolist() for stroke in data.strokes] == [[], [0], [1, 2]]
    assert data.words(0) == "2 trucks in A, 1 truck in B"
    rows = change_table(*run.plans[:2], scenario)[1]
    assert [(row["course"], row["trucks_a"], row["trucks_b"]) for row in rows] == [
        ("direct", 2, 1),
        ("back @on", 0, 1),
    ]
    assert change_table(run.plans[1], run.plans[1], scenario)[1] == []


@pytest.mark.parametrize(
    ("ups", "downs", "expected"), [(50, 50, (10, 10)), (3, 50, (3, 17)), (50, 0, (BARS, 0))]
)
def test_bars_go_to_the_largest_gains_and_losses(ups, downs, expected):
    """Neither side crowds out the other, and unchanged regions get no bar."""
    values = np.random.default_rng(0).permutation(np.arange(-downs, ups + 1.0))
    shown = values[shown_regions(Shading(values, 50, "", np.zeros(len(values))))].tolist()
    assert shown == [*range(ups, ups - expected[0], -1), *range(expected[1] - downs - 1, -downs - 1, -1)]


def test_degrees_keep_their_shape_and_regions_without_outlines_get_discs():
    """At 60° north a degree east is half a degree north; a disc lies at the middle of its region's link."""
    places = {"s": (10.0, 59.5), "m": (10.0, 60.5), "t": (11.0, 59.5)}
    square = {
        "type": "MultiPolygon",
        "coordinates": [[[[10, 60], [11, 60], [11, 60.5], [10, 60.5], [10, 60]]]],
    }
    scenario = town(coordinates=places, shapes={}, outlines={MARKUP: square})
    atlas, run = Atlas(scenario), town_run(scenario)
    width, height = atlas.on_page([(11, 60.5)])[0]
    assert width == pytest.approx(height / 2)
    assert atlas.off_page(atlas.region_middles) == pytest.approx(np.array([(10.5, 59.5), (10.5, 60.25)]))
    assert list(discs(atlas, plan_map(atlas, ShownFront(run), run.plans[1]).shading)) == [0]


@pytest.mark.parametrize("side", [4, 14])
def test_a_network_without_coordinates_is_laid_out(side):
    """In a grid, small or large and with an island, neighbours land far closer than opposite corners."""
    links = [
        Link(f"{x},{y},{dx}", f"{x},{y}", f"{x + dx},{y + 1 - dx}", 1)
        for x in range(side)
        for y in range(side)
        for dx in (0, 1)
    ]
    links += [Link("twin", "0,0", "0,1", 1), Link("island", "here", "there", 1)]
    atlas = Atlas(town(links=links, risks=[Risk("twin", "r", 1)], coordinates={}, shapes={}))
    lengths = [np.linalg.norm(np.subtract(line[0], line[-1])) for line in atlas.lines[:-1]]
    across = np.linalg.norm(np.subtract(atlas.positions["0,0"], atlas.positions[f"{side - 1},{side - 1}"]))
    assert 0 < min(lengths) <= np.median(lengths) < across / 3
    assert atlas.link_paths[0] != atlas.link_paths[-2]
    assert map_note(atlas).startswith("A diagram")


@pytest.mark.parametrize(
    "changes",
    [
        {"risks": []},
        {"coordinates": {"s": (-71.0, -30.0), "t": (-70.8, -30.0)}},
        {"coordinates": dict.fromkeys("smt", (3.0, 3.0)), "shapes": {}},
        {
            "coordinates": {},
            "shapes": {},
            "outlines": {MARKUP: {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}},
        },
    ],
)
@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
def test_maps_survive_thin_data(changes):
    """No risk, missing nodes, one spot, or outlines alone: all numbers stay finite."""
    scenario = town(**changes)
    run = town_run(scenario)
    run = replace(run, plans=(*run.plans, Plan(9, 0, 0, ())))
    for plan in (1, 3):
        text = json.dumps(figure(run, "map", plan=plan, scenario=scenario).to_dict(), allow_nan=False)
        assert re.search(r'"path": "M\d', text)
        assert "nan" not in text


def test_tiles_are_asked_for_only_on_request():
    """The figure then names one tile server, and has the routes in longitude and latitude."""
    scenario = town()
    drawn = figure(town_run(scenario), "map", plan=0, scenario=scenario, tiles=True)
    assert re.findall(r"https?://[^/]+", json.dumps(drawn.to_dict())) == ["https://tile.openstreetmap.org"]
    assert ((-71.0, -70.8, None), (-30.0, -30.0, None)) in [(trace.lon, trace.lat) for trace in drawn.data]
    assert drawn.layout.map.center.lon == pytest.approx(-70.9, abs=0.01)
    plain = town(crs=None)
    with pytest.raises(InputError, match="crs"):
        figure(town_run(plain), "map", scenario=plain, tiles=True)


def test_tiles_and_axes_show_the_same_layers():
    """All but the roads, in the same order: also the discs, and the rings around the worst and the capped."""
    scenario = town()
    run = replace(town_run(scenario), closed=("direct",), caps={MARKUP: 1.0})
    plain, tiled = (figure(run, "map", plan=1, scenario=scenario, tiles=tiles) for tiles in (False, True))
    shapes = [shape for shape in plain.layout.shapes if shape.type == "path" and shape.name != "roads"]
    assert {"discs", "routes", "worst", "capped", "closed"} <= {shape.name for shape in shapes}
    assert [(each.line.color, each.line.width) for each in tiled.data if each.hoverinfo == "skip"][:-1] == [
        (shape.line.color, shape.line.width) for shape in shapes
    ]


def test_nothing_heavy_is_imported_until_needed():
    """Naming the two functions loads neither Dash nor plotly, and a figure needs no Dash."""
    code = (
        "import sys; from paretorisk import Run, explore, figure;"
        "assert not {'dash', 'plotly', 'numpy'} & set(sys.modules);"
        "figure(Run(status='infeasible')); assert 'dash' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
