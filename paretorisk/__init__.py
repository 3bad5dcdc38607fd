"""The trade-off between cost, the worst region's risk and total risk in routing hazardous materials.

The names exported here are the public interface; submodules are internal. Each is imported on first use,
so that importing the package loads no heavy library.
"""

from importlib import import_module
from typing import Any

from paretorisk.version import VERSION as __version__

_HOMES = {
    "errors": ["InputError", "InputWarning", "ParetoRiskError", "Problem"],
    "objectives": ["OBJECTIVES"],
    "scenario": ["Link", "MaterialCost", "Risk", "Scenario", "Shipment"],
    "plan": ["Dispatch", "Plan", "Route"],
    "run": ["Progress", "Run"],
    "io.scenario_reader": ["load_scenario"],
    "io.scenario_writer": ["save_scenario"],
    "io.run_file": ["load_run", "save_run"],
    "io.exports": ["export"],
    "checking": ["check"],
    "verification": ["verify"],
    "graphs": ["from_networkx", "to_networkx"],
    "solving": ["Solver", "solve"],
    "sweeping": ["sweep"],
    "trips": ["pareto_routes"],
    "geo": ["build"],
    "analysis": [
        "compare",
        "gini",
        "hypervolume",
        "igd_plus",
        "knees",
        "merge",
        "pick",
        "region_risks",
        "shortlist",
    ],
    "dashboards": ["explore", "figure"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)
