"""The command, the folder that it writes, and the bundled scenario that it made."""

import hashlib
import subprocess
import sys
import tomllib

import pytest

from paretorisk import load_scenario
from paretorisk.cli import main
from tests.geo.town import formula, road


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["build", *map(str, arguments)])
    return stop.value.code


def flags(town, **inputs):
    return [text for name, path in town.inputs(**inputs).items() for text in (f"--{name}", path)]


def test_the_command_writes_a_folder_and_its_record(town, capsys):
    """The record tells given values from assumed ones, and holds no folder's name."""
    out, roads = (
        town.folder / "my town",
        [road((0, 0), (2000, 0), ends="ab", KIND=kind, length=1e6) for kind in "xyz"],
    )
    arguments = [*flags(town, roads=roads), "--population-field", "population", "--region-field", "region"]
    arguments += ["--radius", 500, "--field", "class=KIND", "--road-class", "x,y", "--one-way", "--out", out]
    assert run(*arguments) == 0
    printed = capsys.readouterr()
    assert "2 nodes, 2 links, 1 region, 1 shipment" in printed.out
    assert "Assumed" in printed.err
    scenario = load_scenario(out)
    assert (scenario.name, scenario.crs, scenario.links[0].two_way) == ("my town", "EPSG:4326", False)
    assert scenario.risks[0].load_risk * 20 == pytest.approx(formula(2, 500))
    text = (out / "build.toml").read_text()
    record = tomllib.loads(text)
    assert ("accident_rate" in record["assumed"], "radius" in record["assumed"]) == (True, False)
    assert (record["parameters"][0]["radius"], record["parameters"][0]["accident_rate"]) == (500, 1e-6)
    assert record["warnings"]
    assert str(town.folder) not in text
    assert run(*arguments) == 2


def test_python_returns_what_it_saves(town):
    """Shapes, outlines and rounding included."""
    scenario = town.build([road((0, 0), (700, 333), (2000, 0), ends="ab")], out=town.folder / "out")
    assert load_scenario(town.folder / "out") == scenario


def test_without_the_extra_the_command_says_what_to_install(town):
    """The package itself still imports."""
    script = "import sys; sys.modules.update(shapely=None, pyproj=None, pyogrio=None)"
    script += "; import paretorisk.geo, paretorisk.cli; paretorisk.cli.main()"
    command = [sys.executable, "-c", script, "build", *flags(town), "--out", town.folder / "out"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "pip install 'paretorisk[geo]'" in done.stderr) == (2, True)


def test_the_bundled_city_is_small_and_up_to_date():
    """It was built from the inputs that lie beside it."""
    folder = load_scenario("coquimbo").location
    assert sum(path.stat().st_size for path in folder.iterdir()) < 2_000_000
    inputs = tomllib.loads((folder / "build.toml").read_text(encoding="utf-8"))["inputs"]
    for role in ("shipments", "parameters"):
        content = (folder / inputs[role]["file"]).read_bytes().replace(b"\r\n", b"\n")
        assert hashlib.sha256(content).hexdigest() == inputs[role]["sha256"]


def test_the_release_probability_may_be_a_percentage(town):
    out = town.folder / "out"
    fields = ["--population-field", "population", "--region-field", "region"]
    assert run(*flags(town), *fields, "--release-probability", "5%", "--out", out) == 0
    assert tomllib.loads((out / "build.toml").read_text())["parameters"][0]["release_probability"] == 0.05
