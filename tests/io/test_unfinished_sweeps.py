"""An unfinished sweep is never replaced by another run."""

import os
import re
import shlex
import shutil
import sys
from dataclasses import replace

import pytest

from paretorisk import InputError, InputWarning, load_run, load_scenario, save_run, solve, sweep
from tests.exact_cases import case
from tests.folders import run_command

SCENARIO = case("unsupported")

pytestmark = pytest.mark.filterwarnings("error::paretorisk.InputWarning")


@pytest.fixture
def out(tmp_path):
    (tmp_path / "Jo's runs").mkdir()
    return tmp_path / "Jo's runs" / "run.json"


def unfinished(out, status="interrupted", scenario=SCENARIO):
    """Save one, and give the file's content."""
    save_run(replace(sweep(scenario, tolerance=0.5), status=status), out)
    return out.read_bytes()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def paste(errors, capsys):
    program, *words = shlex.split(re.search(r"^  (paretorisk .*)$", errors, re.MULTILINE)[1])
    assert (program, run_command(capsys, *words)[0]) == ("paretorisk", 0)


@pytest.mark.skipif(os.name != "posix", reason="reads the command as a POSIX shell does")
@pytest.mark.parametrize("command", ["sweep", "solve", "evaluate", "compare"])
def test_each_command_keeps_it_and_gives_a_command_that_resumes_it(command, out, tmp_path, capsys):
    before, other = unfinished(out), tmp_path / "other.json"
    solve(SCENARIO, out=other)
    words = {"evaluate": [SCENARIO, other], "compare": [other, other]}.get(command, [SCENARIO])
    code, _, errors = run_command(capsys, command, *words, "--out", out)
    kept = out.with_name("run.unfinished-1.json")
    assert (code, kept.read_bytes(), load_run(out).status) == (0, before, "complete")
    paste(errors, capsys)
    assert (load_run(kept).status, load_run(kept).options["tolerance"]) == ("complete", 0.5)
    assert contents(out.parent).keys() == {out.name, kept.name}


def test_nothing_is_overwritten_however_often_it_happens(out):
    out.with_name("run.unfinished-2.json").write_text("notes")
    expected = contents(out.parent)
    for status, number in (("running", 1), ("interrupted", 3), ("time_limit", 4)):
        expected[f"run.unfinished-{number}.json"] = unfinished(out, status)
        with pytest.warns(InputWarning, match=f"run.unfinished-{number}.json"):
            sweep(SCENARIO, out=out)
    assert contents(out.parent) == expected | {"run.json": out.read_bytes()}


def test_a_sweep_does_not_set_aside_its_own_saves(out):
    sweep(SCENARIO, out=out, should_stop=out.exists)
    assert load_run(out).status == "interrupted"
    sweep(SCENARIO, out=out, resume=True)
    assert list(out.parent.iterdir()) == [out]


def test_other_files_are_replaced(out):
    for run in (sweep(SCENARIO), replace(solve(SCENARIO), status="time_limit")):
        save_run(run, out)
        sweep(SCENARIO, out=out)
    for text in ("", "[]", '{"status": "running", "options": 3}', '{"status": []}'):
        out.write_text(text)
        sweep(SCENARIO, out=out)
    assert list(out.parent.iterdir()) == [out]


def test_a_refused_command_moves_nothing(out, monkeypatch):
    before = unfinished(out)
    monkeypatch.setitem(sys.modules, "distributed", None)
    for asked in ({"tolerance": -1}, {"close": "no such road"}, {"scheduler": "tcp://127.0.0.1:1"}):
        with pytest.raises(InputError):
            sweep(SCENARIO, out=out, **asked)
    with pytest.raises(InputError):
        solve(SCENARIO, out=out, gap=-1)
    assert contents(out.parent) == {out.name: before}


def test_one_that_this_release_cannot_read_is_kept_even_if_warnings_are_errors(out):
    before = unfinished(out).replace(b'"format_version": 1', b'"format_version": 99')
    out.write_bytes(before)
    with pytest.raises(InputWarning, match="cannot be resumed"):
        sweep(SCENARIO, out=out)
    assert out.with_name("run.unfinished-1.json").read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_behind_a_link_and_with_a_scenario_that_has_moved(out, tmp_path, capsys):
    before = unfinished(out, scenario=shutil.copytree(SCENARIO, tmp_path / "old"))
    moved = (tmp_path / "old").rename(tmp_path / "new place")
    (link := tmp_path / "latest.json").symlink_to(out)
    _, _, errors = run_command(capsys, "sweep", moved, "--out", link)
    assert (link.resolve(), out.with_name("run.unfinished-1.json").read_bytes()) == (out, before)
    paste(errors, capsys)


def test_no_command_is_promised_for_a_scenario_that_no_folder_holds(out):
    scenario = replace(load_scenario(SCENARIO), location=None)
    unfinished(out, scenario=scenario)
    with pytest.warns(InputWarning, match="No folder is known") as caught:
        sweep(scenario, out=out)
    call = re.search(r"sweep\(.*\)", str(caught[0].message))[0]
    assert eval(call, {"sweep": sweep, "scenario": scenario}).options["tolerance"] == 0.5
