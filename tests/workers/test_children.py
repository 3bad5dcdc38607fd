"""Each Python that paretorisk starts finds its modules where this one does."""

import os
import subprocess
import sys

import pytest

from paretorisk import load_run, sweep
from paretorisk.api import warmup
from paretorisk.dashboards.session.library import Library, Site
from paretorisk.dashboards.session.sweeps import Sweeps
from paretorisk.workers.children import start_python
from tests.exact_cases import case


@pytest.fixture(autouse=True)
def notebook(tmp_path, monkeypatch):
    """A path with entries that Python passes over, and a working folder that would break any child."""
    (tmp_path / "numpy.py").write_text("raise SystemExit(7)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setattr(sys, "path", [tmp_path, "", *sys.path])


def test_workers_start():
    assert sweep(case("one-point"), workers=2).status == "complete"


def test_the_compiling_helper_starts():
    assert warmup._start_helper().wait() == 0


def test_a_pages_sweep_starts(tmp_path):
    sweeps = Sweeps(Library(), tmp_path)
    entry = sweeps.start(Site("point", case("one-point")), {}, command="solve", kind="solve")
    sweeps.jobs[entry.name].finished.wait()
    assert load_run(entry.path).status == "complete"


def test_the_path_may_hold_anything(tmp_path):
    (folder := tmp_path / f"a{os.pathsep}b").mkdir()
    (folder / "local.py").write_text("print('found')")
    sys.path += [None, b"bytes", str(folder)]
    assert start_python("import local", stdout=subprocess.PIPE).communicate()[0].strip() == b"found"
