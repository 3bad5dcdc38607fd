"""Exploring a front in real Chromium."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from playwright.sync_api import expect

from paretorisk import pick, region_risks
from paretorisk.wording import number
from tests.dashboards.browsing import click_point, frames_held, pixels, query, settle, visit


@pytest.fixture
def address(serve, drivable, network):
    return serve([drivable, replace(drivable, plans=drivable.plans[::3], tolerance=None)], [network])[0]


def traces(page, plot="front-graph"):
    return page.evaluate(f"document.querySelector('#{plot} .js-plotly-plot').data")


def middle(locator):
    box = locator.bounding_box()
    return [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]


def shows(page, title):
    expect(page.locator("#plan-title")).to_contain_text(title)
    settle(page)


def open_tab(page, name):
    tab = page.get_by_role("tab", name=name, exact=True)
    tab.click()
    expect(tab).to_have_attribute("aria-selected", "true")
    settle(page)


def routes(page):
    return page.locator("#plan-graph .underlay .routes").evaluate_all(
        "all => all.map(each => each.outerHTML)"
    )


def test_one_selection_drives_every_view(address, page, drivable):
    """The knee is selected at first; a click in any view moves the ring, the map, the row and the address."""
    visit(page, address)
    shows(page, f"Plan {pick(drivable).number} of")
    expect(page.locator("#front-graph .annotation-text", has_text="Cheapest")).to_be_visible()
    before, cheapest = routes(page), drivable.plans[0]
    click_point(page, cheapest.cost, cheapest.max_risk)
    shows(page, "Plan 1 of")
    ring = page.locator(".marks .selected .stroke")
    assert middle(ring) == pytest.approx(pixels(page, cheapest.cost, cheapest.max_risk), abs=1)
    assert query(page) == {"plan": "1"}
    assert routes(page) not in ([], before)
    page.keyboard.press("ArrowRight")
    shows(page, "Plan 2 of")

    open_tab(page, "Table")
    expect(page.locator('#front-table .ag-row[row-id="2"]')).to_have_css(
        "background-color", "rgb(255, 241, 232)"
    )
    page.click('#front-table .ag-row[row-id="4"] [col-id="cost"]')
    shows(page, "Plan 4 of")

    open_tab(page, "Parallel")
    points = page.locator(".marks .selected .stroke").get_attribute("points")
    (x0, y0), (x1, y1), _ = (map(float, point.split(",")) for point in points.split())
    page.click("#next")
    shows(page, "Plan 5 of")
    corner = page.locator("svg.marks").bounding_box()
    x, y = round(corner["x"] + 0.3 * x0 + 0.7 * x1), round(corner["y"] + 0.3 * y0 + 0.7 * y1)
    page.mouse.click(x, y)
    shows(page, "Plan 4 of")

    open_tab(page, "Weights")
    click_point(page, 0, 0)  # All the weight on cost.
    shows(page, "Plan 1 of")
    page.go_back()
    shows(page, "Plan 4 of")


def test_a_plan_can_be_clicked_in_three_dimensions(address, page):
    """The ring stands where plotly draws the plan: a click at its middle selects that plan."""
    visit(page, f"{address}?view=3d&plan=1")
    x, y = middle(page.locator(".marks .selected .stroke"))
    page.click("#next")
    shows(page, "Plan 2 of")
    page.mouse.move(x, y, steps=3)
    expect(page.locator("#front-graph .hovertext")).to_contain_text("Plan 1")
    with frames_held(page):
        page.mouse.down()
        page.mouse.move(x + 1, y)
        page.mouse.up()
    expect(page.locator("#plan-title")).to_contain_text("Plan 1 of")

    page.click("#next")
    shows(page, "Plan 2 of")
    page.mouse.move(x, y)
    page.mouse.down()
    settle(page)
    page.mouse.move(x + 40, y, steps=2)
    page.mouse.up()
    settle(page)
    assert query(page)["plan"] == "2", "turning the view selects nothing"


def test_a_redraw_swallows_no_click_and_closes_no_menu(address, page):
    """News of a sweep, or a slow answer, redraws the controls while they are in use."""
    visit(page, f"{address}?plan=1")
    page.mouse.move(*middle(page.locator("#go-menu-summary")))
    page.mouse.down()
    page.keyboard.press("ArrowRight")
    shows(page, "Plan 2 of")
    page.mouse.up()
    assert page.get_by_role("button", name="Knee").is_visible()
    page.go_back()
    shows(page, "Plan 1 of")
    assert page.get_by_role("button", name="Knee").is_visible()


def test_limits_fade_plans_and_keep_them(address, page, drivable):
    """A limit can be typed, slid or brushed, in real units; the others follow it."""
    visit(page, address)
    limit = (drivable.plans[9].cost + drivable.plans[10].cost) / 2
    page.fill("#limit-cost", repr(limit))
    page.press("#limit-cost", "Enter")
    expect(page.locator("#limits-status")).to_contain_text(f"10 of {len(drivable.plans)} plans")
    shows(page, f"Plan {pick(drivable, limits={'cost': limit}).number} of")
    assert {trace["name"]: len(trace["x"]) for trace in traces(page)} == {
        "plans": 10,
        "excluded": len(drivable.plans) - 10,
    }
    assert query(page) == {"cost": repr(limit)}
    page.get_by_role("button", name="Clear").click()
    expect(page.locator("#limit-cost")).to_have_value("")

    page.locator("#slider-total_risk").get_by_role("slider").press("Home")
    expect(page.locator("#limit-total_risk")).not_to_have_value("")
    least = drivable.front[:, 2].min()
    assert least <= float(page.input_value("#limit-total_risk")) < 1.01 * least
    slid = query(page)
    page.fill("#limit-total_risk", "1,5,5")
    page.press("#limit-total_risk", "Enter")
    expect(page.locator("#notice")).to_contain_text("“1,5,5” is not a limit")
    expect(page.locator("#limit-total_risk")).to_have_value(slid["total_risk"])
    assert query(page) == slid

    visit(page, f"{address}?view=parallel")
    box = page.locator(".axis-brush .background").nth(1).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y + 100)
    page.mouse.down()
    page.mouse.move(x, y, steps=4)
    page.mouse.up()
    expect(page.locator("#limit-max_risk")).not_to_have_value("")
    risks = drivable.front[:, 1]
    assert float(query(page)["max_risk"]) == pytest.approx((risks.min() + risks.max()) / 2, rel=0.03)


def test_two_pins_show_what_changes(address, page, drivable, network):
    """The second pin opens the comparison, with the true change in each region's risk."""
    visit(page, f"{address}?plan=1")
    page.get_by_role("button", name="Pin as A").click()
    expect(page.locator("#pins")).to_contain_text("Pin another")
    page.click("#go-menu-summary")
    page.get_by_role("button", name="Knee").click()
    knee = pick(drivable)
    shows(page, f"Plan {knee.number} of")
    page.get_by_role("button", name="Pin as B").click()
    shows(page, f"From plan 1 to plan {knee.number}")
    expect(page.locator(".verdict")).to_contain_text(knee.explanation)
    expect(page.locator(".marks .pinned")).to_have_count(2)
    expect(page.locator("#plan-graph .legend")).to_contain_text("More in B")

    open_tab(page, "Regions")
    before, after = region_risks(network, drivable.plans[0]), region_risks(network, knee.plan)
    changes = sorted(
        (after[name] - before[name] for name in before if after[name] != before[name]), reverse=True
    )
    assert traces(page, "plan-graph")[0]["x"] == pytest.approx(changes)

    open_tab(page, "Dispatches")
    cell = page.locator('#plan-table .ag-row [col-id="shipment"]').first
    shipment = cell.inner_text()
    cell.click()
    expect(page.locator("#plan-note")).to_contain_text(f"Only the routes of shipment {shipment};")


def test_the_address_restores_the_view(address, page, drivable):
    """Run, plan, axes, limits, pins, tabs and sorting all come back after a reload."""
    visit(page, address)
    page.click("#y-menu-summary")
    page.locator("#y-menu").get_by_role("button", name="Total risk").click()
    expect(page.locator("#front-graph .ytitle")).to_have_text("Total risk (people)")
    open_tab(page, "Runs")
    expect(page.locator(".runs")).to_contain_text("No feasible plan beats this front by more than 5%.")
    assert [trace["name"] for trace in traces(page)] == ["synthetic31", "synthetic31-2"]
    page.locator(".runs").get_by_role("button", name="synthetic31-2").click()
    shows(page, f"of {len(drivable.plans[::3])}")
    page.click("#pin")
    page.fill("#limit-cost", "1,000,000")
    page.press("#limit-cost", "Enter")
    open_tab(page, "Dispatches")
    open_tab(page, "Table")
    page.click('#front-table .ag-header-cell[col-id="max_risk"]')
    page.wait_for_url("**/*sort=max_risk*")
    page.click('#front-table .ag-row[row-index="0"] [col-id="cost"]')
    safest = int(drivable.front[::3, 1].argmin()) + 1
    shows(page, f"Plan {safest} of")
    state, words = query(page), page.inner_text("#plan-head")

    page.reload()
    shows(page, f"Plan {safest} of")
    expect(page.locator('#front-table .ag-row[row-index="0"]')).to_have_attribute("row-id", str(safest))
    expect(page.locator("#limit-cost")).to_have_value("1,000,000")
    expect(page.locator("#plan-table .ag-row").first).to_be_visible()
    assert (query(page), page.inner_text("#plan-head")) == (state, words)
    open_tab(page, "2-D")
    expect(page.locator("#front-graph .ytitle")).to_have_text("Total risk (people)")


def fetched(page, kind, scope):
    page.click("#download-menu-summary")
    page.get_by_text(scope, exact=True).click()
    with page.expect_download() as download:
        page.click(f"#get-{kind}")
    return download.value


def test_downloads_hold_the_selection(address, page, drivable, tmp_path):
    """A file holds just the plans asked for, at full precision; one that cannot be made says why."""
    visit(page, f"{address}?plan=3&cost={drivable.plans[4].cost!r}")
    with fetched(page, "plans", "The plans within the limits").path().open(encoding="utf-8-sig") as file:
        assert [float(row["cost"]) for row in csv.DictReader(file)] == [p.cost for p in drivable.plans[:5]]
    workbook = fetched(page, "workbook", "The selected plan")
    assert workbook.suggested_filename == "synthetic31-plan-3-workbook.xlsx"
    workbook.save_as(tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    report = fetched(page, "report", "The selected plan").path().read_text(encoding="utf-8")
    assert json.dumps(number(drivable.plans[2].cost)) in report
    page.click("#download-menu-summary")
    page.click("#get-routes")
    expect(page.locator("#notice")).to_contain_text("Nothing was downloaded: GeoJSON needs to know where")
