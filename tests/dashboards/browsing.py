"""Driving the dashboard in Chromium, for the tests and the benchmark."""

import shutil
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

from paretorisk.dashboards.server.loopback import listen, serving
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
WINDOW = {"width": 1280, "height": 720}

PATIENCE = 120
"""Seconds that any wait may take. Waits end with their condition, so only a failure costs this much."""

COMPILING = 600_000
"""Milliseconds for a first plan, which on a fresh installation waits for the solver to compile."""

# A plot follows a change in its box only after a timer, and nothing marks it as pending until then.
_IDLE = """() => document.querySelector("#page[class]")
    && [...document.querySelectorAll(".js-plotly-plot")].filter((plot) => {
        const {_fullLayout: drawn, offsetWidth, offsetHeight} = plot;
        return !offsetHeight || Math.hypot(drawn?.width - offsetWidth, drawn?.height - offsetHeight) < 2;
    }).length === 2
    && !document.querySelector("._dash-loading-callback, .dash-graph--pending")"""

# Dash starts a callback a moment after its cause, so one quiet frame does not mean that it is done.
_SETTLE = f"""async () => {{
    for (let quiet = 0, end = Date.now() + {PATIENCE}e3; quiet < 5; quiet = ({_IDLE})() ? quiet + 1 : 0) {{
        if (Date.now() > end) throw new Error("the page did not settle");
        await new Promise(requestAnimationFrame);
    }}
}}"""

_HOLD_FRAMES = """async () => {
    const plain = requestAnimationFrame.bind(window), held = [];
    window.requestAnimationFrame = (callback) => void held.push(callback);
    window.releaseFrames = () => held.forEach(window.requestAnimationFrame = plain);
    await new Promise(plain);
}"""

_PIXELS = """([id, x, y]) => {
    const plot = document.querySelector(`#${id}.js-plotly-plot, #${id} .js-plotly-plot`);
    const box = plot.getBoundingClientRect(), {xaxis, yaxis} = plot._fullLayout;
    return [box.left + xaxis._offset + xaxis.l2p(x), box.top + yaxis._offset + yaxis.l2p(y)];
}"""


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        options = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=find_browser(), args=options)
        yield browser
        browser.close()


@contextmanager
def dashboard(runs, folder, scenarios=(), baseline=None):
    """Yield the address of a dashboard on a free port, and its sweeps."""
    library = Library(runs, scenarios, baseline)
    sweeps = Sweeps(library, folder)
    with listen(0) as listener, serving(listener, library, sweeps) as address:
        yield address, sweeps


def settle(page):
    """Wait until nothing is being fetched or drawn."""
    page.evaluate(_SETTLE)


@contextmanager
def frames_held(page):
    """The page draws no frame meanwhile, as on a machine that is busy."""
    page.evaluate(_HOLD_FRAMES)
    yield
    page.evaluate("releaseFrames()")


def visit(page, address):
    page.goto(address)
    settle(page)


def query(page):
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query))


def pixels(page, x, y, plot="front-graph"):
    """Where a value of a figure's two axes is in the window."""
    return page.evaluate(_PIXELS, [plot, float(x), float(y)])


def point_at(page, x, y, plot="front-graph"):
    """Rest the pointer on a point until its label shows, since plotly clicks what it last hovered."""
    page.mouse.move(0, 0)
    page.wait_for_selector(f"#{plot} .hovertext", state="detached")
    page.mouse.move(*pixels(page, x, y, plot))
    page.wait_for_selector(f"#{plot} .hovertext")


def click_point(page, x, y, plot="front-graph"):
    point_at(page, x, y, plot)
    page.mouse.down()
    page.mouse.up()
