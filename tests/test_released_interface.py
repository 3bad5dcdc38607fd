"""A program written against a release keeps working. Additions that it cannot notice are allowed."""

import json
import pickle
import subprocess
import sys
from dataclasses import asdict, is_dataclass, replace
from importlib import import_module
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import paretorisk
from paretorisk.dashboards.page.view import View
from tests.released.recording import interface, parameters_of

FOLDER = Path(__file__).with_name("released")
RELEASED = {
    file.parent.name: json.loads(file.read_text(encoding="utf-8"))
    for file in sorted(FOLDER.glob("*/interface.json"))
}
NAMES = [(release, name) for release in RELEASED for name in RELEASED[release]["names"]]
COMMANDS = [(release, command) for release in RELEASED for command in RELEASED[release]["commands"]]
DATA_CLASSES = [(release, name) for release, name in NAMES if RELEASED[release]["names"][name].get("fields")]

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def broken_calls(old, new):
    """The parameters for which a call that worked would now fail, or mean something else."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    broken = []
    for place, (name, kind, default) in enumerate(old):
        new_place, new_kind, new_default = now.pop(name, (None, None, None))
        widened = new_kind == "POSITIONAL_OR_KEYWORD" and not kind.startswith("VAR")
        moved = kind in POSITIONAL and new_place != place
        if moved or not (new_kind == kind or widened) or default not in (None, new_default):
            broken.append(name)
    return broken + [
        name for name, (_, kind, default) in now.items() if default is None and not kind.startswith("VAR")
    ]


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, *, c=2: 0, []),
        (lambda a=0, b=1, d=3, c=2, **more: 0, []),
        (lambda a, b=1: 0, ["c"]),
        (lambda a, d=3, b=1, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, /, b=1, *, c=2: 0, ["a"]),
        (lambda a, b=5, *, c: 0, ["b", "c"]),
        (lambda a, b=1, *, c=2, d: 0, ["d"]),
    ],
)
def test_a_break_is_told_from_an_addition(changed, broken):
    assert broken_calls(parameters_of(lambda a, b=1, *, c=2: 0), parameters_of(changed)) == broken


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.mark.parametrize(("release", "name"), NAMES)
def test_a_name_keeps_its_parameters_fields_and_members(release, name, today):
    old, new = RELEASED[release]["names"][name], today["names"][name]
    assert new.get("value") == old.get("value")
    # The default of Run.version is the version itself.
    calls = [[each for each in facts.get("parameters", ()) if each[0] != "version"] for facts in (old, new)]
    assert broken_calls(*calls) == []
    if "members" not in old:
        return
    if old["module"]:
        assert getattr(import_module(old["module"]), name) is getattr(paretorisk, name), "pickles name it so"
    assert set(old["bases"]) <= set(new["bases"])
    assert set(old["fields"]) <= set(new["fields"])
    if "tuple" in old["bases"]:
        assert new["fields"] == old["fields"], "users unpack it"
    for member, parameters in old["members"].items():
        if parameters is None:
            assert member in new["fields"] or new["members"][member] is None
        else:
            assert broken_calls(parameters, new["members"][member]) == [], member


@pytest.mark.parametrize(("release", "command"), COMMANDS)
def test_a_command_keeps_its_options_and_arguments(release, command, today):
    old, new = RELEASED[release]["commands"][command], today["commands"][command]
    assert old.keys() <= new.keys()
    assert [name for name in new if new[name]["required"] and not old.get(name, {}).get("required")] == []
    for name, was in old.items():
        now = new[name]
        assert (now["takes"] == "nothing") == (was["takes"] == "nothing"), name
        assert was["required"] or now["default"] == was["default"], name
        assert now["many"] >= was["many"], name
        assert not now["choices"] or set() < set(was["choices"]) <= set(now["choices"]), name


@pytest.mark.parametrize(
    ("address", "meaning"),
    [
        ("", {"run": "", "plan": "", "tab": "2d", "detail": "map", "limits": {}, "comparing": False}),
        ("run=city&plan=3", {"run": "city", "plan": "3"}),
        *((f"view={tab}", {"tab": tab}) for tab in ("3d", "parallel", "table", "weights", "runs")),
        ("x=total_risk&y=cost&sort=-max_risk", {"x": "total_risk", "y": "cost", "sort": "-max_risk"}),
        (
            "cost=1,250.5&max_risk=2e-4&total_risk=7",
            {"limits": {"cost": 1250.5, "max_risk": 2e-4, "total_risk": 7}},
        ),
        ("a=1@city&b=4@old&compare=1", {"pins": {"a": "1@city", "b": "4@old"}, "comparing": True}),
        ("detail=regions", {"detail": "regions"}),
        ("detail=dispatches&shipment=s1", {"detail": "dispatches", "shipment": "s1"}),
        ("hide=city,old&tiles=failed", {"hidden": {"city", "old"}, "tiles_failed": True}),
        *((f"detail={detail}", {"detail": detail}) for detail in ("directions", "checks")),
        ("baseline=1@today&show=change&list=1", {"baseline": "1@today", "show": "change", "listing": True}),
        (
            'close=["High St"]&caps={"centre":2.5}&rise=10%25',
            {"what_ifs": {"close": ("High St",), "caps": {"centre": 2.5}, "rise": "10%"}},
        ),
        ("road=a1&region=centre&around=road:a1", {"road": "a1", "region": "centre", "around": "road:a1"}),
    ],
)
def test_a_dashboard_address_keeps_its_meaning(address, meaning):
    view = View.of(dict(parse_qsl(address)))
    assert {name: getattr(view, name) for name in meaning} == meaning


@pytest.fixture
def old(release):
    return pickle.loads((FOLDER / release / "objects.pickle").read_bytes())


@pytest.mark.parametrize(("release", "name"), DATA_CLASSES)
def test_a_pickled_object_is_whole(name, old, today):
    """It has today's fields too, although unpickling calls no `__init__`."""
    made, facts = old[name], today["names"][name]
    assert type(made) is getattr(paretorisk, name)
    for member in [*facts["fields"], *facts["members"]]:
        assert hasattr(made, member), member
    copy = replace(made) if is_dataclass(made) else made._replace()
    assert copy == made == pickle.loads(pickle.dumps(made))
    assert (repr(copy), str(copy)) == (repr(made), str(made))
    assert list(asdict(made) if is_dataclass(made) else made._asdict()) == facts["fields"]


@pytest.mark.parametrize("release", RELEASED)
def test_pickles_load_in_a_process_that_has_imported_nothing_else(release, old):
    """Also those of classes whose modules have moved."""
    script = "import pickle, sys; print(*pickle.load(sys.stdin.buffer))"
    with (FOLDER / release / "objects.pickle").open("rb") as file:
        loaded = subprocess.check_output([sys.executable, "-c", script], stdin=file, text=True)
    assert loaded.split() == list(old)


@pytest.mark.parametrize("release", RELEASED)
def test_pickled_objects_can_be_worked_with(old, tmp_path):
    scenario, run = old["Scenario"], old["Run"]
    assert paretorisk.check(scenario).ok
    assert paretorisk.verify(scenario, run).ok
    again = paretorisk.sweep(scenario, tolerance=0)
    assert again.front.tolist() == run.front.tolist() == [[20, 36, 36], [35, 18, 30], [50, 24, 24]]
    assert again.scenario.fingerprint == run.scenario.fingerprint
    assert paretorisk.pick(run).plan == old["Choice"].plan
    assert paretorisk.region_risks(scenario, old["Plan"]) == {"centre": 18, "suburbs": 12}
    assert str(old["InputError"]) == str(old["Problem"]) == "links.csv, row 3: no such node"

    paretorisk.save_scenario(scenario, tmp_path / "scenario")
    assert paretorisk.load_scenario(tmp_path / "scenario") == scenario
    paretorisk.save_run(run, tmp_path / "run.json")
    assert paretorisk.load_run(tmp_path / "run.json").plans == run.plans
    for name in ("report.html", "plans.xlsx"):
        paretorisk.export(run, tmp_path / name, scenario=scenario)
        assert (tmp_path / name).stat().st_size
