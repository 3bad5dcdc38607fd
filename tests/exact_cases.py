"""The tiny scenarios with known answers, and helpers to compare with them."""

import json
from pathlib import Path

import pytest

from paretorisk import OBJECTIVES, verify
from tests.oracle import true_tolerance

CASES = sorted(path for path in (Path(__file__).parent / "cases").iterdir() if path.is_dir())
FAULTS = Path(__file__).parent / "faults"


def case(name):
    return next(path for path in CASES if path.name == name)


def expected(folder):
    return json.loads((folder / "expected.json").read_text())


def assert_valid(scenario, run):
    assert not verify(scenario, run).faults


def assert_honest(scenario, run):
    """The plans hold, and the oracle finds none that escapes the claimed tolerance."""
    assert_valid(scenario, run)
    if run.tolerance is not None:
        assert (
            true_tolerance(scenario, run.front.tolist(), run.objectives, run.limits) <= run.tolerance + 2e-6
        )


def assert_same_front(run, points):
    columns = [OBJECTIVES.index(name) for name in run.objectives]

    def rounded(point):
        return [float(f"{value:.9g}") for value in point]

    found, points = sorted(run.front[:, columns].tolist(), key=rounded), sorted(points, key=rounded)
    assert len(found) == len(points)
    for ours, theirs in zip(found, points, strict=True):
        assert ours == pytest.approx(list(theirs), rel=1e-9, abs=0)
