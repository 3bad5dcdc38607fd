"""What a program may rely on, as plain data, and one object of each public data class.

Each folder beside this file was written by the release that it is named for. Never write one again; to record
a later release, run this file with that release installed and a new folder as its argument.
"""

import dataclasses
import inspect
import json
import pickle
import sys
from functools import cached_property
from pathlib import Path

import paretorisk
from paretorisk import Link, MaterialCost, Risk, Scenario, Shipment
from paretorisk.cli import _app


def is_data(value):
    return inspect.isclass(value) and (dataclasses.is_dataclass(value) or issubclass(value, tuple))


def parameters_of(function):
    """Each as its name, its kind and the text of its default, which is None if it must be given."""
    return [
        [name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def _members_of(kind):
    """The parameters of each public method and operator; None for a property or a constant."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("paretorisk")]
    found = {name: member for base in reversed(own) for name, member in vars(base).items()}
    operators = ("__bool__", "__len__", "__iter__", "__getitem__", "__contains__", "__enter__", "__call__")
    return {
        name: None
        if isinstance(member, property | cached_property) or not inspect.isroutine(getattr(kind, name))
        else parameters_of(getattr(kind, name))
        for name, member in found.items()
        if (name in operators or not name.startswith("_")) and name not in _fields_of(kind)
    }


def _fields_of(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return list(getattr(kind, "_fields", ()))


def describe_name(value):
    if not callable(value):
        return {"value": repr(value)}
    if not inspect.isclass(value):
        return {"parameters": parameters_of(value)}
    raised = issubclass(value, BaseException)
    return {
        "parameters": parameters_of(value) if not raised or "__init__" in vars(value) else [],
        "bases": [base.__name__ for base in value.__mro__[1:-1]],
        "members": _members_of(value),
        "fields": _fields_of(value),
        # A pickle names its class by module.
        "module": value.__module__ if raised or is_data(value) else None,
    }


def describe_command(command):
    """Its options by each spelling, and its arguments by position."""
    described = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        info = each.to_info_dict()
        facts = {
            "required": each.required,
            "takes": "nothing" if info.get("is_flag") else each.type.name,
            "many": each.multiple or each.nargs < 0,
            "default": repr(info["default"]),
            "choices": list(info["type"].get("choices", ())),
        }
        names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
        described |= dict.fromkeys([*names, *each.secondary_opts], facts)
    return described


def interface():
    return {
        "names": {name: describe_name(getattr(paretorisk, name)) for name in paretorisk.__all__},
        "commands": {name: describe_command(each) for name, each in {"": _app, **_app.commands}.items()},
    }


def samples():
    """By the name of its class, an object that the library itself made where it makes any."""
    scenario = Scenario(
        links=[Link("town", "depot", "plant", 10), Link("ring", "depot", "plant", 30, 0, True)],
        risks=[Risk("town", "centre", load_risk=0.9), Risk("ring", "suburbs", load_risk=0.6)],
        shipments=[Shipment("weekly", "depot", "plant", amount=40, capacity=20, material="fuel")],
        material_costs=[MaterialCost("ring", "fuel", 25)],
        loading="equal",
        coordinates={"depot": (0.0, 0.0), "plant": (4.0, 3.0)},
        populations={"centre": 900.0, "suburbs": 600.0},
    )
    reports = []
    run = paretorisk.sweep(scenario, tolerance=0, on_progress=reports.append)
    weighted = paretorisk.sweep(scenario, strategy="weighted", grid=2)
    comparison = paretorisk.compare([run, weighted])
    dispatch, problem = run.plans[0].dispatches[0], paretorisk.Problem("no such node", "links.csv", 3)
    made = [
        *(scenario, scenario.links[1], scenario.risks[0], scenario.shipments[0], scenario.material_costs[0]),
        *(run, run.scenario, run.plans[1], dispatch, dispatch.route, weighted.weightings[0], reports[-1]),
        *(paretorisk.check(scenario), paretorisk.verify(scenario, run), paretorisk.pick(run)),
        *(comparison, comparison.scores[0], paretorisk.pareto_routes(scenario, shipment="weekly")[0]),
        *(problem, paretorisk.InputError(problem), paretorisk.changes(scenario, *run.plans[:2])),
        paretorisk.directions(scenario, run.plans[0])[0],
        paretorisk.reassess(run, weighted, plans=[1], scenario=scenario)[0],
    ]
    return {type(each).__name__: each for each in made}


def _lines(described):
    """JSON with one name or command a line."""
    parts = [
        f'"{part}": {{\n' + ",\n".join(f'"{name}": {json.dumps(each)}' for name, each in entries.items())
        for part, entries in described.items()
    ]
    return "{" + "\n},\n".join(parts) + "\n}}\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (folder / "interface.json").write_text(_lines(interface()), encoding="utf-8")
    (folder / "objects.pickle").write_bytes(pickle.dumps(samples()))
