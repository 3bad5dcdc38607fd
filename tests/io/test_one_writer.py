"""A run file has one writer at a time, and any number of readers."""

import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from paretorisk import InputError, evaluate, export, load_run, save_run, solve, sweep
from paretorisk.api import solving, sweeping
from paretorisk.files.locks import locked
from tests.exact_cases import case
from tests.folders import run_command

SCENARIO = case("unsupported")
BUSY = "is being written by another"
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, flock and links")

HOLDER = """
import os, subprocess, sys
from paretorisk.files.locks import locked
with locked(sys.argv[1]):
    subprocess.Popen(["cat"], close_fds=False)
    if not os.fork():
        print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def run():
    return solve(SCENARIO, minimise="cost")


def during(work, out, action):
    """Do `action` once, in the middle of a solve or a sweep."""
    actions = [action]
    result = work(SCENARIO, out=out, should_stop=lambda: bool(actions and actions.pop()()))
    assert not actions
    return result


@posix
@pytest.mark.parametrize("work", [sweep, solve])
def test_every_second_writer_is_refused_before_it_works(work, run, tmp_path, monkeypatch, capsys):
    out, other = tmp_path / "run.json", tmp_path / "other.json"
    save_run(run, out)
    save_run(run, other)
    (tmp_path / "link.csv").symlink_to(out)
    (tmp_path / "here").symlink_to(tmp_path)
    monkeypatch.chdir(tmp_path)

    def intrude():
        monkeypatch.delattr(sweeping, "warm_up")
        monkeypatch.delattr(solving, "warm_up")
        for name in ("run.json", "link.csv", "here/./run.json", out):
            with pytest.raises(InputError, match=f"{name}: {BUSY}"):
                save_run(run, name)
        with ThreadPoolExecutor() as threads, pytest.raises(InputError, match=BUSY):
            threads.submit(save_run, run, out).result()
        with pytest.raises(InputError, match=BUSY):
            evaluate(SCENARIO, run, out=out)
        with pytest.raises(InputError, match=BUSY):
            export(run, "link.csv")
        for words in (["sweep", SCENARIO], ["sweep", SCENARIO, "--resume"], ["solve", SCENARIO]):
            code, _, errors = run_command(capsys, *words, "--out", out)
            assert (code, f"{out}: {BUSY}" in errors) == (2, True)
        assert run_command(capsys, "compare", other, other, "--out", out)[:2] == (2, "")
        assert load_run(out).plans == run.plans

    assert during(work, out, intrude).plans == load_run(out).plans
    assert sorted(os.listdir()) == ["here", "link.csv", "other.json", "run.json"]  # noqa: PTH208


@posix
def test_a_killed_writer_blocks_nobody_although_its_children_live(run, tmp_path):
    out, pipe = tmp_path / "run.json", subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", HOLDER, out], stdin=pipe, stdout=pipe) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match=BUSY):
            save_run(run, out)
        holder.kill()
        holder.wait()
        assert list(tmp_path.iterdir())
        save_run(run, out)
    assert list(tmp_path.iterdir()) == [out]


def test_writers_that_race_never_overlap(tmp_path):
    inside, overlaps = [], []

    def write(_):
        try:
            with locked(tmp_path / "run.json"):
                inside.append(None)
                tmp_path.stat()
                overlaps.append(len(inside) - 1)
                inside.pop()
        except InputError:
            pass

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, range(2000)))
    assert set(overlaps) == {0}
    assert not list(tmp_path.iterdir())


def test_the_holder_saves_through_its_lock_and_long_names_stay_apart(run, tmp_path):
    first, second = (tmp_path / f"{'r' * 249}{end}.json" for end in "12")
    with locked(first) as held:
        save_run(run, held)
        save_run(run, second)
        with pytest.raises(InputError, match=BUSY):
            save_run(run, first)
    assert sorted(tmp_path.iterdir()) == [first, second]


@posix
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_stops_nothing(code, tmp_path, monkeypatch):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)
    assert sweep(SCENARIO, out=tmp_path / "run.json").status == "complete"
    assert list(tmp_path.iterdir()) == [tmp_path / "run.json"]
