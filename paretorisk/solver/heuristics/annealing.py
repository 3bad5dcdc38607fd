"""Simulated annealing over given routes.

The energy is the score, plus fines for going over limits and caps. A move is judged with a high norm of the
regions' risks in place of their maximum, so that relief for a runner-up counts too. The norm weighs each
region by its dual: with equal weights, its minimum lies a percent or so from the true one.
"""

from typing import NamedTuple

import numpy as np

from paretorisk.front.goal import Triple
from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.paths.arrays import Floats, inner, kernel, unsigned, wide
from paretorisk.paths.network import LOAD_COST, LOAD_RISK, TRUCK_COST, TRUCK_RISK, Exposure
from paretorisk.solver.heuristics.moves import RESIDUE, Choices, draw_move, list_used, next_draw, whole_trucks

CRUMB = 1e-6
"""A last truck that carries less than `RESIDUE` is given this much more, so that it is counted."""

FAINT, GLARING = 10.0, 1e100
"""A region's term in the norm is left out below about exp(-FAINT), and is never above GLARING."""

COOLING = 0.01
"""The last heat, over the first."""

RAREST = 5.0
"""A loss of more times the heat would hardly ever be accepted."""


class Scoring(NamedTuple):
    """The terms of the energy. The first four go by objective.

    Attributes:
        emphasis: By region, its weight in the norm; at least 1.
        per_cap: By region, one over its cap, or zero where it has none. Empty if none has one.
    """

    weights: Triple
    per_corner: Triple
    limits: Triple
    fines: Triple
    emphasis: Floats
    per_cap: Floats


class Schedule(NamedTuple):
    """One run.

    Attributes:
        cap_fine: The first fine for going over a cap by as much again.
        bluntest, sharpest: The norm is 2 ** squarings, which rise evenly from the one to the other.
    """

    heat: float
    cap_fine: float
    bluntest: int
    sharpest: int
    steps: int
    seed: int


@inner
def _energy(scoring: Scoring, cost: float, worst: float, total: float) -> tuple[float, float]:
    """The score, and the fine for going over limits."""
    weights, per_corner, limits, fines = scoring.weights, scoring.per_corner, scoring.limits, scoring.fines
    ratio = max(per_corner[COST] * cost, max(per_corner[MAX_RISK] * worst, per_corner[TOTAL_RISK] * total))
    score = ratio + weights[COST] * cost + weights[MAX_RISK] * worst + weights[TOTAL_RISK] * total
    fine = fines[COST] * max(0.0, cost - limits[COST])
    fine += fines[MAX_RISK] * max(0.0, worst - limits[MAX_RISK])
    fine += fines[TOTAL_RISK] * max(0.0, total - limits[TOTAL_RISK])
    return score, fine


@inner
def _faint(squarings: int) -> float:
    return 1 - FAINT / (1 << squarings)


@inner
def _power(share: float, squarings: int) -> float:
    """The term in the norm of a region with this share of the worst one's risk."""
    if share < _faint(squarings):
        return 0.0
    for _ in range(squarings):
        share *= share
    return min(share, GLARING)


@inner
def _over_cap(per_cap: Floats, region: int, risk: float) -> float:
    return max(0.0, risk * per_cap[region] - 1) if len(per_cap) else 0.0


@inner
def _survey(scoring: Scoring, squarings: int, risk: Floats) -> tuple[float, float, float]:
    """The worst region's risk, the sum of the norm's terms, and the sum of the shares over caps."""
    worst = powers = over = 0.0
    for region in range(unsigned(len(risk))):
        worst = risk[region] if risk[region] > worst else worst
    faint = _faint(squarings) * worst
    for region in range(unsigned(len(risk))):
        if risk[region] > faint:
            powers += scoring.emphasis[region] * _power(risk[region] / worst, squarings)
    for region in range(len(scoring.per_cap)):
        over += _over_cap(scoring.per_cap, region, risk[region])
    return worst, powers, over


@inner
def _spread(exposure: Exposure, route: int, trucks: float, amount: float, risk: Floats) -> None:
    for cell in range(unsigned(exposure.first[route]), unsigned(exposure.first[route + 1])):
        risk[unsigned(exposure.region[cell])] += trucks * exposure.truck[cell] + amount * exposure.load[cell]


@inner
def _sums(totals: Floats, route: int, trucks: float, amount: float) -> tuple[float, float]:
    """The cost and the total risk."""
    cost = trucks * totals[route, TRUCK_COST] + amount * totals[route, LOAD_COST]
    return cost, trucks * totals[route, TRUCK_RISK] + amount * totals[route, LOAD_RISK]


@inner
def _begin(choices: Choices, fleets: Floats, risk: Floats) -> tuple[float, float]:
    """Fill in the trucks by shipment and the risk by region. Returns the cost and the total risk."""
    cost = total = 0.0
    for shipment in range(len(fleets)):
        own, first, loads = choices.shipments[shipment], choices.first[shipment], choices.loads
        if list_used(choices, shipment) < own.fewest:
            fullest = choices.used[first]
            for at in choices.used[first : first + choices.uses[shipment]]:
                if loads[at] - whole_trucks(loads[at]) > loads[fullest] - whole_trucks(loads[fullest]):
                    fullest = at
            loads[fullest] += CRUMB
        for at in choices.used[first : first + choices.uses[shipment]]:
            route, trucks, amount = wide(choices.route[at]), whole_trucks(loads[at]), loads[at] * own.unit
            more_cost, more_total = _sums(choices.totals, route, trucks, amount)
            cost, total = cost + more_cost, total + more_total
            fleets[shipment] += trucks
            _spread(choices.exposure, route, trucks, amount, risk)
    return cost, total


@inner
def _feel(
    scoring: Scoring,
    squarings: int,
    exposure: Exposure,
    route: int,
    risk: Floats,
    change: Floats,
    worst: float,
) -> tuple[float, float]:
    """Clear `change` in a route's regions. Returns what it would add to the two sums of `_survey`."""
    powers, over, per_worst = 0.0, 0.0, 1 / worst if worst > 0 else 0.0
    for cell in range(unsigned(exposure.first[route]), unsigned(exposure.first[route + 1])):
        region = unsigned(exposure.region[cell])
        before, after, change[region] = risk[region], risk[region] + change[region], 0.0
        rise = _power(after * per_worst, squarings) - _power(before * per_worst, squarings)
        powers += scoring.emphasis[region] * rise
        over += _over_cap(scoring.per_cap, region, after) - _over_cap(scoring.per_cap, region, before)
    return powers, over


@kernel
def anneal(
    choices: Choices, scoring: Scoring, schedule: Schedule, scratch: Floats, fleets: Floats, best: Floats
) -> None:
    """Leave in `best` the best loads that meet the limits and caps; failing those, the last.

    `scratch` is two rows of zeros by region, and `fleets` zeros by shipment.
    """
    exposure, loads, risk, change = choices.exposure, choices.loads, scratch[0], scratch[1]
    (heat, cap_fine, squarings, sharpest, steps, state), cooling = schedule, COOLING ** (1 / schedule.steps)
    cost, total = _begin(choices, fleets, risk)
    record, moved, energy, worst, powers, over = np.inf, True, 0.0, 0.0, 0.0, 0.0
    stage = steps // (sharpest - squarings + 1) + 1
    next_stage = stage
    for step in range(steps):
        if step == next_stage:
            squarings, next_stage, moved = squarings + 1, next_stage + stage, True
        if moved:
            worst, powers, over = _survey(scoring, squarings, risk)
            score, fine = _energy(scoring, cost, worst, total)
            energy, moved = score + fine, False
            if fine == 0 and over == 0 and score < record:
                record = score
                for at in range(unsigned(len(loads))):
                    best[at] = loads[at]
        heat *= cooling
        if over > 0:
            # A whole truck may have to leave for a hair over a cap, so the fine rises until one does.
            cap_fine /= cooling

        state, draw = next_draw(state)
        shipment = wide(choices.movable[int(draw * len(choices.movable))])
        state, move = draw_move(choices, shipment, state)
        too_many = fleets[shipment] + move.at_source + move.at_target > choices.shipments[shipment].most
        if move.source == move.target or move.portion <= RESIDUE or too_many:
            continue
        old, new = wide(choices.route[move.source]), wide(choices.route[move.target])
        amount = move.portion * choices.shipments[shipment].unit
        cost_off, total_off = _sums(choices.totals, old, move.at_source, -amount)
        cost_on, total_on = _sums(choices.totals, new, move.at_target, amount)
        new_cost, new_total = cost + cost_off + cost_on, total + total_off + total_on
        # No region is relieved of more than all of them are, which rules out most moves at once.
        score, fine = _energy(scoring, new_cost, worst + total_off, new_total)
        if score + fine >= energy + cap_fine * over + RAREST * heat:
            continue

        _spread(exposure, old, move.at_source, -amount, change)
        _spread(exposure, new, move.at_target, amount, change)
        powers_on, over_on = _feel(scoring, squarings, exposure, new, risk, change, worst)
        powers_off, over_off = _feel(scoring, squarings, exposure, old, risk, change, worst)
        growth = max(powers + powers_on + powers_off, 1e-12) / max(powers, 1.0)
        score, fine = _energy(scoring, new_cost, worst * growth ** (1 / (1 << squarings)), new_total)
        state, draw = next_draw(state)
        loss = score + fine - energy + cap_fine * (over_on + over_off)
        if loss >= RAREST * heat or (loss > 0 and draw >= np.exp(-loss / heat)):
            continue

        _spread(exposure, old, move.at_source, -amount, risk)
        _spread(exposure, new, move.at_target, amount, risk)
        loads[move.source] -= move.portion
        loads[move.target] += move.portion
        cost, total, fleets[shipment], moved = new_cost, new_total, list_used(choices, shipment), True
    if record == np.inf:
        for at in range(len(loads)):
            best[at] = loads[at]
