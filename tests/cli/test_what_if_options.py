"""What-ifs and shares as they are typed, and a scenario typed where a run belongs."""

from dataclasses import replace

import pytest

from paretorisk import InputError, InputWarning, load_run, pareto_routes, save_scenario, solve, sweep
from paretorisk.objectives import checked_share
from tests.api.test_what_ifs import town
from tests.folders import run_command


@pytest.fixture
def typed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_scenario(replace(town(), region_names={"B": "East, x=1"}), "town")
    return lambda line, *more: run_command(capsys, *line.split(), *more)


@pytest.mark.parametrize("command", ["solve --minimise cost", "sweep"])
def test_what_ifs_reach_the_run(command, typed):
    typed("solve town --minimise cost --out today.json")
    line = f"{command} town --baseline today.json --most-rise 75% --cap depot=2 --out run.json"
    assert typed(line, "--close", "High Street", "--cap", "East, x=1 = 1")[0] == 0
    run = load_run("run.json")
    assert (run.closed, run.caps) == (("a",), {"depot": 2, "A": 7, "B": 1, "C": 3})
    assert run.front.tolist() == [[11, 3, 6]]
    assert typed("verify town run.json")[0] == 0
    code, out, _ = typed(f"{command} town --close gate")
    assert (code, "with 'gate' closed" in out) == (3, True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve town --cap A", "cannot read the cap 'A'"),
        ("solve town --cap 5", "cannot read the cap '5'"),
        ("solve town --cap A=0,5", "decimal point"),
        ("solve town --cap A=nan", "finite"),
        ("solve town --cap A=1 --cap A=2", "given twice"),
        ("solve town --gap 100%", "share below 1"),
        ("sweep town --tolerance 2,5%", "as in 0.025 or 2.5%"),
        ("pick coquimbo", "paretorisk explore --scenario coquimbo"),
        ("pick town", "paretorisk sweep town --out"),
        ("verify town town", "is a scenario, but a run is wanted"),
    ],
)
def test_mistakes_are_explained(line, cause, typed):
    code, _, errors = typed(line)
    assert (code, cause in errors) == (2, True), errors


def test_a_run_named_after_its_scenario_is_suggested(typed):
    typed("solve town --out town.json")
    assert "did you mean town.json?" in typed("pick town")[2]


def test_percentages_are_shares_in_every_command(typed):
    typed("sweep town --tolerance 2% --gap 0.7% --out sweep.json")
    typed("solve town --gap 2% --out solve.json")
    swept, solved = load_run("sweep.json").options, load_run("solve.json").options
    assert (swept["tolerance"], swept["gap"], solved["gap"]) == (0.02, 0.007, 0.02)
    assert "at most 2% more" in typed("routes town --tolerance 2%")[1]
    assert "means 500%; for 5%, write 5% or 0.05" in typed("sweep town --tolerance 5")[2]
    assert "warning" not in typed("sweep town --tolerance 500%")[2]


def test_percentages_are_shares_in_python():
    assert (
        solve(town(), gap="2%").options["gap"] == sweep(town(), tolerance="2 %").options["tolerance"] == 0.02
    )
    with pytest.warns(InputWarning, match="500%"):
        pareto_routes(town(), tolerance=5)


@pytest.mark.parametrize(
    "text", ["", "%", "2%%", "-1%", "nan", "snan%", "inf%", "1e999", "1e9999999%", "two"]
)
def test_what_is_no_share(text):
    with pytest.raises(InputError, match="the gap must be"):
        checked_share(text, "the gap")
