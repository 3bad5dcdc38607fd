"""A route cut into the steps that a driver needs, each with the turn that begins it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import zip_longest

from paretorisk.analysis.junctions import Junctions
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.road_use import UNNAMED, street_of, total_km
from paretorisk.analysis.route_lines import Leg
from paretorisk.scenario import Scenario
from paretorisk.turning import FORK, RING, SLIGHT, Passage, angle, turn_of

WITHIN_JUNCTION_KM = 0.015
"""Two turns that are closer than this, which is about a truck's length, are one to its driver."""

FLARE_KM = 0.06
"""A shorter piece of unnamed road at a roundabout is part of the road that it continues."""

_RAMP = re.compile(r"(motorway|trunk|primary|secondary|tertiary)_link|\b(ramp|slip|s1630)\b", re.IGNORECASE)

_NAMELESS = UNNAMED, False

_PRONGS = {"left": "slight left", "right": "slight right", "middle": "straight", FORK: ""}


@dataclass
class Manoeuvre:
    """The legs of one step.

    Attributes:
        road: The first leg of the road that it is about, after any roundabout.
        way: How it begins. None at the start, at a roundabout, and where that is not known.
        parts: Of a run of unnamed road that has turns within it.
    """

    legs: list[Leg]
    road: Leg
    turn: str = ""
    prong: str = ""
    way: Passage | None = None
    parts: Sequence["Manoeuvre"] = ()

    @property
    def is_round(self) -> bool:
        """Whether it begins at a roundabout."""
        return self.turn.startswith(("exit", RING))

    @property
    def is_plain(self) -> bool:
        """Whether the road is known simply to go on into it."""
        return self.way is not None and self.way.is_plain


def is_ramp(scenario: Scenario, link: str) -> bool:
    """Whether its class is that of a slip road."""
    return bool(_RAMP.search(scenario.road_classes.get(link, "")))


def _road(scenario: Scenario, leg: Leg) -> tuple[str, bool]:
    return street_of(scenario, leg.link), is_ramp(scenario, leg.link)


def _turning(leg: Leg, way: Passage | None) -> Manoeuvre:
    if way is None:
        return Manoeuvre([leg], leg)
    prong = way.prong
    return Manoeuvre([leg], leg, _PRONGS[prong] if prong else turn_of(way.angle_to(way.on)), prong, way)


def _round(junctions: Junctions, legs: Sequence[Leg], first: int) -> Manoeuvre:
    """From the leg at which a roundabout is met to the one that leaves it."""
    last = next((i for i in range(first, len(legs)) if not junctions.is_ring(legs[i])), None)
    if last is None:
        return Manoeuvre(list(legs[first:]), legs[first], RING)
    number = junctions.exit_taken(legs[first - 1 : last + 1]) if first else None
    return Manoeuvre(list(legs[first : last + 1]), legs[last], f"exit {number}" if number else RING)


def _next_move(scenario: Scenario, arriving: Leg, leg: Leg) -> Manoeuvre | None:
    """The move that a leg begins, unless it is part of a roundabout. None if the road just goes on."""
    junctions = kept_with(scenario, Junctions)
    way = junctions.through(arriving, leg)
    # A route may leave a roundabout at the very node where it enters, or cross it there.
    if way is not None and any(arm.kind == RING for arm in way.others):
        number = junctions.exit_taken([arriving, leg])
        return Manoeuvre([leg], leg, f"exit {number}") if number else _turning(leg, way)
    goes_on = _road(scenario, leg) == _road(scenario, arriving) and (way is None or way.is_plain)
    return None if goes_on else _turning(leg, way)


def _next_moves(scenario: Scenario) -> Callable[[Leg, Leg], Manoeuvre | None]:
    """The routes of a front share most of their junctions."""
    return cache(partial(_next_move, scenario))


def _moves(scenario: Scenario, legs: Sequence[Leg]) -> list[Manoeuvre]:
    junctions, next_move = kept_with(scenario, Junctions), kept_with(scenario, _next_moves)
    moves, place = list[Manoeuvre](), 0
    while place < len(legs):
        leg = legs[place]
        if junctions.is_ring(leg):
            moves.append(_round(junctions, legs, place))
            place += len(moves[-1].legs)
            continue
        if move := next_move(legs[place - 1], leg) if place else Manoeuvre([leg], leg):
            moves.append(replace(move, legs=[leg]))
        else:
            moves[-1].legs.append(leg)
        place += 1
    return moves


def _as_one(first: Manoeuvre, second: Manoeuvre) -> Manoeuvre | None:
    """The two as a single turn, unless that would hide a choice between roads."""
    if first.way is None or second.way is None or first.prong or second.prong:
        return None
    one, other = first.way.angle_to(first.way.on), second.way.angle_to(second.way.on)
    if one * other < 0 and min(abs(one), abs(other)) > SLIGHT:
        return None
    whole = angle(first.way.back.bearing + 180, second.way.on.bearing)
    return replace(second, legs=first.legs + second.legs, turn=turn_of(whole), way=None)


def _merged(scenario: Scenario, first: Manoeuvre, second: Manoeuvre) -> Manoeuvre | None:
    """Two moves as one, if the first is a few metres within a junction, or ends in a roundabout's flare."""
    km = total_km(scenario.lengths.get(leg.link) for leg in first.legs[first.legs.index(first.road) :])
    if km is None:
        return None
    if first.is_round and km < FLARE_KM and _road(scenario, first.road) == _NAMELESS and second.is_plain:
        return replace(first, legs=first.legs + second.legs, road=second.road)
    return _as_one(first, second) if km < WITHIN_JUNCTION_KM else None


def _is_way_in(scenario: Scenario, move: Manoeuvre, after: Manoeuvre) -> bool:
    """Whether a move is only the flare by which its road enters a roundabout."""
    km = total_km(scenario.lengths.get(leg.link) for leg in move.legs)
    is_flare = km is not None and km < FLARE_KM and _road(scenario, move.road) == _NAMELESS
    return is_flare and move.is_plain and after.is_round


def _without_crossings(scenario: Scenario, moves: Sequence[Manoeuvre]) -> list[Manoeuvre]:
    """What lies within a junction, as between two carriageways, is no step of its own."""
    kept = [moves[0]]
    for move, after in zip_longest(moves[1:], moves[2:]):
        if after and _is_way_in(scenario, move, after):
            kept[-1] = replace(kept[-1], legs=kept[-1].legs + move.legs)
        elif both := _merged(scenario, kept[-1], move):
            kept[-1] = both
        else:
            kept.append(move)
    return kept


def _with_unnamed_joined(scenario: Scenario, moves: Iterable[Manoeuvre]) -> list[Manoeuvre]:
    """A roundabout still begins a step of its own."""
    joined: list[Manoeuvre] = []
    for move in moves:
        is_run = bool(joined) and _road(scenario, move.road) == _road(scenario, joined[-1].road) == _NAMELESS
        if is_run and not move.is_round:
            last = joined[-1]
            joined[-1] = replace(last, legs=last.legs + move.legs, parts=(*(last.parts or [last]), move))
        else:
            joined.append(move)
    return joined


def moves_of(scenario: Scenario, legs: Sequence[Leg]) -> list[Manoeuvre]:
    """A step begins with each street, ramp and roundabout, and wherever the way on is not plain."""
    moves = _moves(scenario, legs)
    if not (moves and scenario.link_names):
        return moves
    return _with_unnamed_joined(scenario, _without_crossings(scenario, moves))
