"""Tables in any window, and what the commands say of streets, baselines and weights."""

import random
from collections import Counter
from dataclasses import replace

import pytest

import paretorisk
from paretorisk.cli.terminal import show_table, width_of
from tests.folders import run_command
from tests.made_runs import named_town, town_run


@pytest.mark.parametrize("seed", range(30))
def test_a_table_fits_its_window_and_loses_nothing(seed, monkeypatch, capsys):
    """Numbers stay whole, and every character of a name is somewhere."""
    rng = random.Random(seed)
    monkeypatch.setenv("COLUMNS", str(window := rng.randrange(30, 100)))
    size = rng.randrange(2, 10)
    left = {column for column in range(size) if rng.random() < 0.3}

    def cell(column):
        name = "".join(rng.choices("abcé東 ", k=rng.randrange(60)))
        return name if column in left else f"{rng.uniform(0, 1e5):.4f}"

    rows = [[cell(column) for column in range(size)] for _ in range(4)]
    show_table(["LONG HEADING"] * size, rows, left=left)
    out = capsys.readouterr().out
    assert max(map(width_of, out.splitlines())) <= window
    assert all(row[column] in out.split() for row in rows for column in set(range(size)) - left)
    assert not Counter("".join("".join(row) for row in rows).replace(" ", "")) - Counter(out)


def test_a_pipe_gets_whole_rows(monkeypatch, capsys):
    monkeypatch.delenv("COLUMNS", raising=False)
    show_table(["name"], [["word " * 100]], left=[0])
    assert len(capsys.readouterr().out.splitlines()) == 3


@pytest.fixture
def typed(tmp_path, monkeypatch, capsys):
    """Runs a command line beside the named town, its front and a baseline, and gives what it prints."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    paretorisk.save_scenario(named_town(), "town")
    run = town_run(paretorisk.load_scenario("town"))
    paretorisk.save_run(run, "run.json")
    paretorisk.save_run(replace(run, plans=run.plans[2:], tolerance=None), "today.json")

    def command(line):
        code, out, errors = run_command(capsys, *line.split())
        assert code == 0, errors
        return out

    return command


@pytest.mark.parametrize(
    "line", ["pick run.json --dispatches", "solve town --minimise max_risk", "routes town"]
)
def test_routes_are_streets_and_names_stay_text(typed, monkeypatch, line):
    out = typed(line)
    assert "from Depot & <Sons> to +Port, 1.2 km" in out
    assert "</name>]]>\\x1b[2J\\nforged\\u202e" in out
    assert not {"\x1b", "\u202e"} & set(out)
    monkeypatch.setenv("COLUMNS", "40")
    assert max(map(len, typed(line).splitlines())) <= 40


def test_the_baseline_replaces_the_cheapest_plan(typed):
    out = typed("pick run.json --baseline today.json")
    assert "Against the baseline: 33% less cost" in out
    assert "rises in 1 region (300 residents)" in out
    assert "cheapest" not in out + typed("pick run.json --baseline today.json --shortlist 3")
    rows = [line.split() for line in typed("sweep town --tolerance 0 --baseline today.json").splitlines()]
    assert (rows[2][:2], rows[3][:3]) == (["base", "0.6"], ["1", "0.2", "-66.7%"])
    assert "falls in 1 region (1,200 residents)" in typed("solve town --minimise cost --baseline today.json")


def test_a_proof_is_stated_with_its_what_ifs(typed):
    for line in ("sweep town --close 007 --out closed.json", "pick closed.json"):
        out = typed(line)
        assert "Closed: all of 007" in out
        assert "keeps to the what-ifs" in out


def test_a_coarse_front_says_how_to_refine_it(typed):
    """The command that it gives works as printed."""
    typed("sweep town --tolerance 900% --out coarse.json")
    out = typed("pick coarse.json")
    assert "too coarse" in out
    (advice,) = (line for line in out.splitlines() if "--resume" in line)
    typed(advice.replace("paretorisk ", "", 1))
    assert "too coarse" not in typed("pick coarse.json")


def test_the_routing_test_comes_with_its_reading(typed):
    assert "no approval" in typed("export run.json --baseline today.json --table routing-test --out test.csv")
