"""Small files as people have them, each with its command and the right cost of its cheapest plan."""

import csv
import shlex
import shutil
from pathlib import Path

import pytest

from paretorisk import load_scenario
from paretorisk.cli import main
from tests.geo.network.maps import cheapest

FOLDER = Path(__file__).with_name("cases")
with (FOLDER / "cases.csv").open() as file:
    CASES = {row["case"]: row for row in csv.DictReader(file)}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the exit code and the messages of a case's command."""

    def run(name):
        monkeypatch.chdir(shutil.copytree(FOLDER / name, tmp_path / name))
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(Path("command").read_text())[1:])
        return stop.value.code, capsys.readouterr().err

    return run


def named(**wanted):
    return [name for name, row in CASES.items() if all(row[key] == value for key, value in wanted.items())]


@pytest.mark.parametrize("name", [name for name in named(says="") if CASES[name]["cheapest"]])
def test_the_cheapest_plan(run, name):
    assert run(name)[0] == 0
    assert cheapest(load_scenario("out")) == pytest.approx(float(CASES[name]["cheapest"]), rel=1e-3)


@pytest.mark.parametrize("name", named(where="refusal"))
def test_a_refusal_names_its_cause(run, name):
    code, said = run(name)
    assert (code, CASES[name]["says"] in said.partition("error:")[2]) == (2, True)


@pytest.mark.parametrize("name", named(where="warning"))
def test_a_doubt_is_told(run, name):
    lines = run(name)[1].splitlines()
    assert any(CASES[name]["says"] in line for line in lines if line.startswith(("warning:", "error:")))


@pytest.mark.parametrize("name", named(where="route"))
def test_a_doubt_stays_on_its_road(run, name):
    assert run(name)[0] == 0
    scenario = load_scenario("out")
    noted = [
        scenario.link_names[k] for k, notes in scenario.link_notes.items() if CASES[name]["says"] in notes
    ]
    assert noted == ["short"]


@pytest.mark.parametrize(("name", "risk"), [("two-tiles", 1.819e-4)])
def test_all_the_people_count(run, name, risk):
    assert run(name)[0] == 0
    assert sum(row.load_risk for row in load_scenario("out").risks) == pytest.approx(risk, rel=1e-3)


def test_blank_cells_among_counted_ones_are_empty_land(run):
    assert run("raster-mask-and-nodata")[0] == 0
    assert sum(load_scenario("out").populations.values()) == pytest.approx(550)


def test_blank_cells_cost_no_road(run):
    assert run("worldpop-constrained")[0] == 0
    assert "detour" in load_scenario("out").link_names.values()
