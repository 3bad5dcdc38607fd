"""Sweeps, odd runs and the report in real Chromium."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from paretorisk import InputWarning, Run, load_run, verify
from tests.dashboards.browsing import COMPILING, query, settle, visit
from tests.made_runs import MARKUP, town, town_run


def test_a_sweep_is_started_watched_stopped_and_refined(serve, page, network, tmp_path):
    """Points arrive while it runs, Stop keeps them in a sound file, and more detail keeps to the limits."""
    address, sweeps = serve([], [network])
    visit(page, address)
    page.get_by_role("button", name="Start a sweep").click()
    page.fill("#form-tolerance", "a little")
    page.click("#form-start")
    expect(page.locator("#form-error")).to_have_text("The tolerance must be a number such as 2.5.")
    page.fill("#form-tolerance", "0.001")  # Far more than the time allows.
    page.fill("#form-seconds", "3600")
    page.click("#form-start")
    expect(page.locator("#front-graph .point").nth(3)).to_be_attached(timeout=COMPILING)
    expect(page.locator("#banner")).to_contain_text("Sweeping")
    page.click("#stop")
    expect(page.locator("#banner")).to_contain_text("Stopped early. Saved")
    (path,) = tmp_path.glob("*.json")
    run = load_run(path)
    assert (run.status, sweeps.running) == ("interrupted", None)
    assert verify(network, run)
    expect(page.locator("#front-graph .point")).to_have_count(len(run.plans))

    limit = float(run.front[:, 0].mean())
    page.fill("#limit-cost", repr(limit))
    page.press("#limit-cost", "Enter")
    expect(page.locator("#limits-status")).to_contain_text("within the limits")
    page.click("#more-detail")
    expect(page.locator("#form-lead")).to_contain_text("Only plans with cost at most")
    page.fill("#form-tolerance", "30")
    page.click("#form-start")
    expect(page.locator("#banner")).to_contain_text("Complete. Saved")
    expect(page.locator("#front-note")).to_contain_text(f"Hollow circles are the plans of {path.stem}")
    detail = load_run(tmp_path / f"{query(page)['run']}.json")
    assert detail.limits == {"cost": limit}
    assert load_run(path) == run


def test_odd_runs_and_addresses_explain_themselves(serve, page):
    """No plans, one plan, a lost scenario and a garbled address each give a page with a way on."""
    scenario = town(name="town", coordinates={}, shapes={})
    run = town_run(scenario)
    none = Run(status="infeasible", message="no road leads to t", scenario=run.scenario)
    lost = town_run(town(name="lost", loading="split"))
    with pytest.warns(InputWarning, match="--scenario"):
        address, _ = serve([replace(run, plans=run.plans[2:]), none, lost], [scenario])
    visit(page, f"{address}?run=other&plan=99&view=pie&x=speed&a=7@nowhere&compare=1&shipment=none")
    expect(page.locator("#banner")).to_contain_text("names the run other, which is not open")
    expect(page.locator("#plan-title")).to_have_text("Plan 1 of 1")
    expect(page.locator("#plan-note")).to_contain_text("A diagram")
    page.get_by_role("tab", name="Regions").click()
    expect(page.locator("#plan-graph .ytick")).to_have_text(MARKUP)
    for name, pane, words in (
        ("town-2", "front", "No road leads to t."),
        ("lost", "plan", "--scenario FOLDER"),
    ):
        page.click("#run-menu-summary")
        page.locator("#run-menu .item", has_text=re.compile(f"^{name}")).click()
        expect(page.locator(f"#{pane}-message")).to_contain_text(words)
    settle(page)
