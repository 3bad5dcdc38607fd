"""From a run to the text of its file: one route or plan to a line."""

import json
import math
import os
import weakref
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from paretorisk.plan import Plan, Route
from paretorisk.run import Run

FORMAT_VERSION = 4


def _format_of(run: Run) -> int:
    """The earliest format whose readers do not misread the run.

    Before 4, they would take a proof for single routes to hold for every plan; and before 2, one under
    closures and caps. Before 3, they would take a given route on minor roads to refute a proof.
    """
    if run.single_route:
        return 4
    if any(plan and plan.kept_off for plan in (*run.plans, run.baseline)):
        return 3
    return 2 if run.closed or run.caps else 1


def _plain(value: object) -> Any:
    """The JSON form of values, numpy's among them, that the encoder does not know."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    raise TypeError(f"a {type(value).__name__} has no JSON form")


_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":"), default=_plain).encode


class _Template(NamedTuple):
    """A plan's text with %d for each route's index, which depends on the other plans."""

    text: str
    routes: dict[int, Route]
    """By identity, because hashing a long route for every dispatch would take most of the time."""
    order: tuple[int, ...]


_templates: dict[int, _Template] = {}
"""By the identity of each living plan. A sweep saves the same plans again and again."""


def _template(plan: Plan) -> _Template:
    if id(plan) not in _templates:
        if not math.isfinite(sum(dispatch.amount + dispatch.trucks for dispatch in plan.dispatches)):
            raise ValueError("a dispatch is not finite")
        facts = {"cost": plan.cost, "max_risk": plan.max_risk, "total_risk": plan.total_risk}
        outside = {"kept_off": plan.kept_off} if plan.kept_off else {}
        head = _encode(facts | {"origin": plan.origin, "gap": plan.gap} | outside)[:-1].replace("%", "%%")
        dispatches = ",".join(
            f'{{"route":%d,"trucks":{trucks if trucks % 1 else int(trucks)},"amount":{float(amount)!r}}}'
            for _, trucks, amount in plan.dispatches
        )
        routes = [dispatch.route for dispatch in plan.dispatches]
        order = tuple(map(id, routes))
        text = f'{head},"dispatches":[{dispatches}]}}'
        _templates[id(plan)] = _Template(text, dict(zip(order, routes, strict=True)), order)
        weakref.finalize(plan, _templates.pop, id(plan), None)
    return _templates[id(plan)]


def _lines(items: Iterable[str]) -> str:
    text = ",\n  ".join(items)
    return f"[\n  {text}\n ]" if text else "[]"


def _routes_text(routes: Iterable[Route]) -> str:
    return _lines(_encode({"shipment": route.shipment, "links": route.links}) for route in routes)


def run_text(run: Run) -> str:
    """The JSON of a run. Raises ValueError if a number is not finite, and TypeError for a foreign object."""
    templates = [_template(plan) for plan in run.plans]
    objects: dict[int, Route] = {}
    baseline = [_template(run.baseline)] if run.baseline else []
    for template in (*templates, *baseline):
        objects.update(template.routes)
    routes: dict[Route, int] = {}
    index_of = {key: routes.setdefault(route, len(routes)) for key, route in objects.items()}.__getitem__
    facts: dict[str, object] = {
        "format_version": _format_of(run),
        "status": run.status,
        "message": run.message,
        "value": run.value,
        "bound": run.bound,
        "tolerance": run.tolerance,
        "objectives": run.objectives,
        "version": run.version,
        # An endless time limit is no limit.
        "options": {k: None if isinstance(v, float) and v == math.inf else v for k, v in run.options.items()},
        "timings": run.timings,
        "statistics": run.statistics,
        "scenario": vars(run.scenario),
    }
    what_ifs = {"closed": run.closed, "caps": run.caps, "single_route": run.single_route}
    facts |= {key: value for key, value in what_ifs.items() if value}
    if run.weighted_gap is not None:
        facts["weighted_gap"] = run.weighted_gap
    if run.enforcement:
        facts["enforcement"] = vars(run.enforcement)
    parts = {key: _encode(value) for key, value in facts.items()}
    parts["weightings"] = _lines(_encode(vars(weighting)) for weighting in run.weightings)
    parts["plans"] = _lines(template.text % tuple(map(index_of, template.order)) for template in templates)
    for template in baseline:
        parts["baseline"] = template.text % tuple(map(index_of, template.order))
    parts["routes"] = _routes_text(routes)
    if run.checked:
        parts["checked"] = _encode(run.checked)
    if run.spare_routes or run.progress:
        parts["resume"] = (
            f'{{"progress":{_encode(run.progress)},\n "routes":{_routes_text(run.spare_routes)}}}'
        )
    return "{\n" + ",\n".join(f' "{key}": {text}' for key, text in parts.items()) + "\n}\n"
