"""Files that a release wrote must open for ever. Never write the folders format1 and format2 again."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from paretorisk import InputWarning, load_run, load_scenario, sweep, verify
from tests.folders import MAP, SMALL

SAVED = Path(__file__).parent / "format1"


def test_the_saved_scenario_opens():
    """It has every optional file."""
    assert load_scenario(SAVED / "scenario") == replace(SMALL, **MAP)


def test_the_saved_run_opens_and_still_fits_its_scenario():
    """Its fingerprint is compared too."""
    run = load_run(SAVED / "run.json")
    assert [plan.values for plan in run.plans] == [(35.75, 15.5, 24.25), (1287.6000000000001, 12.8, 25.6)]
    assert run.weightings
    assert run.scenario.fingerprint
    assert verify(SAVED / "scenario", run).faults == ()


def test_a_run_with_what_ifs_opens_whole_and_resumes(tmp_path):
    path = shutil.copy(SAVED.with_name("format2") / "run.json", tmp_path)
    run = load_run(path)
    assert (len(run.plans), run.closed, run.options["most_rise"]) == (4, ("n8-n12",), "25%")
    assert run.caps["B3"] <= 20
    assert run.baseline
    assert verify("synthetic31", run).faults == ()
    with pytest.warns(InputWarning, match="only what checks"):
        resumed = sweep("synthetic31", out=path, resume=True)
    assert (resumed.status, resumed.closed, resumed.caps) == ("complete", run.closed, run.caps)
