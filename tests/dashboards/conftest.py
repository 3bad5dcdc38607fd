"""A front to look at, and a browser that objects to console errors and outside requests."""

import os
from contextlib import ExitStack
from dataclasses import replace

import pytest

from benchmarks.dashboard_plans import made_up_run
from paretorisk import load_scenario, merge
from tests.dashboards import browsing


@pytest.fixture(scope="session")
def network():
    return replace(load_scenario("synthetic31"), units={"cost": "EUR", "risk": "people", "amount": "t"})


@pytest.fixture(scope="session")
def drivable(network):
    """Some dozens of non-dominated plans, made without the solver."""
    return replace(merge([made_up_run(network, 200)]), tolerance=0.05)


@pytest.fixture(scope="module")
def browser():
    if browsing.find_browser() is None:
        missing = f"no browser on the PATH (looked for {', '.join(browsing.BROWSERS)})"
        if os.environ.get("PARETORISK_REQUIRE_BROWSER") == "1":
            pytest.fail(f"{missing}, and PARETORISK_REQUIRE_BROWSER=1")
        pytest.skip(missing)
    from playwright.sync_api import expect

    expect.set_options(timeout=browsing.PATIENCE * 1000)
    with browsing.chromium() as started:
        yield started


@pytest.fixture
def faults():
    return []


@pytest.fixture
def page(browser, faults):
    """A page whose test fails if it logs an error or asks for anything from another origin."""

    def check(request):
        own = page.url.split("?")[0]
        if not request.is_navigation_request() and not request.url.startswith((own, "data:", "blob:")):
            faults.append(f"outside request: {request.url}")

    page = browser.new_page(viewport=browsing.WINDOW)
    page.set_default_timeout(browsing.PATIENCE * 1000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", check)
    yield page
    page.context.close()
    assert faults == []


@pytest.fixture
def serve(tmp_path):
    """Start dashboards. Ask for it before `page`, so that the page closes first."""
    with ExitStack() as stack:
        yield lambda runs, *more: stack.enter_context(browsing.dashboard(runs, tmp_path, *more))
