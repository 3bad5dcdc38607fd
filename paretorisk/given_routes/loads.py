"""The trucks and amounts on a shipment's routes, where the user left them out or rounded them."""

import math
from collections import Counter
from collections.abc import Sequence

from paretorisk.audit.plans import ROUNDING, agree, shown
from paretorisk.errors import InputError
from paretorisk.given_routes.given import GivenRoute
from paretorisk.plan import Dispatch, Route
from paretorisk.scenario import Shipment
from paretorisk.wording import count

TYPED_ROUNDING = 0.005
"""Amounts that miss by no more than this share were rounded, as in three times 33.3 of 100."""


def _apportioned(trucks: int, weights: Sequence[int]) -> list[int]:
    """At least one truck each, and the rest by the method of Sainte-Laguë."""
    total = sum(weights)
    shares = [max(1, weight * (trucks - len(weights)) // total) for weight in weights]
    for _ in range(trucks - sum(shares)):
        shares[max(range(len(shares)), key=lambda i: weights[i] / (2 * shares[i] + 1))] += 1
    return shares


def _trucks(
    shipment: Shipment, routes: Sequence[GivenRoute], repeats: Sequence[int], equal: bool
) -> list[int]:
    """Each route's trucks: as given, or the fewest for its amount, or a share of what is left."""
    load = shipment.amount / shipment.min_trucks if equal else shipment.capacity
    trucks, left = [], shipment.amount
    for route in routes:
        if route.trucks or not route.amount:
            trucks.append(route.trucks or 0)
        elif equal:
            trucks.append(max(1, round(route.amount / load)))
        else:
            trucks.append(shipment._replace(amount=route.amount).min_trucks)
        left -= route.amount or trucks[-1] * load
    if blank := [i for i, number in enumerate(trucks) if not number]:
        needed = max(len(blank), math.ceil(left / load - ROUNDING * shipment.min_trucks))
        for i, share in zip(blank, _apportioned(needed, [repeats[i] for i in blank]), strict=True):
            trucks[i] = share
    return trucks


def _equal_amounts(shipment: Shipment, routes: Sequence[GivenRoute], trucks: Sequence[int]) -> list[float]:
    load, amounts = shipment.amount / shipment.min_trucks, []
    if sum(trucks) != shipment.min_trucks:
        raise InputError(
            f"its routes take {count(sum(trucks), 'truck')}, but equal loading needs exactly "
            f"{shipment.min_trucks}"
        )
    for route, number in zip(routes, trucks, strict=True):
        due = number * load
        if route.amount and not math.isclose(route.amount, due, rel_tol=TYPED_ROUNDING):
            raise InputError(
                f"equal loading puts {shown(due)} on {count(number, 'truck')}, not {shown(route.amount)}"
            )
        amounts.append(route.amount if route.amount and agree(route.amount, due) else due)
    return amounts


def _split_amounts(shipment: Shipment, routes: Sequence[GivenRoute], trucks: Sequence[int]) -> list[float]:
    stated = sum(route.amount or 0.0 for route in routes)
    unloaded = sum(number for route, number in zip(routes, trucks, strict=True) if not route.amount)
    if unloaded and stated >= shipment.amount:
        raise InputError(
            f"its other routes carry all of its {shown(shipment.amount)}, so one carries nothing"
        )
    if not (unloaded or math.isclose(stated, shipment.amount, rel_tol=TYPED_ROUNDING)):
        raise InputError(f"its amount is {shown(shipment.amount)}, but its routes carry {shown(stated)}")
    if sum(trucks) < shipment.min_trucks:
        fleet = f"{count(shipment.min_trucks, 'truck')} of {shown(shipment.capacity)}"
        raise InputError(f"its amount of {shown(shipment.amount)} needs {fleet}, not {sum(trucks)}")
    amounts = [
        route.amount or (shipment.amount - stated) * number / unloaded
        for route, number in zip(routes, trucks, strict=True)
    ]
    holds = [number * shipment.capacity for number in trucks]
    for amount, hold, number in zip(amounts, holds, trucks, strict=True):
        if amount > hold * (1 + TYPED_ROUNDING):
            fleet = f"{count(number, 'truck')} of {shown(shipment.capacity)}"
            raise InputError(f"{shown(amount)} on one route is over the capacity of {fleet}")
    amounts = [hold if a > hold * (1 + ROUNDING) else a for a, hold in zip(amounts, holds, strict=True)]
    if agree(total := sum(amounts), shipment.amount):
        return amounts
    if total > shipment.amount:
        return [amount * shipment.amount / total for amount in amounts]
    filled = (shipment.amount - total) / (sum(holds) - total)
    return [amount + filled * (hold - amount) for amount, hold in zip(amounts, holds, strict=True)]


def loaded(shipment: Shipment, given: Sequence[GivenRoute], equal: bool) -> tuple[list[Dispatch], list[str]]:
    """A shipment's dispatches, one for each distinct route, and what had to be assumed.

    Raises:
        InputError: If the figures cannot deliver the shipment.
    """
    # A route that was recorded twice, with no figures, counts twice in the sharing.
    blank = Counter(route.links for route in given if not (route.trucks or route.amount))
    firsts = {
        route.links if not (route.trucks or route.amount) else i: route for i, route in enumerate(given)
    }
    routes = list(firsts.values())
    trucks = _trucks(shipment, routes, [blank[route.links] for route in routes], equal)
    amounts = (_equal_amounts if equal else _split_amounts)(shipment, routes, trucks)
    if shipment.max_trucks is not None and sum(trucks) > shipment.max_trucks:
        raise InputError(
            f"its routes take {count(sum(trucks), 'truck')}, but max_trucks is {shipment.max_trucks}"
        )
    merged: dict[tuple[str, ...], Dispatch] = {}
    for route, number, amount in zip(routes, trucks, amounts, strict=True):
        known = merged.get(route.links) or Dispatch(Route(shipment.id, route.links), 0, 0.0)
        merged[route.links] = Dispatch(known.route, known.trucks + number, known.amount + amount)
    doubts = []
    if blank and len(merged) > 1:
        shares = ", ".join(str(dispatch.trucks) for dispatch in merged.values())
        doubts.append(
            f"its {len(merged)} routes are assumed to take {shares} trucks; give trucks to change that"
        )
    if any(r.amount and not agree(r.amount, amount) for r, amount in zip(routes, amounts, strict=True)):
        doubts.append(f"its amounts seem rounded, and are adjusted to add up to {shown(shipment.amount)}")
    return list(merged.values()), doubts
