"""Overture's access restrictions, as OpenStreetMap's tags."""

from collections.abc import Iterator
from typing import Any

_KEY_OF_MODE = {
    "hgv": "hgv",
    "truck": "hgv",
    "car": "motorcar",
    "motor_vehicle": "motor_vehicle",
    "vehicle": "vehicle",
}
_KEY_OF_DIMENSION = {"weight": "maxweight", "height": "maxheight", "axle_count": "maxaxles"}
_SCOPES = frozenset({"heading", "mode", "during", "using", "recognized", "vehicle"})
_FOR_SITES = frozenset({"at_destination", "to_deliver", "as_customer", "as_private"})


def _size_limits(sizes: list[dict[str, Any]], denied: bool, ending: str) -> Iterator[tuple[str, str]]:
    for size in sizes:
        key = _KEY_OF_DIMENSION.get(size["dimension"], f"max{size['dimension']}") + ending
        is_upper = size["comparison"].startswith("greater" if denied else "less")
        # A limit that bars its own value lies just below it.
        excluded = size["comparison"] in ("greater_than_equal", "less_than")
        value = f"{float(size['value']) * (1 - 1e-5 * excluded):.6f} {size.get('unit') or ''}".strip()
        yield (key, value) if is_upper else (f"{key}:conditional", value)


def restriction_tags(restrictions: list[dict[str, Any]]) -> dict[str, str]:
    """The tags for a segment's `access_restrictions`. One for a part of it binds the whole, and opens none.

    Raises:
        KeyError, TypeError, ValueError, AttributeError: If they are not in Overture's form.
    """
    tags: dict[str, str] = {}

    def add(key: str, value: str) -> None:
        tags[key] = f"{tags[key]};{value}" if key in tags else value

    for rule in restrictions:
        when = {scope: value for scope, value in (rule.get("when") or {}).items() if value}
        keys = [key for mode, key in _KEY_OF_MODE.items() if mode in when.get("mode", ())]
        if "mode" in when and not keys:
            continue
        kind, purposes = rule["access_type"], {*when.get("using", ()), *when.get("recognized", ())}
        denied = kind not in ("allowed", "designated")
        key, ending = keys[0] if keys else "access", f":{when['heading']}" if "heading" in when else ""
        if "during" in when or when.keys() - _SCOPES:
            add(f"{key}:conditional", kind)
        elif "vehicle" in when:
            for size in _size_limits(when["vehicle"], denied, ending):
                add(*size)
        elif denied and when.keys() == {"heading"}:
            add("oneway:vehicle", {"backward": "yes", "forward": "-1"}[when["heading"]])
        elif denied:
            add(key + ending, "no" if kind == "denied" else kind)
        elif not rule.get("between"):
            # A later rule overrides an earlier one.
            allowed = "destination" if purposes & _FOR_SITES else "permit" if purposes else "yes"
            tags[key + ending] = allowed
        elif purposes:
            add(key + ending, "destination")
    return tags
