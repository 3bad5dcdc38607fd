"""Registering callbacks."""

import time
from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output, State

Query = dict[str, str] | None
Callback = Callable[..., Any]


def wire(name: str) -> tuple[str, str]:
    """The two halves of "id.property"."""
    component, _, attribute = name.partition(".")
    return component, attribute


def on(
    app: Dash, outputs: list[str], inputs: list[str], states: tuple[str, ...] = ()
) -> Callable[[Callback], Any]:
    """Register a callback for properties written as "id.property". None runs before the address is read."""
    wires = [
        [Output(*wire(name), allow_duplicate=name == "command.data") for name in outputs],
        [Input(*wire(name)) for name in inputs],
        [State(*wire(name)) for name in states],
    ]
    return app.callback(*wires, prevent_initial_call=True)


def command(**orders: Any) -> dict[str, Any]:
    """Orders for assets/wiring.js. The time makes the same orders count again."""
    return orders | {"time": time.time()}
