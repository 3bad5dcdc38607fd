"""From the JSON data of a run file to a run.

A file that is not laid out as a run is refused. Faults within its plans are only noted, so that `verify`
can list them with the rest.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import repeat
from operator import itemgetter
from typing import Any, get_args

from paretorisk.errors import InputError
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import refusal
from paretorisk.files.values import is_number
from paretorisk.io.run_writer import FORMAT_VERSION
from paretorisk.io.scenario_toml import check_format_version
from paretorisk.objectives import OBJECTIVES, checked_rise
from paretorisk.plan import Dispatch, Plan, Route
from paretorisk.run import Enforced, Enforcement, Run, ScenarioRecord, Status, Weighting

_Kind = tuple[str, Callable[[Any], bool]]


def _mapping_of(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, dict) and all(map(test, value.values()))


def _one_of(literal: Any) -> _Kind:
    return f"one of {', '.join(get_args(literal))}", lambda value: value in get_args(literal)


def _is_list(value: Any, length: int) -> bool:
    return isinstance(value, list) and len(value) == length


def _is_texts(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {str}


def _is_objectives(value: Any) -> bool:
    return _is_texts(value) and 0 < len(value) == len(set(value) & set(OBJECTIVES))


def _is_rise(value: Any) -> bool:
    with suppress(InputError):
        return not isinstance(value, bool) and checked_rise(value) == value
    return False


def _plan_name(index: int) -> str:
    return "the baseline" if index == BASELINE else f"plan {index + 1}"


_TEXT: _Kind = ("text", lambda value: isinstance(value, str))
_TEXTS: _Kind = ("a list of texts", _is_texts)
_NUMBER: _Kind = ("a finite number", is_number)
_FLAG: _Kind = ("true or false", lambda value: type(value) is bool)
_INDEX: _Kind = ("a whole number", lambda value: type(value) is int)
_OBJECT: _Kind = ("an object", lambda value: isinstance(value, dict))
_OBJECTS: _Kind = ("a list of objects", lambda v: isinstance(v, list) and set(map(type, v)) <= {dict})
_LABELS: _Kind = ("an object of texts", _mapping_of(_TEXT[1]))
_NUMBERS: _Kind = ("an object of finite numbers", _mapping_of(is_number))
_BY_OBJECTIVE: _Kind = (
    "a finite number by objective",
    lambda v: _NUMBERS[1](v) and set(v) <= set(OBJECTIVES),
)
_OBJECTIVES: _Kind = (f"some of {', '.join(OBJECTIVES)}", _is_objectives)
_VALUES: _Kind = ("three finite numbers", lambda value: _is_list(value, 3) and all(map(is_number, value)))
_AMOUNTS: _Kind = (
    "an object of finite numbers, zero or more",
    _mapping_of(lambda v: is_number(v) and v >= 0),
)
_RISE: _Kind = ('a number, zero or more, or a percentage such as "10%"', _is_rise)

BASELINE = -1
"""Stands for the baseline among the indices of plans."""

_REQUIRED: Any = object()
_NO_ROUTE = Route("", ())


class RunReader:
    """Reads one file's data. `faults` collects what is wrong with its plans."""

    def __init__(self, file: str, faults: Findings) -> None:
        self._file, self._faults = file, faults
        self._names: dict[str, str] = {}
        self.broken: set[int] = set()
        """The plans, by index, that could not be read as they stand."""

    def _get(
        self, data: Mapping[str, Any], key: str, kind: _Kind, default: Any = _REQUIRED, at: str = ""
    ) -> Any:
        value = data.get(key)
        if value is None and default is not _REQUIRED:
            return default
        if key not in data:
            raise refusal(f"{at}{key!r} is missing", self._file)
        if not kind[1](value):
            raise refusal(f"{at}{key!r} must be {kind[0]}, not {quoted(value)}", self._file)
        return value

    def run(self, data: Any) -> Run:
        """The run in a file's data."""
        if not isinstance(data, dict) or "format_version" not in data:
            raise refusal("is not a run file: it has no format_version", self._file)
        check_format_version(data["format_version"], FORMAT_VERSION, self._file)
        get = self._get
        status = get(data, "status", _one_of(Status))
        routes = self._routes(get(data, "routes", _OBJECTS, []), "routes")
        options, resume = get(data, "options", _OBJECT, {}), get(data, "resume", _OBJECT, {})
        for key, kind in (
            ("limits", _BY_OBJECTIVE),
            ("close", _TEXTS),
            ("caps", _AMOUNTS),
            ("most_rise", _RISE),
            ("single_route", _FLAG),
        ):
            get(options, key, kind, None, "options: ")
        baseline = get(data, "baseline", _OBJECT, None)
        if not isinstance(options.get("raw_weights"), list):  # A weighted sweep may record several.
            get(options, "raw_weights", _BY_OBJECTIVE, None, "options: ")
        return Run(
            status=status,
            plans=tuple(self._plan(i, plan, routes) for i, plan in enumerate(get(data, "plans", _OBJECTS))),
            objectives=tuple(get(data, "objectives", _OBJECTIVES, OBJECTIVES)),
            value=get(data, "value", _NUMBER, None),
            bound=get(data, "bound", _NUMBER, None),
            tolerance=get(data, "tolerance", _NUMBER, None),
            weighted_gap=get(data, "weighted_gap", _NUMBER, None),
            message=get(data, "message", _TEXT, ""),
            weightings=self._weightings(get(data, "weightings", _OBJECTS, []), len(data["plans"])),
            scenario=self._record(get(data, "scenario", _OBJECT, {})),
            options=options,
            timings=get(data, "timings", _NUMBERS, {}),
            statistics=get(data, "statistics", _NUMBERS, {}),
            version=get(data, "version", _TEXT, ""),
            closed=tuple(get(data, "closed", _TEXTS, ())),
            caps=get(data, "caps", _AMOUNTS, {}),
            single_route=get(data, "single_route", _FLAG, False),
            baseline=None if baseline is None else self._plan(BASELINE, baseline, routes),
            spare_routes=tuple(
                self._routes(get(resume, "routes", _OBJECTS, [], "resume: "), "resume: routes")
            ),
            progress=get(resume, "progress", _OBJECT, {}, "resume: "),
            checked=get(data, "checked", _AMOUNTS, {}),
            enforcement=self._enforcement(get(data, "enforcement", _OBJECT, None)),
        )

    def _enforcement(self, data: Mapping[str, Any] | None) -> Enforcement | None:
        if data is None:
            return None
        get = partial(self._get, data, at="enforcement: ")
        stretches = tuple(get("stretches", _TEXTS))

        def by_step(what: str, test: Callable[[Any], bool]) -> _Kind:
            steps = len(stretches) + 1
            return f"a list of {steps} {what}", lambda v: _is_list(v, steps) and all(map(test, v))

        return Enforcement(
            outcome=get("outcome", _one_of(Enforced)),
            plan=get("plan", _INDEX),
            wanted=tuple(get("wanted", _VALUES)),
            stretches=stretches,
            bound=get("bound", _INDEX),
            steps=tuple(map(tuple, get("steps", by_step("lists of three numbers", _VALUES[1])))),
            on_plan=tuple(get("on_plan", by_step("whole numbers", _INDEX[1]))),
            short_cuts=tuple(get("short_cuts", _TEXTS, ())),
        )

    def _record(self, data: Mapping[str, Any]) -> ScenarioRecord:
        at = "scenario: "
        return ScenarioRecord(
            name=self._get(data, "name", _TEXT, "", at),
            location=self._get(data, "location", _TEXT, None, at),
            fingerprint=self._get(data, "fingerprint", _LABELS, {}, at),
            units=self._get(data, "units", _LABELS, {}, at),
        )

    def _routes(self, items: list[dict[str, Any]], key: str) -> list[Route]:
        routes = []
        for index, item in enumerate(items):
            at = f"{key}[{index}]: "
            links = self._get(item, "links", _TEXTS, at=at)
            # One string for each link saves memory.
            shared = tuple(map(self._names.setdefault, links, links))
            routes.append(Route(self._get(item, "shipment", _TEXT, at=at), shared))
        return routes

    def _weightings(self, items: list[dict[str, Any]], plans: int) -> tuple[Weighting, ...]:
        weightings = []
        for number, item in enumerate(items, 1):
            at = f"weighting {number}: "
            weighting = Weighting(
                weights=self._get(item, "weights", _BY_OBJECTIVE, None, at),
                raw_weights=self._get(item, "raw_weights", _BY_OBJECTIVE, at=at),
                plan=self._get(item, "plan", _INDEX, at=at),
                value=self._get(item, "value", _NUMBER, at=at),
                bound=self._get(item, "bound", _NUMBER, at=at),
            )
            if 0 <= weighting.plan < plans:
                weightings.append(weighting)
            else:
                cause = f"{at}there is no plan with the index {quoted(weighting.plan)}"
                self._faults.error(cause, self._file, kind="weightings")
        return tuple(weightings)

    def _fault(self, plan: int, cause: str) -> None:
        self.broken.add(plan)
        self._faults.error(_plan_name(plan) + cause, self._file, kind="the plans' form")

    def _plan(self, index: int, data: Mapping[str, Any], routes: list[Route]) -> Plan:
        at = f"{_plan_name(index)}: "
        values = []
        for name in OBJECTIVES:
            if not is_number(value := self._get(data, name, ("a number", _is_numeric), at=at)):
                self._fault(index, f": {name} must be a finite number, not {quoted(value)}")
            values.append(float(value) if is_number(value) else math.nan)
        items = self._get(data, "dispatches", _OBJECTS, at=at)
        dispatches = _plain_dispatches(items, routes) or tuple(
            self._dispatch(index, number, item, routes) for number, item in enumerate(items, 1)
        )
        origin, gap = self._get(data, "origin", _TEXT, "", at), self._get(data, "gap", _NUMBER, None, at)
        kept_off = tuple(self._get(data, "kept_off", _TEXTS, (), at))
        return Plan(values[0], values[1], values[2], dispatches, origin=origin, gap=gap, kept_off=kept_off)

    def _dispatch(self, plan: int, number: int, data: Mapping[str, Any], routes: list[Route]) -> Dispatch:
        route, trucks, amount = (data.get(key) for key in ("route", "trucks", "amount"))
        at = f", dispatch {number}: "
        if is_number(route) and route % 1 == 0 and 0 <= route < len(routes):
            found = routes[int(route)]
        else:
            found = _NO_ROUTE
            self._fault(plan, f"{at}route {quoted(route)} is not an index into the {len(routes)} routes")
        if not (is_number(trucks) and trucks % 1 == 0 and trucks >= 1):
            self._fault(plan, f"{at}trucks must be a whole number above zero, not {quoted(trucks)}")
            trucks = 0
        if not (is_number(amount) and amount > 0):
            self._fault(plan, f"{at}amount must be a finite number above zero, not {quoted(amount)}")
            amount = 0.0
        return Dispatch(found, int(trucks), float(amount))


def _is_numeric(value: object) -> bool:
    return type(value) in (int, float)


def _plain_dispatches(items: list[dict[str, Any]], routes: list[Route]) -> tuple[Dispatch, ...] | None:
    """The quick way, for dispatches just as `save_run` writes them."""
    try:
        indices, trucks, amounts = (
            list(map(itemgetter(key), items)) for key in ("route", "trucks", "amount")
        )
    except KeyError:
        return None
    if {*map(type, indices), *map(type, trucks)} != {int} or set(map(type, amounts)) != {float}:
        return None
    in_range = min(indices) >= 0 and max(indices) < len(routes) and min(trucks) > 0 and is_number(max(trucks))
    if not (in_range and math.isfinite(sum(amounts)) and min(amounts) > 0):
        return None
    make: Any = tuple.__new__
    return tuple(
        map(make, repeat(Dispatch), zip(map(routes.__getitem__, indices), trucks, amounts, strict=True))
    )
