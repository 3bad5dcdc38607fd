"""The main rival: the arc model of Touati-Moungla, Belotti, Jost and Liberti, handed to HiGHS.

Each shipment has a whole number of trucks on each arc and, with split loading, an amount that they must
hold. It is set up as a competent user would: at least the fewest trucks leave each origin, arcs into an
origin or out of a destination are shut, and objectives are scaled to about 100. HiGHS has one thread, as
paretorisk does. It is given no starting solution, since that makes it slower.

With equal loading the model is exact. With split loading it has an easier task than paretorisk: load may
change trucks at a junction, so a solution may not be drivable, and fleets are capped, so its bound holds
only for plans within that cap.
"""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from benchmarks.arcs import Arcs, Floats, arcs_by_material, objectives_of
from paretorisk.objectives import OBJECTIVES
from paretorisk.scenario import Scenario, Shipment

SIZE = 100.0
"""What objectives are scaled to. HiGHS's tolerances are absolute, and real risks are tiny."""

FLEET_CAP = 3
"""Times the fewest trucks, where a shipment has no limit. HiGHS is much slower with unbounded integers."""

TIE_BREAK = 1e-4
"""The weight on every objective in a corner's solve. It lifts the bound a trifle, in the rival's favour."""


@dataclass(frozen=True)
class Answer:
    """The best solution's objectives and value (None and infinite without one), and the proved bound.

    A solve that was `capped` by its time limit counts as that limit in `seconds`, however far it overran.
    """

    values: Floats | None
    value: float
    bound: float
    seconds: float
    capped: bool


@dataclass(frozen=True)
class _Block:
    """One shipment's columns: trucks by arc, the fleet and, with split loading, truckloads by arc."""

    rows: Any
    row_lower: Floats
    row_upper: Floats
    effects: Any
    lower: Floats
    upper: Floats
    whole: Floats
    cheapest: Floats


def _block(arcs: Arcs, shipment: Shipment, equal: bool) -> _Block:
    nodes, n = len(arcs.node_index), len(arcs.tails)
    origin, destination = arcs.node_index[shipment.origin], arcs.node_index[shipment.destination]
    ends = np.concatenate([arcs.tails, arcs.heads])
    outflow = sparse.csr_array((np.repeat([1.0, -1.0], n), (ends, np.tile(np.arange(n), 2))), (nodes, n))
    supply = np.zeros(nodes)
    supply[[origin, destination]] = 1, -1
    fleet_column = sparse.csr_array(-supply[:, None])
    fewest = shipment.min_trucks
    most = fewest if equal else shipment.max_trucks or FLEET_CAP * fewest
    useless = (arcs.heads == origin) | (arcs.tails == destination)
    one_truck, cheapest = arcs.per_equal_truck(shipment), np.zeros(n)
    cheapest[arcs.shortest(shipment, one_truck[[0]].toarray()[0])] = 1
    no_effect = sparse.csr_array((one_truck.shape[0], 1))
    trucks = _Block(
        rows=sparse.hstack([outflow, fleet_column]),
        row_lower=np.zeros(nodes),
        row_upper=np.zeros(nodes),
        effects=sparse.hstack([one_truck, no_effect]),
        lower=np.append(np.zeros(n), fewest),
        upper=np.append(np.where(useless, 0, most), most),
        whole=np.ones(n + 1),
        cheapest=np.append(cheapest, 1) * fewest,
    )
    if equal:
        return trucks
    loads, each = min(shipment.amount / shipment.capacity, fewest), sparse.eye_array(n)
    return _Block(
        rows=sparse.block_array([[outflow, fleet_column, None], [None, None, outflow], [-each, None, each]]),
        row_lower=np.concatenate([trucks.row_lower, supply * loads, np.full(n, -math.inf)]),
        row_upper=np.concatenate([trucks.row_upper, supply * loads, np.zeros(n)]),
        effects=sparse.hstack([arcs.per_truck, no_effect, arcs.per_load * shipment.capacity]),
        lower=np.append(trucks.lower, np.zeros(n)),
        upper=np.append(trucks.upper, np.where(useless, 0, loads)),
        whole=np.append(trucks.whole, np.zeros(n)),
        cheapest=np.append(trucks.cheapest, cheapest * loads),
    )


class ArcModel:
    """One scenario's model, built once. After the shipments' columns come the three objectives, scaled."""

    def __init__(self, scenario: Scenario) -> None:
        arcs = arcs_by_material(scenario)
        blocks = [_block(arcs[s.material], s, scenario.loading == "equal") for s in scenario.shipments]

        def joined(part: str, *more: Any) -> Floats:
            return np.concatenate([*(getattr(block, part) for block in blocks), *more])

        self._effects = sparse.hstack([block.effects for block in blocks], format="csr")
        self.cheapest = objectives_of(self._effects @ joined("cheapest"))
        self._unit = np.where(self.cheapest > 0, self.cheapest, 1) / SIZE
        regions = self._effects.shape[0] - 1
        defines = np.array([0, *[1] * regions, 2])
        definitions = sparse.vstack([self._effects, sparse.csr_array(self._effects[1:].sum(axis=0)[None])])
        self._cost, self._total_risk = definitions.tocsr()[[0, -1]].toarray()
        matrix = sparse.block_array(
            [
                [sparse.block_diag([block.rows for block in blocks]), None],
                [
                    sparse.diags_array(1 / self._unit[defines]) @ definitions,
                    sparse.csr_array(-np.eye(3)[defines]),
                ],
            ],
            format="csc",
        )
        matrix.eliminate_zeros()
        lp = self._lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        lp.row_lower_ = joined("row_lower", np.full(len(defines), -math.inf))
        lp.row_upper_ = joined("row_upper", np.zeros(len(defines)))
        lp.col_lower_, lp.col_upper_ = joined("lower", np.zeros(3)), joined("upper", np.full(3, math.inf))
        lp.col_cost_ = np.zeros(lp.num_col_)
        lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in joined("whole", np.zeros(3))]
        self._objectives = np.arange(lp.num_col_ - 3, lp.num_col_, dtype=np.int32)

    def _highs(self, gap: float, time_limit: float) -> highspy.Highs:
        """A new object each time, since HiGHS counts all of an object's solves against its time limit."""
        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": gap, "time_limit": float(time_limit)}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.passModel(self._lp)
        return highs

    def _run(self, highs: highspy.Highs, unit: float, started: float, time_limit: float) -> Answer:
        highs.run()
        status, info, ends = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        capped = status == ends.kTimeLimit
        seconds = time_limit if capped else time.perf_counter() - started
        if status == ends.kInfeasible:
            return Answer(None, math.inf, math.inf, seconds, capped)
        if status not in (ends.kOptimal, ends.kTimeLimit, ends.kInterrupt):
            raise RuntimeError(f"HiGHS ended with {highs.modelStatusToString(status)}")
        values = None
        if math.isfinite(info.objective_function_value) and highs.getSolution().value_valid:
            flows = np.array(highs.getSolution().col_value)[: self._effects.shape[1]]
            values = objectives_of(self._effects @ flows)
        value = math.inf if values is None else info.objective_function_value * unit
        return Answer(values, value, max(0.0, info.mip_dual_bound) * unit, seconds, capped)

    def solve(
        self,
        raw_weights: Mapping[str, float],
        *,
        limits: Mapping[str, float] | None = None,
        gap: float = 0.005,
        time_limit: float = math.inf,
    ) -> Answer:
        """Minimise a weighted sum of the objectives under upper limits on them."""
        started, highs = time.perf_counter(), self._highs(gap, time_limit)
        weights = np.array([raw_weights.get(name, 0.0) for name in OBJECTIVES])
        highest = np.array([(limits or {}).get(name, math.inf) for name in OBJECTIVES])
        unit = float(weights @ self._unit)
        # Cost and total risk go straight into the objective, so that presolve drops their rows if unlimited.
        costs = np.append(
            weights[0] * self._cost + weights[2] * self._total_risk, [0, weights[1] * self._unit[1], 0]
        )
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / unit)
        highs.changeColsBounds(3, self._objectives, np.zeros(3), highest / self._unit)
        return self._run(highs, unit, started, time_limit)

    def least_multiple(
        self, corner: Floats, *, settled: Callable[[float, float], bool], gap: float, time_limit: float
    ) -> Answer:
        """The least s with each objective at most s times `corner`. Stops once `settled(value, bound)`."""
        started, highs = time.perf_counter(), self._highs(gap, time_limit)
        multiple = self._lp.num_col_
        highs.addCol(1.0, 0.0, math.inf, 0, np.empty(0, np.int32), np.empty(0))
        highs.changeColsCost(3, self._objectives, np.full(3, TIE_BREAK))
        for k in np.flatnonzero(np.isfinite(corner)):
            columns = np.array([self._objectives[k], multiple], dtype=np.int32)
            highs.addRow(-math.inf, 0.0, 2, columns, np.array([1.0, -corner[k] / self._unit[k] / SIZE]))

        def stop_if_settled(event: Any) -> None:
            if settled(event.data_out.mip_primal_bound / SIZE, event.data_out.mip_dual_bound / SIZE):
                event.interrupt()

        highs.cbMipInterrupt.subscribe(stop_if_settled)
        return self._run(highs, 1 / SIZE, started, time_limit)


def solve_weighting(
    scenario: Scenario, raw_weights: Mapping[str, float], *, gap: float = 0.005, time_limit: float = math.inf
) -> Answer:
    """Build the model and solve it for one weighting. `seconds` leaves out the building."""
    return ArcModel(scenario).solve(raw_weights, gap=gap, time_limit=time_limit)
