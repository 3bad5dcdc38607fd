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
from .analysis.baselines import Changes, beating, changes
from .analysis.directions import Itinerary, directions
from .analysis.route_lines import route_nodes
from .api.banning import bans
from .api.routes import pareto_routes
from .api.solving import Solver, solve
from .api.sweeping import sweep
from .audit.scenarios import check
from .audit.verifying import verify
from .dashboards.documents.exporting import export
from .dashboards.documents.notebook import figure
from .dashboards.server.exploring import explore
from .errors import InputError, InputWarning, ParetoRiskError, Problem
from .exports.frames import to_frame
from .geo import build
from .given_routes.assumptions.reassessment import AssumptionRow, Reassessment
from .given_routes.evaluating import evaluate
from .given_routes.reassessing import reassess
from .given_routes.standing import Standing
from .io.graphs import from_networkx, to_networkx
from .io.run_file import load_run, save_run
from .io.scenario_reader import load_scenario
from .io.scenario_writer import save_scenario
from .objectives import OBJECTIVES
from .plan import Dispatch, Plan, Route
from .results import CheckReport, RouteChoice, Verification
from .run import Enforcement, Progress, Run, ScenarioRecord, Weighting
from .scenario import Link, MaterialCost, Risk, Scenario, Shipment, SitePlace

__version__: str
__all__ = [
    "OBJECTIVES",
    "AssumptionRow",
    "Changes",
    "CheckReport",
    "Choice",
    "Comparison",
    "Dispatch",
    "Enforcement",
    "InputError",
    "InputWarning",
    "Itinerary",
    "Link",
    "MaterialCost",
    "ParetoRiskError",
    "Plan",
    "Problem",
    "Progress",
    "Reassessment",
    "Risk",
    "Route",
    "RouteChoice",
    "Run",
    "Scenario",
    "ScenarioRecord",
    "Score",
    "Shipment",
    "SitePlace",
    "Solver",
    "Standing",
    "Verification",
    "Weighting",
    "bans",
    "beating",
    "build",
    "changes",
    "check",
    "compare",
    "directions",
    "evaluate",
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
    "reassess",
    "region_risks",
    "route_nodes",
    "save_run",
    "save_scenario",
    "shortlist",
    "solve",
    "sweep",
    "to_frame",
    "to_networkx",
    "verify",
]
