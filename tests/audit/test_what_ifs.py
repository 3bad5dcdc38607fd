"""What-ifs in a run's file, and what `verify` makes of a run that does not keep to them."""

import json
from dataclasses import replace

import pytest

from paretorisk import InputError, load_run, save_run, solve, sweep, verify
from tests.api.test_what_ifs import town


@pytest.fixture(scope="module")
def run():
    """Two trucks on each of a and b, against a baseline of four on a."""
    baseline = solve(town(), minimise="cost")
    return solve(town(), minimise="cost", close="c", caps={"Old Town": 2}, baseline=baseline, most_rise="50%")


def test_only_closures_and_caps_raise_the_format(run, tmp_path):
    path = tmp_path / "run.json"
    for made, version in (
        (run, 2),
        (solve(town(), close="a"), 2),
        (sweep(town(), caps={"A": 9}), 2),
        (sweep(town(), baseline=run.baseline, close=[], caps={}), 1),
    ):
        save_run(made, path)
        loaded = load_run(path)
        assert json.loads(path.read_text())["format_version"] == version
        assert (loaded.closed, loaded.caps, loaded.baseline) == (made.closed, made.caps, made.baseline)
        assert verify(town(), path).ok


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda run: {"closed": ("b", "c")}, "uses link 'b', which a what-if closes"),
        (lambda run: {"caps": run.caps | {"B": 1.99999}}, "region 'B' is 2, over its cap of 1.99999"),
        (lambda run: {"closed": ()}, "'c' was to be closed"),
        (lambda run: {"closed": ("c", "d")}, "the closed link 'd' is unknown"),
        (lambda run: {"caps": run.caps | {"D": 1}}, "the unknown region 'D'"),
        (lambda run: {"caps": run.caps | {"A": 3}}, "'A' has a cap of 3, but 2 was asked"),
        (lambda run: {"caps": {q: run.caps[q] for q in ("A", "B", "depot")}}, "'C' has no cap, but 2 is"),
        (lambda run: {"baseline": None}, "records no baseline"),
        (lambda run: {"baseline": replace(run.baseline, cost=1)}, "the baseline: cost is stated as 1"),
    ],
)
def test_each_fault_is_found_alone(change, fault, run):
    (found,) = verify(town(), replace(run, **change(run))).faults
    assert fault in found.cause


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("closed", "c"),
        ("caps", {"A": -1}),
        ("caps", ["A"]),
        ("baseline", {"cost": 1}),
        ("options", {"most_rise": "a lot"}),
        ("options", {"most_rise": True}),
        ("options", {"close": [1]}),
        ("options", {"caps": {"A": None}}),
    ],
)
def test_malformed_what_ifs_are_refused(key, value, run, tmp_path):
    path = tmp_path / "run.json"
    save_run(run, path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {key: value}))
    with pytest.raises(InputError, match=key):
        load_run(path)


def test_only_evaluated_plans_may_repeat_one_another(run):
    twice = replace(run, plans=run.plans * 2, value=None, bound=None)
    assert not verify(town(), twice).ok
    assert verify(town(), replace(twice, options={"command": "evaluate"})).ok
