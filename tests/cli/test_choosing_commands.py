"""pick, compare and export, as they are typed."""

from dataclasses import replace
from pathlib import Path

import pytest

import paretorisk
from paretorisk.cli import main
from tests.made_runs import FORMULA, run_of, town, town_run


@pytest.fixture
def typed(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with a scenario and three runs, and gives (code, output, errors)."""
    monkeypatch.chdir(tmp_path)
    paretorisk.save_scenario(town(), "town")
    run = town_run(paretorisk.load_scenario("town"))
    paretorisk.save_run(run, "run.json")
    paretorisk.save_run(replace(run, plans=run.plans[::2], tolerance=1.0), "ends.json")
    paretorisk.save_run(town_run(town(loading="split")), "other.json")

    def command(line):
        with pytest.raises(SystemExit) as exit_:
            main(line.split())
        return exit_.value.code, *capsys.readouterr()

    return command


def numbers_in(path):
    return [line.split(",")[0] for line in Path(path).read_text().splitlines()[1:]]


def test_pick_explains_itself(typed):
    """It names the plan, what it changes, who bears its risk and its routes, and exports it."""
    code, out, errors = typed(
        "pick run.json --limit max_risk=0.34 --weights cost=1 --dispatches --out one.csv"
    )
    assert (code, errors) == (0, "")
    assert out.startswith("Plan 2 of 3")
    assert "100% more cost, 50% less risk in the worst region, 35% less risk overall" in out
    assert all(text in out for text in (FORMULA, "Gini", "back @on", "The front is complete"))
    assert numbers_in("one.csv") == ["2"]


def test_lists(typed):
    """A short list and the knees come as tables of plan numbers, and a front with no knee says so."""
    assert "no knee" in typed("pick ends.json --knees")[1]
    paretorisk.save_run(run_of([(1, 9, 9), (2, 2, 2), (9, 1, 1)]), "bent.json")
    for option, expected in [("--shortlist 2", ["1", "3"]), ("--knees", ["2"])]:
        _, out, _ = typed(f"pick bent.json {option}")
        assert [line.split()[0] for line in out.split("\n\n")[0].splitlines()[2:]] == expected


def test_a_moved_scenario(typed):
    """A pick goes on without it, an export that needs it stops, and --scenario mends both."""
    Path("town").rename("moved")
    code, out, errors = typed("pick run.json")
    assert (code, "Gini" in out, "--scenario" in errors) == (0, False, True)
    assert "Gini" in typed("pick run.json --scenario moved")[1]
    assert typed("export run.json --out routes.geojson")[0] == 2
    assert typed("export run.json --out routes.geojson --scenario moved")[0] == 0


def test_export_selects_by_number(typed):
    """Numbers count from 1, and ranges include both ends."""
    assert typed("export run.json --out a.csv --plans 3,2-3")[:2] == (0, "Wrote 2 plans to a.csv\n")
    assert numbers_in("a.csv") == ["3", "2"]
    typed("export run.json --out a.csv --shortlist 2")
    assert numbers_in("a.csv") == ["1", "3"]


def test_compare_states_its_scale_and_merges(typed):
    """Each run has a row, the scale is stated, and the merged run keeps the better proof."""
    code, out, errors = typed("compare ends.json run.json --out both.json")
    assert (code, errors) == (0, "")
    rows = [line.split() for line in out.splitlines()[2:4]]
    assert [(row[0], row[1], row[-2], row[-1]) for row in rows] == [
        ("ends.json", "2", "50%", "100%"),
        ("run.json", "3", "0%", "0%"),
    ]
    assert "cost: 0.2 (0) to 0.6 (1)" in out
    assert paretorisk.load_run("both.json").tolerance == 0
    code, _, errors = typed("compare run.json other.json")
    assert (code, "warning: the runs belong to different scenarios" in errors) == (0, True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("pick missing.json", "no such file"),
        ("pick run.json --limit cost=0.1", "the least is 0.2"),
        ("pick run.json --knees --weights cost=1", "only one of"),
        ("pick run.json --shortlist 0", "1 or more"),
        ("pick run.json --out a.pdf", "must end in"),
        ("export run.json --out a.csv --plans 0", "no plan 0"),
        ("export run.json --out a.csv --plans 2-4", "no plan 4"),
        ("export run.json --out a.csv --plans 3-1", "cannot read"),
        ("export run.json --out run.json", "is the run being read"),
        ("export run.json --out nowhere/a.xlsx", "folder does not exist"),
        ("compare run.json", "two runs or more"),
        ("compare run.json ends.json --out ends.json", "is the run being read"),
        ("compare run.json other.json --out both.json", "cannot be merged"),
    ],
)
def test_bad_input(typed, line, cause):
    """It exits with 2, names the cause, and changes no file."""
    before = {path: path.read_bytes() for path in Path().glob("*.*")}
    code, _, errors = typed(line)
    assert (code, cause in errors) == (2, True), errors
    assert {path: path.read_bytes() for path in Path().glob("*.*")} == before
