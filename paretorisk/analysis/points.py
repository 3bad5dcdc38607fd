"""Fronts from elsewhere, such as pymoo: values with no routes, which can be scored but not verified."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from paretorisk.analysis.fronts import POINTS, Floats, is_points, joint_objectives
from paretorisk.errors import InputError, Problem, warn
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings, quoted
from paretorisk.io.run_file import as_run
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run, ScenarioRecord
from paretorisk.tables.frames import is_frame
from paretorisk.tables.headers import heading_key, without_unit
from paretorisk.wording import count

_COLUMNS = f"a row for each point, and the columns {', '.join(OBJECTIVES)}"


class Optimised(Protocol):
    """A result that holds its objectives in `F`, as pymoo's do."""

    @property
    def F(self) -> Any: ...


AnyFront: TypeAlias = Run | StrPath | ArrayLike | Optimised


def _by_name(table: Any, headings: Iterable[object], name: str) -> Any:
    """The objectives' columns in their order, if the headings name them. Otherwise the table as it is."""
    keys = [(heading_key(without_unit(str(heading))), heading) for heading in headings]
    found = [[heading for key, heading in keys if key == heading_key(each)] for each in OBJECTIVES]
    if not any(found):
        return table
    for objective, own in zip(OBJECTIVES, found, strict=True):
        if len(own) != 1:
            raise InputError(Problem(f"needs one column {objective!r}, and has {len(own) or 'none'}", name))
    return np.column_stack([table[heading] for (heading,) in found])


def values_of(source: Any, name: str) -> Floats:
    """The numbers in an array, in a table with named columns, or in a result's `F`."""
    if not is_frame(source) and hasattr(source, "F"):
        if source.F is None:
            raise InputError(Problem("its F is None, as when pymoo has found no feasible solution", name))
        source = source.F
    is_named = is_frame(source) or isinstance(source, Mapping)
    headings = source if is_named else getattr(getattr(source, "dtype", None), "names", None) or ()
    try:
        return np.asarray(_by_name(source, headings, name), dtype=np.float64)
    except InputError:
        raise
    except (TypeError, ValueError):
        cause = f"must be a run, its file, or numbers with {_COLUMNS}; got {quoted(source)}"
        raise InputError(Problem(" ".join(cause.split()), name)) from None


def _checked(values: Floats, name: str) -> Floats:
    if values.ndim == 1 and len(values) in (0, len(OBJECTIVES)):  # pymoo gives a single point so.
        values = values.reshape(-1, len(OBJECTIVES))
    if values.ndim != 2 or values.shape[1] != len(OBJECTIVES):
        hint = "; is it transposed?" * (values.ndim == 2 and len(values) == len(OBJECTIVES))
        raise InputError(Problem(f"needs {_COLUMNS}, but its shape is {values.shape}{hint}", name))
    findings = Findings()
    for row, column in np.argwhere(~(np.isfinite(values) & (values >= 0))).tolist():
        cause = f"{OBJECTIVES[column]} must be a finite number, zero or more, not {values[row, column]}"
        findings.error(cause, name, row + 1, kind="its values")
    findings.settle()
    return values


def _points_run(source: Any, name: str) -> Run:
    """A run whose plans have no dispatches. Its strategy is the name of pymoo's algorithm, if known."""
    if source is None or isinstance(source, Plan):
        raise InputError(Problem(f"must be a run, its file, or numbers with {_COLUMNS}", name))
    values = _checked(values_of(source, name), name)
    result = None if is_frame(source) else source
    if broken := np.count_nonzero(np.asarray(getattr(result, "CV", None), dtype=np.float64) > 0):
        warn(f"{name}: by its own CV, the constraints are broken at {count(int(broken), 'point')}")
    algorithm = getattr(result, "algorithm", None)
    options = {"command": POINTS, "strategy": POINTS if algorithm is None else type(algorithm).__name__}
    plans = tuple(Plan(cost, worst, total, ()) for cost, worst, total in values.tolist())
    return Run(status="complete", plans=plans, options=options)


def is_one_front(given: object) -> bool:
    """Whether this is a run, its file or some points, and not a list of such."""
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping) or is_frame(given):
        return True
    if isinstance(given, np.ndarray):
        return given.ndim < 3 and given.dtype != object
    return isinstance(given, Sequence) and bool(given) and all(map(_is_row_or_number, given))


def _is_row_or_number(item: object) -> bool:
    items = item if isinstance(item, list | tuple) and item else [item]
    return all(isinstance(each, int | float | np.number) for each in items)


def as_fronts(sources: Iterable[AnyFront]) -> list[Run]:
    """One front or more, as runs. Points take the objectives and the units of the runs beside them."""
    fronts = [
        as_run(each) if isinstance(each, Run | str | os.PathLike) else _points_run(each, f"front {number}")
        for number, each in enumerate(sources, 1)
    ]
    if not fronts:
        raise InputError("no runs were given")
    if not (runs := [front for front in fronts if not is_points(front)]):
        return fronts
    objectives, record = joint_objectives(runs), ScenarioRecord(units=runs[0].scenario.units)
    return [
        replace(each, objectives=objectives, scenario=record) if is_points(each) else each for each in fronts
    ]
