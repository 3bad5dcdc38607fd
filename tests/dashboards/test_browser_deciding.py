"""Deciding in real Chromium: baselines, what-ifs, pictures, the keyboard and a phone."""

import base64
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from paretorisk import load_run, verify
from paretorisk.dashboards.figures.atlas import Atlas
from tests.dashboards.browsing import COMPILING, click_point, pixels, query, settle, visit
from tests.dashboards.named_town import CREDIT, DIRECT_KM, REGION, SITE, STREET, named_town
from tests.made_runs import MARKUP, town_run

_COLOURS = """async ([png, places]) => {
    const picture = Object.assign(new Image(), {src: `data:image/png;base64,${png}`});
    await picture.decode();
    const pen = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
    pen.drawImage(picture, 0, 0);
    const at = ([x, y]) => pen.getImageData(x * picture.width, y * picture.height, 1, 1).data.slice(0, 3);
    return places.map((place) => [...at(place)]);
}"""

_CLIPPED = """() => [...document.querySelectorAll("#page *")]
    .filter((each) => each.matches(".ag-cell") || !each.closest(".figure, .table, .limit"))
    .filter((each) => each.checkVisibility({visibilityProperty: true}) && each.clientWidth > 1)
    .filter((each) => each.scrollWidth > each.clientWidth + 1)
    .filter((each) => getComputedStyle(each).overflowX !== "visible")
    .map((each) => each.innerText)"""


@pytest.fixture
def scenario():
    return named_town()


@pytest.fixture
def address(serve, scenario):
    return serve([town_run(scenario)], [scenario])[0]


def on_map(page, scenario, longitude, latitude):
    return pixels(page, *Atlas(scenario).on_page([(longitude, latitude)])[0], "plan-graph")


def swept_again(page, folder):
    before = query(page).get("run")
    page.click("#sweep-again")
    expect(page.locator("#form-lead")).to_contain_text(f"Closed: all of {STREET}")
    page.click("#form-start")
    page.wait_for_function("run => new URLSearchParams(location.search).get('run') !== run", arg=before)
    name = query(page)["run"]
    expect(page.locator("#banner.done")).to_contain_text(f"{name}.json", timeout=COMPILING)
    return load_run(folder / f"{name}.json")


def test_a_road_is_closed_and_a_region_capped_by_clicking(address, page, scenario, tmp_path):
    """Each sweep keeps to what was clicked and is drawn over the old front; an impossible one says why."""
    visit(page, address)
    page.mouse.click(*on_map(page, scenario, -70.85, -30.0))
    expect(page.locator("#spot-road")).to_contain_text(STREET)
    page.click("#close-street")
    expect(page.locator("#what-if-state")).to_contain_text("Not applied yet")
    run = swept_again(page, tmp_path)
    assert (run.closed, [plan.cost for plan in run.plans]) == (("direct",), [pytest.approx(0.6)])
    assert verify(scenario, run)
    expect(page.locator("#front-note")).to_contain_text("Hollow circles are the plans of town.")
    expect(page.locator("#what-if-state")).to_have_text("This run was made under them.")
    expect(page.locator("#plan-graph .underlay .closed")).to_be_attached()
    settle(page)

    page.mouse.click(*on_map(page, scenario, -70.93, -29.95))
    expect(page.locator("#spot-region")).to_contain_text(REGION)
    page.fill("#cap-box", "0,15")
    page.press("#cap-box", "Enter")
    expect(page.locator(".chip.capped")).to_contain_text(f"{REGION} ≤ 0.15")
    run = swept_again(page, tmp_path)
    assert (run.status, run.closed, run.caps) == ("infeasible", ("direct",), {MARKUP: 0.15})
    expect(page.locator("#front-message")).to_contain_text("the lowest possible risk there is 0.2")
    expect(page.locator("#plan-graph .underlay .capped")).to_be_visible()
    assert page.locator("#bad").count() == 0


def test_todays_routes_become_the_baseline(address, page, tmp_path):
    """A file with a fault is named and changes nothing. A good one is the baseline until dropped."""
    visit(page, f"{address}?plan=3&baseline=1@town")
    routes = tmp_path / "today.csv"
    routes.write_text("shipment,links\n+cargo,nowhere\n")
    page.set_input_files("#baseline-file input", routes)
    expect(page.locator("#notice")).to_contain_text("The baseline stays as it was. today.csv, row 2")
    assert query(page)["baseline"] == "1@town"
    expect(page.locator("#run-menu .item")).to_have_count(1)
    routes.write_text("shipment,links,trucks\n+cargo,direct,1\n+cargo,back|@on,1\n")
    page.set_input_files("#baseline-file input", routes)
    verdict = page.locator(".verdict")
    expect(verdict).to_contain_text("Against today's routes: 50% more cost")
    expect(verdict).to_contain_text(
        "falls in 1 region (300 residents) and rises in 1 region (1,200 residents)"
    )
    expect(page.locator("#front-graph .annotation-text", has_text="Baseline")).to_be_visible()
    page.fill("#limit-cost", "+10%")
    page.press("#limit-cost", "Enter")
    expect(page.locator("#limit-cost")).to_have_value("0.44")
    page.get_by_role("tab", name="Checks").click()
    expect(page.locator("#assumptions")).to_be_visible()
    expect(page.locator("#routing-test")).to_have_count(0)
    page.click("#baseline-menu-summary")
    page.get_by_role("button", name="None: the cheapest plan").click()
    expect(verdict).to_contain_text("Against the cheapest plan: 200%")


def test_the_limits_of_a_run_are_on_show_until_they_are_cleared(serve, page, scenario):
    """A follow-up then has none. A download that lacks a closure says so."""
    run = replace(town_run(scenario), options={"limits": {"cost": 0.7}})
    visit(page, serve([run], [scenario])[0] + '?close=["Ring"]')
    expect(page.locator("#limit-cost")).to_have_value("0.7")
    page.fill("#limit-cost", "")
    page.click("#sweep-again")
    expect(page.locator("#form-lead")).to_contain_text("No limits apply.")
    page.get_by_text("A grid", exact=True).click()
    boxes = page.locator("#form input[type=text]:visible:not(#form-seconds)")
    for choice, box in (
        ("Weighted sum", "grid"),
        ("Labelling", "tolerance"),
        ("Weighted sum", "grid"),
        ("Every weighting", "gap"),
        ("Epsilon-constraint", "tolerance"),
    ):
        page.locator("#form").get_by_text(choice).click()
        expect(boxes).to_have_id(f"form-{box}")
        expect(boxes).to_have_attribute("inputmode", "decimal")
    page.click("#form-cancel")
    page.click("#download-menu-summary")
    with page.expect_download():
        page.click("#get-plans")
    expect(page.locator("#notice")).to_contain_text("not made under the what-ifs on this page (Closed: Ring)")


def test_nothing_covers_the_top_bar_or_is_cut_short(address, page):
    """A plot's toolbar scrolls under the bar. On a phone a refusal comes into view, and all text is whole."""
    page.set_viewport_size({"width": 1000, "height": 600})
    visit(page, f"{address}?baseline=1@town&rise=10%25&view=runs&detail=regions&list=1")
    page.hover("#front-graph")
    toolbar, bar = (page.locator(each).bounding_box() for each in ("#front-graph .modebar", "header"))
    page.evaluate("y => scrollTo(0, y)", toolbar["y"] - 10)
    covering = "([x, y]) => Boolean(document.elementFromPoint(x, y).closest('header'))"
    assert page.evaluate(covering, [toolbar["x"] + 20, 20])
    assert page.locator("header").bounding_box() == bar

    page.set_viewport_size({"width": 360, "height": 640})
    settle(page)
    page.fill("#limit-total_risk", "much")
    page.press("#limit-total_risk", "Enter")
    expect(page.locator("#notice")).to_be_in_viewport()
    assert page.evaluate(_CLIPPED) == []


def saved_colours(page, graph, places):
    """The colours in the camera's file at some places in the window."""
    with page.expect_download() as download:
        page.locator(f'#{graph} .modebar-btn[data-title^="Download"]').dispatch_event("click")
    box = page.locator(f"#{graph} .js-plotly-plot").bounding_box()
    shares = [((x - box["x"]) / box["width"], (y - box["y"]) / box["height"]) for x, y in places]
    return page.evaluate(_COLOURS, [base64.b64encode(download.value.path().read_bytes()).decode(), shares])


def test_the_map_is_lettered_and_the_camera_saves_what_is_on_show(address, page, scenario):
    """The scale bar is true at any zoom. The pictures have the route, the shading, the bar and the ring."""
    visit(page, f"{address}?plan=1")
    for text in (STREET, SITE, CREDIT, "Worst: =1+1"):
        expect(page.locator("#plan-graph .lettering")).to_contain_text(text, use_inner_text=False)
    bar = page.locator("#plan-graph .scale-bar").evaluate("bar => bar.getBoundingClientRect().toJSON()")
    places = [on_map(page, scenario, -70.82, latitude) for latitude in (-30.0, -30.03)]
    route, region, ink = saved_colours(page, "plan-graph", [*places, (bar["x"] + 20, bar["bottom"])])
    assert (route, region) == ([0x1D, 0x3A, 0x5C], [0xA5, 0x0F, 0x15])
    assert max(ink) < 160
    x, y = pixels(page, *town_run(scenario).plans[0].values[:2])
    assert saved_colours(page, "front-graph", [(x - 10, y)]) == [[0xD9, 0x48, 0x0F]]
    for _ in range(2):
        long = page.locator("#plan-graph .scale-bar").evaluate("bar => bar.getBBox().width")
        (west, _), (east, _) = (on_map(page, scenario, longitude, -30) for longitude in (-71, -70.8))
        km = float(page.text_content("#plan-graph .scale-text").removesuffix(" km"))
        assert long / (east - west) * DIRECT_KM == pytest.approx(km, rel=0.01)
        page.locator('#plan-graph .modebar-btn[data-title="Zoom in"]').dispatch_event("click")
        settle(page)


def test_a_phone_and_a_keyboard_reach_everything(address, page):
    """Nothing is too wide. Enter acts on a row, Tab leaves the table, and a bar finds its region."""
    page.set_viewport_size({"width": 360, "height": 1700})
    visit(page, f"{address}?view=table&detail=directions&plan=999&rise=0")
    expect(page.locator("#strays")).to_contain_text("no plan '999'")
    page.locator('#front-table .ag-header-cell[col-id="number"]').focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#plan-title")).to_have_text("Plan 3 of 3")
    expect(page.locator("#strays")).to_be_hidden()
    page.keyboard.press("Tab")
    expect(page.locator("#front-table :focus")).to_have_count(0)
    step = page.locator("#plan-table .ag-row", has_text="Ring")
    expect(step).to_contain_text("35.5")
    step.locator(".ag-cell").first.press("Enter")
    expect(page.locator("#spot-road")).to_contain_text("Ring")
    page.get_by_role("tab", name="Regions").click()
    expect(page.locator("#plan-graph .ytick")).to_have_text(REGION)
    settle(page)
    click_point(page, 0.1, 0, "plan-graph")
    expect(page.locator("#spot-region")).to_contain_text(REGION)
    expect(page.locator("#plan-graph .underlay .found")).to_be_visible()
    page.click("#download-menu-summary")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#bad").count() == 0
