"""The Weights view in real Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.simplex import WeightSimplex
from tests.dashboards.browsing import pixels, point_at, settle, visit
from tests.made_runs import run_of

POINTS = [(1, 9, 9), (2.1, 4.3, 6), (4, 6.2, 2.3), (5, 2.4, 3.1), (9, 1, 2.9), (9.5, 3, 1)]

DOUBLE_CLICK = 300
"""Milliseconds within which plotly takes a second click, wherever it is, to reset the axes."""


@pytest.mark.filterwarnings("ignore:run opens without its map")
@pytest.mark.parametrize("objectives", [("cost", "max_risk", "total_risk"), ("cost", "max_risk")])
def test_beside_the_edge_of_a_region_the_pointer_finds_that_regions_plan(serve, page, objectives):
    run = run_of(POINTS, objectives=objectives)
    visit(page, f"{serve([run])[0]}?view=weights")
    cells = WeightSimplex.of(ShownFront(run)).cells
    assert len(cells) >= 4
    for plan, cell in list(cells.items())[1:4]:
        edge = (cell[0] + cell[-1]) / 2
        inwards = cell.mean(axis=0) - edge
        place = edge + 0.006 * inwards / np.hypot(*inwards)
        point_at(page, *place)
        expect(page.locator("#front-graph .hovertext")).to_contain_text(f"Plan {plan + 1}")
        page.mouse.click(*pixels(page, *place))
        expect(page.locator("#plan-title")).to_contain_text(f"Plan {plan + 1} of")
        page.wait_for_timeout(DOUBLE_CLICK)
        settle(page)


@pytest.mark.filterwarnings("ignore:run opens without its map")
def test_a_tap_selects_a_regions_plan(serve, browser):
    with browser.new_context(viewport={"width": 390, "height": 800}, has_touch=True) as phone:
        page = phone.new_page()
        visit(page, f"{serve([run_of(POINTS)])[0]}?view=weights&plan=4")
        page.touchscreen.tap(*pixels(page, 0.05, 0.02))
        expect(page.locator("#plan-title")).to_contain_text("Plan 1 of")
