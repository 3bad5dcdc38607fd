"""What is worked out once for a scenario."""

from collections.abc import Callable
from typing import TypeVar, cast

from paretorisk.scenario import Scenario

_T = TypeVar("_T")


def kept_with(scenario: Scenario, make: Callable[[Scenario], _T]) -> _T:
    """`make(scenario)`. A scenario is read-only, so this is kept with it for the next plan."""
    key = f"_{make.__qualname__}"
    if key not in vars(scenario):
        vars(scenario)[key] = make(scenario)
    return cast(_T, vars(scenario)[key])
