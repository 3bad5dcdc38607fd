"""Checking what a sweep is asked for, and filling in what was left out."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from paretorisk.api.translation import limit_triple, weight_triple
from paretorisk.errors import InputError, warn
from paretorisk.objectives import (
    OBJECTIVES,
    checked_gap,
    checked_objectives,
    checked_tolerance,
    checked_values,
    checked_weights,
    objective_index,
)
from paretorisk.run import AUTO
from paretorisk.strategies.base import Settings

STRATEGIES = ("epsilon", "weighted", "labelling")
DEFAULT_TOLERANCE, DEFAULT_GRID, DEFAULT_GAP = 0.05, 5, 0.005
LARGEST_GRID = 200
"""Up to 40,000 cells. A finer front is better asked for by tolerance."""

_TARGETS = ("tolerance", "grid", "weights", "raw_weights")


def checked_whole(value: object, what: str, least: int, most: int, other: str = "") -> int:
    """`value`, if it is a whole number in the range. `other` ends the list of what is allowed."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most}{other}, not {value!r}")
    return int(value)


def inherited(asked: Mapping[str, Any], saved: Mapping[str, Any]) -> dict[str, Any]:
    """What is asked now, over the resumed run's options. A new target or strategy replaces the old target."""
    given = {name: value for name, value in asked.items() if value is not None}
    other_strategy = given.get("strategy", saved.get("strategy")) != saved.get("strategy")
    dropped = set(_TARGETS) if other_strategy or given.keys() & _TARGETS else set()
    listed = "weights" in given or "raw_weights" in given
    if (
        listed
        or _is_auto(given.get("grid"))
        or ("tolerance" in given and saved.get("strategy") == "weighted")
    ):
        dropped.add("strategy")
    return {name: None if name in dropped else saved.get(name) for name in asked} | given


def _named(row: object, objectives: Sequence[str]) -> Any:
    """A row of an array as a mapping. Three weights are in the standard order, and two in the given one."""
    if isinstance(row, str) or not isinstance(row, Sequence):
        return row
    names = OBJECTIVES if len(row) == len(OBJECTIVES) else objectives
    if len(row) != len(names):
        raise InputError(f"a row of weights needs one for each of {', '.join(objectives)}, not {len(row)}")
    return dict(zip(names, row, strict=True))


def _weightings(given: Any, objectives: Sequence[str]) -> list[dict[str, float]] | None:
    """From one weighting or several: mappings, an array, or a DataFrame."""
    if given is None:
        return None
    if hasattr(given, "to_dict") and any(isinstance(label, str) for label in given.keys()):  # noqa: SIM118
        given = given.to_dict("records") if given.ndim == 2 else given.to_dict()
    elif hasattr(given, "__array__"):
        given = np.asarray(given).tolist()
    if isinstance(given, Mapping):
        given = [given]
    if isinstance(given, str) or not isinstance(given, Sequence) or not given:
        raise InputError("weights must be a list of weightings, as in [{'cost': 1, 'max_risk': 2}]")
    rows = [given] if isinstance(given[0], Real) else given
    rows = [row.tolist() if isinstance(row, np.ndarray) else row for row in rows]
    checked = []
    for number, row in enumerate(rows, 1):
        try:
            checked.append(checked_weights(_named(row, objectives)))
        except InputError as error:
            raise InputError(f"weighting {number}: " * (len(rows) > 1) + str(error)) from None
    for name in (name for weights in checked for name in weights if weights[name] and name not in objectives):
        raise InputError(f"{name} has a weight, but is not among the objectives {','.join(objectives)}")
    return checked


def _is_auto(grid: object) -> bool:
    return isinstance(grid, str) and grid.strip().lower() == AUTO


def _grid(given: object) -> int | str | None:
    if _is_auto(given):
        return AUTO
    return None if given is None else checked_whole(given, "the grid", 2, LARGEST_GRID, f", or {AUTO}")


def checked_options(asked: Mapping[str, Any]) -> dict[str, Any]:
    """Every option with its final value, as a run records them."""
    listed = asked["weights"] is not None or asked["raw_weights"] is not None
    grid = _grid(asked["grid"])
    strategy = asked["strategy"] or ("weighted" if listed or grid == AUTO else "epsilon")
    if strategy not in STRATEGIES:
        raise InputError(f"unknown strategy {strategy!r}; choose from {', '.join(STRATEGIES)}")
    if listed and strategy != "weighted":
        raise InputError(f"weights belong to the weighted strategy, not to {strategy}")
    if grid == AUTO and strategy != "weighted":
        raise InputError(f"a grid of {AUTO} belongs to the weighted strategy; {strategy} takes a tolerance")
    if sum(asked[name] is not None for name in _TARGETS[1:]) > 1:
        raise InputError("give only one of a grid, weights and raw weights")
    names = OBJECTIVES if asked["objectives"] is None else asked["objectives"]
    names = names.split(",") if isinstance(names, str) else list(names)
    objectives, columns = checked_objectives(names), [OBJECTIVES[objective_index(name)] for name in names]
    tolerance = None if asked["tolerance"] is None else checked_tolerance(asked["tolerance"])
    if strategy == "labelling" and grid:
        warn("the labelling strategy has no grid; it runs until a tolerance is proved")
        grid = None
    if strategy == "weighted" and not listed:
        grid = grid or DEFAULT_GRID
    if grid or listed:
        if tolerance is not None:
            warn("a sweep over a grid or a list of weights reports the tolerance it proves, but aims at none")
        tolerance = None
    elif tolerance is None:
        tolerance = DEFAULT_TOLERANCE
    return {
        "strategy": strategy,
        "objectives": list(objectives),
        "limits": checked_values(asked["limits"], "limit"),
        "tolerance": tolerance,
        "grid": grid,
        "gap": None if asked["gap"] is None else checked_gap(asked["gap"]),
        "weights": _weightings(asked["weights"], columns),
        "raw_weights": _weightings(asked["raw_weights"], columns),
        "keep_all": bool(asked["keep_all"]),
    }


def settings_of(options: Mapping[str, Any]) -> Settings:
    """Checked options in the strategies' terms."""
    gap, tolerance = options["gap"], options["tolerance"]
    return Settings(
        options["strategy"],
        tuple(OBJECTIVES.index(name) for name in options["objectives"]),
        limit_triple(options["limits"]),
        tolerance,
        None if options["grid"] == AUTO else options["grid"],
        DEFAULT_GAP if gap is None else gap,
        tuple(map(weight_triple, options["weights"] or ())),
        tuple(map(weight_triple, options["raw_weights"] or ())),
        options["keep_all"],
        options["grid"] == AUTO,
    )
