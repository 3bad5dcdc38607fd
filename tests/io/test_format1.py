"""Files that the first release wrote must open for ever. Never write the folder format1 again."""

from dataclasses import replace
from pathlib import Path

from paretorisk import load_run, load_scenario, verify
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
