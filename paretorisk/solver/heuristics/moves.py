"""The annealer's moves: a truck, or a part of a load, goes from one of a shipment's routes to another."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, Records, inner, wide
from paretorisk.paths.network import Exposure

RESIDUE = 1e-9
"""A fraction of a truckload that is rounding, and needs no truck."""


TO_USED = 0.25
"""The share of moves that go to a route in use."""

LAST_TRUCK, FULL_TRUCK, TOP_UP = 0.3, 0.55, 0.7
"""A draw up to each of these moves that much of a load that may be split; a larger one, a random part."""


class Choices(NamedTuple):
    """The routes that each shipment may use, from `first[shipment]` on, and the truckloads on each.

    Attributes:
        shipments, totals, exposure: As in `Model` and `Routes`.
        movable: The shipments that have a choice.
        used, uses: Scratch, laid out like `loads`: the places that have a load; and by shipment, how many.
    """

    shipments: Records
    totals: Floats
    exposure: Exposure
    first: Ints
    route: Ints
    loads: Floats
    movable: Ints
    used: Ints
    uses: Ints


class Move(NamedTuple):
    """Truckloads that go from one place to another, and the trucks that each place gains by it."""

    source: int
    target: int
    portion: float
    at_source: float
    at_target: float


@inner
def next_draw(state: int) -> tuple[int, float]:
    """The next state of Knuth's linear congruential generator, and a number from 0 up to 1."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, ((state >> 33) & 0x7FFFFFFF) / 2147483648.0


@inner
def whole_trucks(loads: float) -> float:
    return float(np.ceil(loads - RESIDUE))


@inner
def list_used(choices: Choices, shipment: int) -> float:
    """Bring `used` up to date for a shipment, and count its trucks."""
    first, count, trucks = choices.first[shipment], 0, 0.0
    for at in range(first, choices.first[shipment + 1]):
        if choices.loads[at] > 0:
            choices.used[first + count] = at
            count, trucks = count + 1, trucks + whole_trucks(choices.loads[at])
    choices.uses[shipment] = count
    return trucks


@inner
def _portion(source: float, target: float, draw: float) -> float:
    """How many truckloads to move, where loads may be split."""
    last, room = source - whole_trucks(source) + 1, whole_trucks(target) - target
    if draw < LAST_TRUCK:
        return min(source, last)
    if draw < FULL_TRUCK:
        return min(source, 1.0)
    most = min(source, room if room > RESIDUE else 1.0)
    return most if draw < TOP_UP else most * ((draw - TOP_UP) / (1 - TOP_UP)) ** 2


@inner
def draw_move(choices: Choices, shipment: int, state: int) -> tuple[int, Move]:
    loads, first, uses = choices.loads, choices.first[shipment], choices.uses[shipment]
    state, draw = next_draw(state)
    source = wide(choices.used[first + int(draw * uses)])
    state, draw = next_draw(state)
    if draw < TO_USED:
        target = wide(choices.used[first + int(draw / TO_USED * uses)])
    else:
        target = first + int((draw - TO_USED) / (1 - TO_USED) * (choices.first[shipment + 1] - first))
    state, draw = next_draw(state)
    portion = _portion(loads[source], loads[target], draw) if choices.shipments[shipment].flexible else 1.0
    if portion > loads[source] - RESIDUE:
        portion = loads[source]
    at_source = whole_trucks(loads[source] - portion) - whole_trucks(loads[source])
    at_target = whole_trucks(loads[target] + portion) - whole_trucks(loads[target])
    return state, Move(source, target, portion, at_source, at_target)
