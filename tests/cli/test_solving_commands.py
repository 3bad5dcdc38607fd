"""solve, sweep, routes and demo, as they are typed."""

import json

import pytest

from paretorisk import load_run
from tests.exact_cases import assert_valid, case, expected
from tests.folders import run_command


@pytest.fixture
def typed(tmp_path, monkeypatch, capsys):
    """Runs `command CASE options` in an empty folder, and gives (code, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def command(line):
        name, scenario, *options = line.split()
        return run_command(capsys, name, case(scenario), *options)

    return command


def test_solve_prints_and_saves_a_plan_that_verifies(typed, tmp_path):
    code, out, errors = typed("solve no-reloading --minimise max_risk --gap 0 --out run.json")
    assert code == 0
    assert "value 12, bound 12, gap 0.0001%" in out
    assert "Saved run.json" in errors
    saved = json.loads((tmp_path / "run.json").read_text())
    assert (saved["format_version"], saved["status"], saved["value"]) == (1, "complete", pytest.approx(12))
    assert typed("verify no-reloading run.json")[0] == 0


def test_sweep_prints_a_row_for_each_plan_and_its_guarantee(typed):
    code, out, _ = typed("sweep unsupported --tolerance 0 --out run.json")
    rows = [line for line in out.splitlines() if line.split()[:1] and line.split()[0].isdigit()]
    assert (code, len(rows)) == (0, len(expected(case("unsupported"))["front"]))
    assert "complete" in out.splitlines()[-1]
    assert typed("verify unsupported run.json")[0] == 0


def test_a_weighted_sweep_shows_which_weights_led_where(typed):
    code, out, _ = typed("sweep unsupported --objectives cost,max_risk --weights cost=3,max_risk=1")
    assert code == 0
    assert "weights cost:max_risk" in out
    assert "3:1" in out.splitlines()[2]


@pytest.mark.parametrize("command", ["solve", "sweep"])
@pytest.mark.parametrize(
    ("options", "code", "status", "words"),
    [
        ("--limit max_risk=11", 3, "infeasible", "lowest possible max_risk is 12"),
        ("--time-limit 0", 4, "time_limit", "does not show that there is none"),
    ],
)
def test_endings_without_a_plan(typed, command, options, code, status, words):
    ended, out, _ = typed(f"{command} no-reloading {options} --out run.json")
    assert (ended, load_run("run.json").status) == (code, status)
    assert words in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve one-point --weights cost", "write NAME=NUMBER"),
        ("solve one-point --weights cost=0,5", "decimal point"),
        ("solve one-point --limit cost=1 --limit cost=2", "given twice"),
        ("solve one-point --minimise price", "unknown objective"),
        ("sweep one-point --objectives cost", "two or three"),
        ("sweep one-point --tolerance nan", "tolerance"),
        ("sweep one-point --out missing/run.json", "cannot be written"),
        ("routes one-point --shipment nothing", "there is no shipment"),
        ("routes one-point --origin nowhere --destination there", "no link starts or ends"),
    ],
)
def test_bad_input_is_named_on_standard_error(typed, line, cause):
    code, out, errors = typed(line)
    assert (code, out) == (2, "")
    assert cause in errors


def test_routes_lists_unsupported_routes_too(typed):
    code, out, _ = typed("routes unsupported --links")
    rows = [[float(cell) for cell in line.split()[1:4]] for line in out.splitlines()[2:5]]
    assert (code, rows) == (0, sorted(expected(case("unsupported"))["front"]))


def test_the_demo_shows_a_trade_off(tmp_path, capsys):
    code, out, _ = run_command(capsys, "demo", "--no-serve", "--out", tmp_path / "run.json")
    run = load_run(tmp_path / "run.json")
    assert code == 0
    assert all(words in out for words in ("max_risk", "Suggested: plan", "Fuel depot", "Ruta 5", " area"))
    assert len(out.splitlines()) < 50
    assert run.front[:, 1].min() < 0.9 * run.plans[0].max_risk
    assert run.front[:, 2].min() < run.plans[0].total_risk
    assert_valid("coquimbo", run)
