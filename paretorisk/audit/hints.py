"""Multipliers as a run holds them. They only spare `verify` work, so a wrong one does no harm."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.files.values import is_number
from paretorisk.objectives import COST, MAX_RISK, TOTAL_RISK
from paretorisk.scenario import Scenario

Floats = NDArray[np.float64]

HINTS = "multipliers"
"""Their key in `Run.progress`."""

COST_FIGURE, TOTAL_RISK_FIGURE, FIRST_REGION = range(3)


class FigurePrices(NamedTuple):
    """By figure: its price for being at most its objective, and its price for being at most its limit."""

    objective: Floats
    limit: Floats


def objectives_of_figures(scenario: Scenario) -> NDArray[np.intp]:
    """By figure, the objective that is at least as large."""
    return np.array([COST, TOTAL_RISK, *(MAX_RISK for _ in scenario.regions)])


def _names(scenario: Scenario) -> list[str]:
    return ["cost", "total_risk", *(f"risk in {region}" for region in scenario.regions)]


def packed(scenario: Scenario, hints: Iterable[FigurePrices]) -> list[dict[str, dict[str, float]]]:
    """As JSON data, by the figures' names and without the zeros."""
    names = _names(scenario)
    return [
        {
            half: {names[i]: float(prices[i]) for i in prices.nonzero()[0]}
            for half, prices in hint._asdict().items()
        }
        for hint in hints
    ]


def unpacked(scenario: Scenario, data: Any) -> Iterator[FigurePrices]:
    """The reverse of `packed`. What is no number counts as zero, and what is no hint is passed over."""
    names = _names(scenario)
    for hint in data if isinstance(data, list) else ():
        halves = [hint.get(half) if isinstance(hint, Mapping) else None for half in FigurePrices._fields]
        if all(isinstance(half, Mapping) for half in halves):
            yield FigurePrices(*(_prices(half, names) for half in halves))


def _prices(half: Any, names: list[str]) -> Floats:
    return np.array([price if is_number(price) else 0.0 for price in map(half.get, names)], float)
