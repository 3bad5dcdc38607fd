"""The report and the sheets in Chromium: on screen, through the camera button, and on paper."""

import base64
import re

from playwright.sync_api import expect

from paretorisk import export
from paretorisk.dashboards.documents.sheets import sheets_html
from paretorisk.dashboards.figures.map_data import ROUTE_COLOUR
from paretorisk.dashboards.figures.style import SELECTED_COLOUR
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.run import Run
from paretorisk.scenario import Link, Risk, Shipment
from tests.dashboards.browsing import click_point
from tests.dashboards.documents.reading import named_town

_PIXELS_OF_COLOUR = """async ([data, colour]) => {
    const image = Object.assign(new Image(), {src: `data:image/png;base64,${data}`});
    await image.decode();
    const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
    pen.drawImage(image, 0, 0);
    const bytes = pen.getImageData(0, 0, image.width, image.height).data;
    const wanted = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    return bytes.filter((_, at) => at % 4 === 0 && wanted.every((byte, i) => bytes[at + i] === byte)).length;
}"""


def saved_pixels(page, plot, colour):
    """How many pixels of the picture that the camera button saves have a colour."""
    page.locator(f"#{plot}").hover()
    with page.expect_download() as download:
        page.locator(f'#{plot} .modebar-btn[data-title^="Download"]').click()
    return page.evaluate(
        _PIXELS_OF_COLOUR, [base64.b64encode(download.value.path().read_bytes()).decode(), colour]
    )


def test_the_report_works_from_its_one_file(page, drivable, network, tmp_path, faults):
    """It follows clicks and saves real pictures, with no request at all, and fits a phone."""
    export(drivable, tmp_path / "report.html", plans=[0, 5], scenario=network)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#proof")).to_contain_text("No feasible plan beats this front by more than 5%.")
    page.get_by_role("button", name="Plan 6").click()
    expect(page.locator("#map-6 .underlay .routes").first).to_be_attached()
    expect(page.locator("#plan-1")).to_be_hidden()
    assert saved_pixels(page, "map-6", ROUTE_COLOUR) > 5000  # The key and the names have under 2,000.
    assert saved_pixels(page, "front", SELECTED_COLOUR) > 100
    # Names are placed for the size that they ask for, so no style may change it.
    excess = "names => names.map(g => parseFloat(getComputedStyle(g).fontSize) - g.getAttribute('font-size'))"
    assert set(page.locator("#map-6 .lettering .name").evaluate_all(excess)) == {0}

    click_point(page, drivable.plans[0].cost, drivable.plans[0].max_risk, "front")
    expect(page.locator("#regions-1 .bars")).to_be_visible()
    expect(page.get_by_role("heading", name="The routes of plan")).to_have_text(["The routes of plan 1"])
    assert page.locator('.modebar-btn[data-title^="Share"]').count() == 0

    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    with page.expect_console_message():  # The watch on this page is itself awake.
        page.evaluate("console.error('on purpose')")
    faults.remove("on purpose")


def test_each_sheet_fills_one_page_however_many_its_steps(page):
    """The longest route continues on further pages, and loses no step. A long heading shrinks the map."""

    def name(steps):
        return f"load {steps}" + " with a very long name" * 4 * (steps == 20)

    counts, ids = (1, 20, 45, 130), [str(i) for i in range(130)]
    scenario = named_town(
        links=[Link(i, i, str(int(i) + 1), 1.0) for i in ids],
        risks=[Risk("0", "Centre", 1.0)],
        region_names={},
        node_names={},
        populations={},
        shipments=[Shipment(name(n), "0", str(n), 1.0, 1.0) for n in counts],
        coordinates={str(i): (8 + i / 500, 49 + i % 2 / 500) for i in range(131)},
        shapes={},
        link_names={i: "Handschuhsheimer Landstraße " * (int(i) % 9 // 4) + f"Weg {i}" for i in ids},
        lengths=dict.fromkeys(ids, 0.3),
    )
    dispatches = tuple(Dispatch(Route(name(n), tuple(ids[:n])), 1, 1.0) for n in counts)
    page.set_content(sheets_html(Run(status="complete", plans=(Plan(0, 0, 0, dispatches),)), scenario, None))
    assert page.locator(".steps tbody tr").count() == sum(counts) + 2 * len(counts), "and a row for each site"
    assert [page.locator(f"#sheet-{n} .sheet").count() > 1 for n in (1, 2, 4)] == [False, False, True]
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == page.locator(".sheet").count()
