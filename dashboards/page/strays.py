"""What an address names that is not there. The page then shows something else, and must say so."""

from collections.abc import Iterator
from typing import Any

from dash import html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures import words
from paretorisk.dashboards.page.baseline import asked_baseline
from paretorisk.dashboards.page.map_pane import known_shipment
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import Site
from paretorisk.errors import InputError
from paretorisk.files.findings import quoted
from paretorisk.wording import count

Stray = tuple[str, str]
"""A field of the address, and what to say of it."""


def _plans(scene: Scene) -> Iterator[Stray]:
    view, (_, front, place) = scene.view, scene.selected
    if view.plan and front.find(view.plan) is None:
        number, _, digest = view.plan.partition("-")
        gone = f"This run has {count(len(front), 'plan')}, and no plan {quoted(view.plan)}."
        gone = (
            "The plan that was selected is no longer on the front." if digest and number.isdecimal() else gone
        )
        yield "plan", f"{gone} Plan {place + 1} is shown instead."
    for pin, key in view.pins.items():
        if pin.upper() not in scene.pins:
            yield pin, f"Pin {pin.upper()} names the plan {quoted(key)}, which no open run has."


def _places(site: Site, view: View) -> Iterator[Stray]:
    if view.shipment and known_shipment(site, view) is None:
        yield "shipment", f"The scenario has no shipment {quoted(view.shipment)}."
    if view.region and view.region not in site.regions.ids:
        yield "region", f"The scenario has no region {quoted(view.region)}."
    for region in view.what_ifs.get("caps", {}):
        if region not in site.regions.ids:
            yield "caps", f"The scenario has no region {quoted(region)} to cap."
    for field, roads in (
        ("road", [view.road] if view.road else []),
        ("close", view.what_ifs.get("close", ())),
    ):
        for road in roads:
            if not site.streets.find(road):
                yield field, f"The scenario has no link or street {quoted(road)}."


def _all(scene: Scene) -> Iterator[Stray]:
    library, entry, view = scene.library, scene.entry, scene.view
    for field, value in view.strays.items():
        yield field, f"The address has {field}={quoted(value)}, which is not understood."
    for name in sorted(view.hidden - library.entries.keys()):
        yield "hide", f"The address hides the run {quoted(name)}, which is not open."
    if len(scene.front):
        yield from _plans(scene)
    if entry.site:
        yield from _places(entry.site, view)
    try:
        asked_baseline(library, entry, view.baseline)
    except InputError as error:
        yield "baseline", f"{words.sentence(str(error))} No baseline is used."


def strays(scene: Scene) -> list[Any] | None:
    """The line that says so, with a button that tidies the address."""
    if not (found := list(_all(scene))):
        return None
    dismiss = parts.button("Dismiss", dict.fromkeys(field for field, _ in found), "link")
    return [html.Span(" ".join(text for _, text in found)), dismiss]
