from .analysis import (
    Choice,
    Comparison,
    Score,
    compare,
    gini,
    hypervolume,
    igd_plus,
    knees,
    merge,
    pick,
    region_risks,
    shortlist,
)
from .checking import CheckReport, check
from .dashboards import explore, figure
from .errors import InputError, InputWarning, ParetoRiskError, Problem
from .geo import build
from .graphs import from_networkx, to_networkx
from .io.exports import export
from .io.run_file import load_run, save_run
from .io.scenario_reader import load_scenario
from .io.scenario_writer import save_scenario
from .objectives import OBJECTIVES
from .plan import Dispatch, Plan, Route
from .run import Progress, Run, ScenarioRecord, Weighting
from .scenario import Link, MaterialCost, Risk, Scenario, Shipment
from .solving import Solver, solve
from .sweeping import sweep
from .trips import RouteChoice, pareto_routes
from .verification import Verification, verify

__version__: str
__all__ = [
    "OBJECTIVES",
    "CheckReport",
    "Choice",
    "Comparison",
    "Dispatch",
    "InputError",
    "InputWarning",
    "Link",
    "MaterialCost",
    "ParetoRiskError",
    "Plan",
    "Problem",
    "Progress",
    "Risk",
    "Route",
    "RouteChoice",
    "Run",
    "Scenario",
    "ScenarioRecord",
    "Score",
    "Shipment",
    "Solver",
    "Verification",
    "Weighting",
    "build",
    "check",
    "compare",
    "explore",
    "export",
    "figure",
    "from_networkx",
    "gini",
    "hypervolume",
    "igd_plus",
    "knees",
    "load_run",
    "load_scenario",
    "merge",
    "pareto_routes",
    "pick",
    "region_risks",
    "save_run",
    "save_scenario",
    "shortlist",
    "solve",
    "sweep",
    "to_networkx",
    "verify",
]
