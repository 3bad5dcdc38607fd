"""The package ships whole, and starts quickly."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import paretorisk

ROOT = Path(__file__).parent.parent
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
HEAVY = {
    "dash",
    "distributed",
    "highspy",
    "networkx",
    "numba",
    "numpy",
    "openpyxl",
    "plotly",
    "pymoo",
    "scipy",
}
HEAVY |= {"pyogrio", "pyproj", "shapely"}


def modules():
    """The file of each module, by its dotted name, which for a package ends in __init__."""
    return {
        ".".join([package, *path.relative_to(ROOT / folder).with_suffix("").parts]): path
        for package, folder in SETUP["package-dir"].items()
        for path in (ROOT / folder).rglob("*.py")
    }


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def loaded_by(*arguments):
    """The modules that a fresh interpreter has loaded after a command, which must succeed."""
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    script += "from paretorisk.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    return set(done.stdout.splitlines()[-1].split())


def test_every_package_is_listed():
    """One left out works in an editable install, but is missing from the wheel."""
    assert {name.rpartition(".")[0] for name in modules()} | {"paretorisk.scenarios"} == set(
        SETUP["packages"]
    )


def test_the_sources_hold_no_symbolic_link():
    """A clone on Windows would have a text file in its place."""
    paths = [path for folder in SETUP["package-dir"].values() for path in (ROOT / folder).rglob("*")]
    assert [path for path in paths if path.is_symlink()] == []


@pytest.mark.parametrize("package", ["paretorisk.dashboards", "paretorisk.scenarios"])
def test_every_data_file_is_listed(package):
    """Assets and bundled scenarios reach the wheel."""
    folder = ROOT / SETUP["package-dir"][package]
    data = {
        path for path in folder.rglob("*.*") if path.suffix not in (".py", ".pyc") and path.name[0] != "."
    }
    data = {path for path in data if "__pycache__" not in path.parts}
    assert data == {path for pattern in SETUP["package-data"][package] for path in folder.glob(pattern)}


@pytest.mark.parametrize("place", ["dashboards", "paretorisk/dashboards"], ids=["checkout", "installed"])
def test_the_package_finds_its_own_dashboards(place, tmp_path):
    """Not those of whatever is installed, nor another project's, nor a folder that git has left behind."""
    shutil.copytree(
        ROOT / "paretorisk", tmp_path / "paretorisk", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "paretorisk" / "dashboards").mkdir(exist_ok=True)
    (tmp_path / "dashboards").mkdir()
    for folder in ("dashboards", place):
        (tmp_path / folder / "__init__.py").write_text(f"print({folder!r})")
    command = [sys.executable, "-c", "import paretorisk.dashboards"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == place


@pytest.mark.parametrize(
    "arguments", [["--help"], ["sweep", "--help"], ["check", "synthetic31"]], ids=" ".join
)
def test_light_commands_load_no_heavy_library(arguments):
    """Nor does reading a scenario's CSV files."""
    loaded = loaded_by(*arguments)
    assert "paretorisk.cli.check" in loaded
    assert not loaded & HEAVY


def test_verification_shares_nothing_with_the_solver():
    """Not even through other modules."""
    script = "import sys, paretorisk.audit.verifying; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    barred = (
        "numba",
        "paretorisk.solver",
        "paretorisk.front",
        "paretorisk.paths",
        "paretorisk.strategies",
        "paretorisk.analysis",
    )
    assert paretorisk.verify.__module__ in loaded
    assert [name for name in loaded if within(name, *barred)] == []
