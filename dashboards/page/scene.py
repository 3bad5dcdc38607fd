"""What a page is looking at: the run, the plan, the reference, the limits and the what-ifs.

Every label, link, download and follow-up is worked out from one `Scene`, so none can disagree with another.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from paretorisk.api.what_ifs import OPTIONS
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.map_data import FROM_BASELINE, FROM_CHEAPEST, PINNED, Sides
from paretorisk.dashboards.page.baseline import Yardstick, asked_baseline, yardstick_of
from paretorisk.dashboards.page.draft import Draft
from paretorisk.dashboards.page.typed import FEWEST_DIGITS, typed_bound
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.page.wires import Query
from paretorisk.dashboards.session.library import Library, RunEntry, Site
from paretorisk.errors import InputError
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan


class Picked(NamedTuple):
    """A plan of an open run. `front` is the run as it was when the plan was looked up."""

    entry: RunEntry
    front: ShownFront
    place: int

    @property
    def plan(self) -> Plan:
        """The plan itself."""
        return self.front.run.plans[self.place]

    @property
    def key(self) -> str:
        """KEY@RUN."""
        return f"{self.front.keys[self.place]}@{self.front.name}"


def _pinned(library: Library, reference: str) -> Picked | None:
    key, _, name = reference.partition("@")
    if (entry := library.find(name)) is None:
        return None
    front = entry.front
    place = front.find(key)
    return None if place is None else Picked(entry, front, place)


@dataclass(frozen=True)
class Scene:
    """An address, with what it means among the open runs. `front` holds still while a sweep goes on."""

    library: Library
    view: View
    entry: RunEntry
    front: ShownFront

    @classmethod
    def of(cls, library: Library, query: Query) -> "Scene | None":
        """None while no run is open."""
        view = View.of(query)
        entry = library.entry(view.run)
        return cls(library, view, entry, entry.front) if entry else None

    @property
    def site(self) -> Site:
        """The run's scenario, for what cannot be done without it."""
        if self.entry.site is None:
            raise InputError("this needs the run's scenario, which was not found; the Map tab has the way on")
        return self.entry.site

    @cached_property
    def baseline(self) -> Yardstick | None:
        """None also if the address names one in vain, which `strays` tells."""
        try:
            return asked_baseline(self.library, self.entry, self.view.baseline)
        except InputError:
            return None

    @cached_property
    def reference(self) -> Yardstick | None:
        """The baseline, or else the cheapest plan. A follow-up keeps that of the run where it all began."""
        if self.baseline:
            return self.baseline
        first = self.entry
        while first.parent:
            first = first.parent
        front = self.front if first is self.entry else first.front
        if not len(front):
            return None
        return Yardstick(first, front.run.plans[front.cheapest], f"the cheapest plan of {first.name}")

    @cached_property
    def limits(self) -> dict[str, float]:
        """Those of the run, as the address has edited them. The boxes show just these."""
        limits = self.front.run.limits
        for name, text in self.view.limit_texts.items():
            printed = [*self.front.column(name).tolist(), limits.pop(name, 0.0)]
            printed += [self.reference.plan.values[OBJECTIVES.index(name)]] if self.reference else []
            # Until they run to millions, costs are printed with a digit more.
            digits = FEWEST_DIGITS + (name == "cost" and 1 <= self.view.limits.get(name, 0) < 1e6)
            if (limit := typed_bound(text, printed, digits)) is not None:
                limits[name] = limit
        return limits

    @cached_property
    def draft(self) -> Draft:
        """The run's what-ifs, as the address has edited them. A rise is over the baseline on show."""
        baseline = self.baseline.named(self.baseline.name) if self.baseline else None
        return replace(Draft.of(self.entry), **self.view.what_ifs, baseline=baseline)

    @property
    def what_if_options(self) -> dict[str, Any]:
        """The same as arguments of `sweep` and `solve`, with single routes if the run has them."""
        draft = self.draft
        if draft.rise is not None and draft.baseline is None:
            raise InputError(
                "a rise is measured from a baseline: choose one, or remove the limit on the rise"
            )
        given = (list(draft.close) or None, dict(draft.caps) or None, draft.baseline, draft.rise)
        named = zip(OPTIONS, (*given, self.front.run.single_route or None), strict=True)
        return {name: value for name, value in named if value is not None}

    @cached_property
    def selected(self) -> Picked:
        """The plan that the address names, or else the suggested one."""
        place = self.front.find(self.view.plan)
        place = self.front.suggestion(self.limits) if place is None else place
        if place is None:
            raise InputError("this run has no plans")
        return Picked(self.entry, self.front, place)

    @cached_property
    def pins(self) -> dict[str, Picked]:
        """By the letters A and B."""
        pins = {pin.upper(): _pinned(self.library, reference) for pin, reference in self.view.pins.items()}
        return {pin: each for pin, each in pins.items() if each}

    @property
    def comparing(self) -> bool:
        """Whether the change from pin A to pin B is on show."""
        return self.view.comparing and len(self.pins) == 2 and len(self.front) > 0

    @property
    def shown(self) -> Picked:
        """The plan whose details are on show."""
        return self.pins["B"] if self.comparing else self.selected

    @cached_property
    def against(self) -> Yardstick:
        """What that plan is set against: pin A, or else the reference."""
        if self.comparing:
            first = self.pins["A"]
            return yardstick_of(first.entry, first.front.run, first.place, first.key)
        if self.reference is None:
            raise InputError("this run has no plans")
        return self.reference

    @property
    def sides(self) -> Sides:
        """Short names of the two, for keys and headings."""
        if self.comparing or self.baseline:
            return PINNED if self.comparing else FROM_BASELINE
        if self.against.entry is self.entry:
            return FROM_CHEAPEST
        return FROM_CHEAPEST._replace(before="the earlier cheapest")

    @property
    def shows_change(self) -> bool:
        """Whether the plan is drawn as a change. With a baseline it is at first."""
        return self.comparing or (self.view.show == "change" if self.view.show else self.baseline is not None)

    @property
    def on_map(self) -> list[Plan]:
        """The plan on the map, after the one that it is set against, if any."""
        if not len(self.front):
            return []
        both: list[Yardstick | Picked] = [self.against, self.shown] if self.shows_change else [self.shown]
        return [each.plan for each in both if each.entry.shares_scenario(self.entry)]

    @property
    def marked(self) -> dict[str, Picked]:
        """The plans to ring on the front's axes, by the labels of `Mark`."""
        if not len(self.front):
            return {}
        pins = {pin: each for pin, each in self.pins.items() if each.entry.shares_scenario(self.entry)}
        return pins | {"": self.selected}
