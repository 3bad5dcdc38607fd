"""Finding the population again, and naming the rows that cannot be had."""

import re
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace

import pytest
import shapely

from paretorisk import InputError, InputWarning, load_scenario, reassess, save_run, save_scenario
from paretorisk.given_routes.assumptions.scoring import under_assumptions
from tests.geo.town import Town
from tests.given_routes.assumptions import ladder

GRIDS = ["grid_shifted", "grid_halved", "grid_doubled"]
RECOUNTED = ["half_radius", "double_radius", *GRIDS]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A project folder with inputs/people.geojson and built/town, and the rows as they should be."""
    town = Town(tmp_path_factory.mktemp("project"))
    people, out = town.layer("inputs/people.geojson", ladder.districts(0)), town.folder / "built" / "town"
    run, baseline = ladder.runs_of(town.build(ladder.roads(0), people, ladder.TRIPS, grid_size=2500, out=out))
    return town.folder, run, baseline, reassess(run, baseline=baseline).rows


class Project:
    """A copy of it elsewhere."""

    def __init__(self, folder, original):
        source, self.run, self.baseline, self.rows = original
        self.folder = shutil.copytree(source, folder)
        self.town, self.people = folder / "built" / "town", folder / "inputs" / "people.geojson"

    def found(self, **options):
        return reassess(self.run, baseline=self.baseline, scenario=self.town, **options)

    def edit_record(self, pattern, new=""):
        record = self.town / "build.toml"
        text, changes = re.subn(pattern, new, record.read_text(), flags=re.DOTALL)
        assert changes
        record.write_text(text)

    def quietly(self, scenario=None):
        """As the report asks."""
        with warnings.catch_warnings():
            warnings.simplefilter("error", InputWarning)
            plans = dict(enumerate(self.run.plans))
            found = under_assumptions(scenario or load_scenario(self.town), plans, self.baseline.plans[0])
        assert not re.search("--|/", " ".join(found.missing.values()))
        assert not {row.assumption for row in found.rows} & found.missing.keys()
        return found


@pytest.fixture
def project(tmp_path, original):
    return Project(tmp_path / "moved", original)


def test_a_scenario_and_its_inputs_may_move_together(project, original):
    assert len(project.rows) == 27 and project.found().rows == project.rows
    assert original[0].name not in (project.town / "build.toml").read_text()


def test_a_moved_source_is_named_and_can_be_pointed_to(project, tmp_path):
    project.people.rename(tmp_path / "census.geojson")
    with pytest.warns(InputWarning, match=r"people\.geojson has moved .* --source"):
        found = project.found()
    assert found.missing == dict.fromkeys(RECOUNTED, "the population file people.geojson was not found")
    assert found.rows == tuple(row for row in project.rows if row.assumption not in RECOUNTED)
    assert project.found(sources=tmp_path / "census.geojson").rows == project.rows
    with pytest.raises(InputError, match="there is no such file"):
        project.found(sources=[tmp_path / "none.geojson"])


def test_a_changed_source_is_not_read(project):
    project.people.write_text(project.people.read_text().replace('"population": ', '"population": 1'))
    assert set(project.quietly().missing.values()) == {
        "the population file people.geojson has changed since the build"
    }


@pytest.mark.parametrize("place", ["built", "working"])
def test_a_released_record_names_no_folder(project, place, monkeypatch):
    project.edit_record(r'folder = "[^"]*"\n|\[used\.spread\].*?links = \d+\n|minor_roads = "access"\n')
    assert list(project.quietly().missing) == RECOUNTED
    if place == "working":
        monkeypatch.chdir(project.people.parent)
    else:
        project.people.rename(project.folder / place / project.people.name)
    assert project.found().rows == project.rows


def test_a_distant_source_is_remembered_outside_the_scenario(tmp_path, monkeypatch):
    """The way to it would spell out the user's home."""
    home = tmp_path / "someone"
    for name, value in (("HOME", home), ("USERPROFILE", home), ("XDG_STATE_HOME", tmp_path / "cache")):
        monkeypatch.setenv(name, str(value))
    town = Town(home)
    scenario = town.build(ladder.roads(0), ladder.districts(0), ladder.TRIPS, out=tmp_path / "a" / "town")
    assert "someone" not in (scenario.location / "build.toml").read_text()
    assert list(reassess(ladder.runs_of(scenario)[0]).missing) == GRIDS


def test_edited_risks_cost_the_rows_that_would_describe_another_scenario(project):
    scenario = load_scenario(project.town)
    risks = [
        r._replace(truck_risk=r.truck_risk * (1.1 if r.link == "primary0" else 1)) for r in scenario.risks
    ]
    found = project.quietly(replace(scenario, risks=risks))
    assert list(found.missing) == RECOUNTED and "risks are not those" in found.missing["half_radius"]
    assert found.rows[0].total_risk_change != project.rows[0].total_risk_change


@pytest.mark.parametrize(
    ("pattern", "new"),
    [
        (r"\[options\]", "[options"),
        (r"radius = 800.0", 'radius = "far"'),
        (r"radius = 800.0", "radius = 500.0"),
        (r"radius = 800.0", "radius = nan"),
        (r"grid_size = 2500.0", "grid_size = -1"),
        (r"measured_in = [^\n]*", 'measured_in = "nowhere"'),
        (r'folder = "[^"]*"', "folder = 3"),
        (r"\[\[parameters\]\].*", ""),
    ],
)
def test_a_damaged_record_costs_rows_and_raises_nothing(project, pattern, new):
    project.edit_record(pattern, new)
    assert list(project.quietly().missing) == RECOUNTED


def test_a_scenario_without_a_record_keeps_the_rows_that_its_tables_give(project, tmp_path):
    save_scenario(load_scenario(project.town), tmp_path / "plain")
    found = project.quietly(load_scenario(tmp_path / "plain"))
    expected = [row.max_risk_change for row in project.rows if row.assumption not in RECOUNTED]
    assert [row.max_risk_change for row in found.rows] == pytest.approx(expected)


def test_a_scenario_of_the_first_release_has_no_classes_or_lengths(town):
    """Its rates by class then show only in its risks."""
    rates = town.text("rates.csv", "road_class,accident_rate\nmotorway,2e-7\nprimary,3e-6\n")
    inputs = ladder.roads(3), ladder.districts(3), ladder.TRIPS
    scenario = town.build(*inputs, parameters=rates, out=town.folder / "out")
    run, baseline = ladder.runs_of(scenario)
    whole = reassess(run, baseline=baseline).by_plan[1]
    bare = reassess(run, baseline=baseline, scenario=replace(scenario, road_classes={}, lengths={}))
    assert "does not say what class" in bare.missing["steep_rates"]
    for name in ("half_radius", "double_radius"):
        assert bare.by_plan[1][name].max_risk_change == pytest.approx(whole[name].max_risk_change, abs=1e-3)
    assert (
        "no record of the accident rates"
        in (reassess(run, scenario=replace(scenario, location=None)).missing["mild_rates"])
    )


def test_the_own_rate_of_a_road_that_reaches_no_one_is_not_guessed(town):
    north = [(shapely.box(0, 2100, 4000, 3000), {"region": "north", "population": 900})]
    inputs = ladder.roads(0, own_rates=True), north, ladder.TRIPS
    scenario = town.build(*inputs, radius=900, keep_outside=True, out=town.folder / "out")
    found = reassess(ladder.runs_of(scenario)[0])
    assert "no one nearby" in found.missing["double_radius"] and "half_radius" not in found.missing


def test_without_the_extra_the_other_rows_are_still_given(project):
    save_run(project.run, project.folder / "run.json")
    script = "import sys; sys.modules.update(shapely=None, pyproj=None, pyogrio=None)"
    script += "; import paretorisk.cli; paretorisk.cli.main()"
    command = [sys.executable, "-c", script, "reassess", project.folder / "run.json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "pip install 'paretorisk[geo]'" in done.stderr
    assert "steep_rates  " in done.stdout and "Not tried: half_radius, double_radius" in done.stdout
