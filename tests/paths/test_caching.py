"""Compiled code on disk: damaged, or with nowhere to go."""

from threading import Event

import numba
import pytest

from paretorisk import InputWarning
from paretorisk.api import warmup
from paretorisk.paths import arrays
from paretorisk.paths.caching import KernelCache
from paretorisk.solver.clock import Clock


def doubled(number):
    return 2 * number


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(KernelCache, "usable", True)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_file_is_compiled_again_and_mended(ending, kept, tmp_path):
    arrays.kernel(doubled)(1)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:kept])
    assert arrays.kernel(doubled)(2) == 4
    mended = arrays.kernel(doubled)
    assert (mended(3), sum(mended.stats.cache_hits.values()), KernelCache.usable) == (6, 1, True)


def refuse(error):
    def refusing(*_):
        raise error

    return refusing


@pytest.mark.parametrize(
    ("method", "error"),
    [("__init__", RuntimeError("no locator available")), ("_save_overload", OSError("the disk is full"))],
)
def test_without_a_cache_it_works_and_says_what_to_set(method, error, monkeypatch):
    monkeypatch.setattr(KernelCache, method, refuse(error))
    assert arrays.kernel(doubled)(2) == 4
    monkeypatch.setattr(warmup, "_ready", Event())
    with pytest.warns(InputWarning, match="set NUMBA_CACHE_DIR"):
        warmup.warm_up()


def test_the_time_in_which_a_kernel_compiles_is_taken_off_every_clock(monkeypatch):
    monkeypatch.setattr("paretorisk.solver.clock.perf_counter", lambda: 0.0)
    clock = Clock()
    arrays.kernel(doubled)(1)
    assert clock.elapsed < 0
