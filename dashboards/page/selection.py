"""The plans that an address means: the selected one and the pinned ones."""

from dataclasses import dataclass
from typing import NamedTuple

from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.page.baseline import Baseline, baseline_of
from paretorisk.dashboards.page.view import View
from paretorisk.dashboards.session.library import Library, RunEntry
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
    if (entry := library.entries.get(name)) is None:
        return None
    front = entry.front
    place = front.find(key)
    return None if place is None else Picked(entry, front, place)


@dataclass(frozen=True)
class Selection:
    """What is selected and pinned in a run with plans. `pins` goes by the letters A and B."""

    selected: Picked
    pins: dict[str, Picked]
    baseline: Baseline | None

    @classmethod
    def of(cls, library: Library, view: View) -> "Selection | None":
        """None if there is no plan to select."""
        if (entry := library.entry(view.run)) is None:
            return None
        front = entry.front
        place = front.find(view.plan)
        place = front.suggestion(view.limits) if place is None else place
        if place is None:
            return None
        pins = {pin.upper(): _pinned(library, reference) for pin, reference in view.pins.items()}
        found = {pin: each for pin, each in pins.items() if each}
        return cls(Picked(entry, front, place), found, baseline_of(library, entry, view))

    @property
    def yardstick(self) -> ShownFront:
        """The run whose cheapest plan serves without a baseline. A solve has that of the run it came from."""
        entry, front, _ = self.selected
        solved = front.run.options.get("command") == "solve"
        return entry.parent.front if solved and entry.parent and len(entry.parent.front) else front

    @property
    def reference(self) -> Plan:
        """The plan that the selected one is measured against."""
        return self.baseline.plan if self.baseline else self.yardstick.run.plans[self.yardstick.cheapest]

    def compared(self, view: View) -> tuple[Picked, Picked] | None:
        """The two pins, if their comparison is on show."""
        return (self.pins["A"], self.pins["B"]) if view.comparing and len(self.pins) == 2 else None

    def shows_change(self, view: View) -> bool:
        """Whether the selected plan is drawn as a change from `reference`. With a baseline it is at first."""
        return view.show == "change" or (self.baseline is not None and view.show != "risk")

    def on_map(self, view: View) -> list[Plan]:
        """The plan on the map, after the one that it is set against, if any."""
        if pair := self.compared(view):
            return [each.plan for each in pair if each.entry.shares_scenario(self.selected.entry)]
        return [self.reference] * self.shows_change(view) + [self.selected.plan]

    @property
    def places(self) -> dict[str, int]:
        """The marked plans of the selected plan's run, by the labels of `Mark`."""
        here = {pin: each.place for pin, each in self.pins.items() if each.entry is self.selected.entry}
        return here | {"": self.selected.place}

    @property
    def marked(self) -> dict[str, Picked]:
        """The marked plans that belong on the selected plan's axes, by the labels of `Mark`."""
        here = {
            pin: each for pin, each in self.pins.items() if each.entry.shares_scenario(self.selected.entry)
        }
        return here | {"": self.selected}
