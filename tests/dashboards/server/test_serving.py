"""The server, the command, and the sweeps' processes."""

import re
import signal
import subprocess
import sys
import time
from http.client import HTTPConnection

import psutil
import pytest

from paretorisk import InputError, explore, load_run, save_run
from paretorisk.dashboards.page.header import banner
from paretorisk.dashboards.server import loopback as server
from paretorisk.dashboards.server.app import create_app
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps

PATIENCE = 600
"""Seconds. On a fresh installation a sweep first waits for the solver to compile."""

ENDLESS = {"strategy": "epsilon", "tolerance": 1e-5, "time_limit": 3600}


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def idle(tmp_path):
    library = Library([], ["synthetic31"])
    sweeps = Sweeps(library, tmp_path)
    yield library, sweeps
    sweeps.stop(wait=True)


def test_only_its_own_pages_are_answered(idle, monkeypatch):
    """Foreign Host and Origin headers are refused, and the environment cannot turn debugging on."""
    monkeypatch.setenv("FLASK_DEBUG", "1")
    app = create_app(*idle)
    client = app.test_client()
    for host, status in (("127.0.0.1:8050", 200), ("localhost", 200), ("elsewhere.invalid", 400)):
        assert [client.get(path, headers={"Host": host}).status_code for path in ("/", "/_dash-layout")] == [
            status
        ] * 2
    assert (
        client.post("/_dash-update-component", headers={"Origin": "http://elsewhere.invalid"}).status_code
        == 403
    )
    assert not app.debug
    assert not re.search(r'(src|href)="(https?:)?//', client.get("/").text)


def test_the_browser_may_fetch_tiles_only_on_request(idle):
    """The page's content policy names no other site otherwise."""
    policies = [
        create_app(*idle, tiles=tiles).test_client().get("/").headers["Content-Security-Policy"]
        for tiles in (False, True)
    ]
    assert [re.findall(r"https?://[\w.]+", policy) for policy in policies] == [
        [],
        ["https://tile.openstreetmap.org"],
    ]


def test_a_busy_port_is_passed_over_or_explained(monkeypatch):
    """The usual port gives way to another; one that was asked for gets a way on."""
    with server.listen(0) as taken:
        host, port = taken.getsockname()
        assert host == "127.0.0.1"
        monkeypatch.setattr(server, "USUAL_PORT", port)
        with server.listen(None) as other:
            assert other.getsockname()[1] != port
        with pytest.raises(
            InputError, match=f"port {port}: another program is using it; choose another with --port"
        ):
            explore(port=port)


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"port": 70000}, "0 to 65535"),
        ({"runs": "absent.json"}, "absent.json"),
        ({"save_in": "absent"}, "not a folder"),
    ],
)
def test_bad_arguments_stop_it_before_it_serves(options, why):
    """Each is an InputError."""
    with pytest.raises(InputError, match=why):
        explore(**{"port": 0, "open_browser": False} | options)


def test_the_command_serves_until_interrupted(drivable, tmp_path):
    """It prints its address, answers there, and ends quietly on Ctrl-C."""
    save_run(drivable, tmp_path / "run.json")
    with subprocess.Popen(
        [sys.executable, "-m", "paretorisk", "explore", "run.json", "--port", "0", "--no-browser"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # Background jobs ignore it.
    ) as process:
        try:
            port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])
            connection = HTTPConnection("127.0.0.1", port)
            connection.request("GET", "/")
            assert b"<title>paretorisk</title>" in connection.getresponse().read()
            connection.close()
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=PATIENCE), process.returncode) == (("", ""), 0)


def test_closing_the_dashboard_stops_and_saves_its_sweep(idle):
    """Meanwhile a second sweep is refused."""
    library, sweeps = idle
    with server.listen(0) as listener, server.serving(listener, library, sweeps):
        entry = sweeps.start(library.sites["synthetic31"], ENDLESS)
        with pytest.raises(InputError, match="running already"):
            sweeps.start(library.sites["synthetic31"], ENDLESS)
        job = sweeps.running
        wait_until(lambda: job.progress.plans or job.finished.is_set())
    assert job.process.returncode == 0
    assert entry.run.plans
    assert (entry.run.status, entry.run) == ("interrupted", load_run(entry.path))


def test_a_sweep_outlives_no_dashboard(tmp_path):
    """When the dashboard is killed outright, its sweep saves what it has and ends."""
    code = f"""
import pathlib, sys
from paretorisk.dashboards.session.library import Library
from paretorisk.dashboards.session.sweeps import Sweeps
library = Library([], ["synthetic31"])
sweeps = Sweeps(library, pathlib.Path.cwd())
sweeps.start(library.sites["synthetic31"], {ENDLESS})
print(sweeps.running.process.pid, flush=True)
sys.stdin.read()
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        wait_until(lambda: any(load_run(path).plans for path in tmp_path.glob("*.json")))
        parent.kill()

    def ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(ended)
    (path,) = tmp_path.glob("*.json")
    assert load_run(path).status == "interrupted"


@pytest.mark.parametrize("killed", [False, True])
def test_a_failed_sweep_says_why(idle, killed):
    """Whether it refuses its options or its process dies, no empty run stays open."""
    library, sweeps = idle
    entry = sweeps.start(library.sites["synthetic31"], ENDLESS | ({} if killed else {"gap": -1}))
    job = sweeps.jobs[entry.name]
    if killed:
        job.process.kill()
    assert job.finished.wait(PATIENCE)
    kind, text = banner(library, sweeps, entry.name)
    assert (kind, entry.run.status) == ("failed", "interrupted")
    assert ("ended with code" if killed else "gap") in "".join(text)
    assert not library.entries


def test_typed_weights_are_solved_into_a_run_of_their_own(idle):
    """It is saved, and opened beside the others."""
    library, sweeps = idle
    options = {"weights": {"cost": 1.0}, "gap": 0.5}
    entry = sweeps.start(library.sites["synthetic31"], options, command="solve", kind="weights")
    assert sweeps.jobs[entry.name].finished.wait(PATIENCE)
    assert (len(entry.run.plans), entry.run.options["weights"]) == (1, {"cost": 1.0})
    assert library.entry(entry.name).run == load_run(entry.path)


def test_a_sweep_that_could_not_be_saved_is_not_started(idle, tmp_path):
    """The user hears at once, not after the work is done."""
    library, _ = idle
    with pytest.raises(InputError, match="cannot be written"):
        Sweeps(library, tmp_path / "gone").start(library.sites["synthetic31"], ENDLESS)
    assert not library.entries
