"""What a report is about: the run, the plan that it proposes, and what that is measured against."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from paretorisk.analysis import shortlist
from paretorisk.analysis.baselines import (
    TODAY,
    Changes,
    Reference,
    baseline_name,
    baseline_of,
    changes,
    reference_of,
)
from paretorisk.analysis.passing import applies, rows_or_reason
from paretorisk.analysis.road_use import RoadMeter
from paretorisk.analysis.routing_test import RoutingTestRow
from paretorisk.analysis.suggesting import Suggestion, suggest
from paretorisk.dashboards.documents.markup import Content, Markup, tag
from paretorisk.dashboards.documents.phrases import period_of, without_commands
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.crowds import LEFT_OUT
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.dashboards.figures.map_data import MapData
from paretorisk.dashboards.figures.map_figure import fitted_map
from paretorisk.dashboards.figures.sketching import Sketcher
from paretorisk.dashboards.figures.style import Figure
from paretorisk.dashboards.figures.underlay import underlaid
from paretorisk.dashboards.figures.words import sentence
from paretorisk.given_routes.assumptions.reassessment import Reassessment
from paretorisk.given_routes.assumptions.scoring import under_assumptions
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.what_ifs import described
from paretorisk.what_ifs.naming import stretch_of
from paretorisk.wording import unit_of

DETAILED_PLANS = 12
"""So many plans can be put on show. In a large city each adds about 0.4 MB to the file."""

ROOM = 2_000_000
"""The most bytes for one table. With some thousands of rows, it prints on a hundred pages."""

CHEAPEST = "the cheapest plan"

EXPOSED, EXPOSURES = "expected people exposed", "exposures per resident"
"""The units of risk that `build` writes."""


class Case:
    """Plans are known by their place in the run, from 0.

    Attributes:
        chosen: The plans that the report lists.
        baseline: The one given, or else the one that the run was made with, if any.
        baseline_run: The run that it was given as, if any.
        against: What to call the plan that others are measured against; `before` is the same in a heading.
        figures: The pictures that the report's script is to draw, by the id of their place.
        room: The bytes that each long table, and each part of a picture, may take.
        is_tested: Whether the report speaks of the US routing test.
        shortened: The texts that `lay` has cut, which the appendix gives in full.
    """

    def __init__(
        self,
        run: Run,
        scenario: Scenario | None,
        plans: Sequence[int] | None,
        baseline: Run | None,
        routing_test: bool | None = None,
    ) -> None:
        self.run = replace(run, status="interrupted") if run.status == "running" else run
        self.scenario, self.front, self.units = scenario, ShownFront(self.run), run.scenario.units
        self.chosen = sorted(set(range(len(run.plans)) if plans is None else plans))
        self.baseline = baseline_of(run, baseline, scenario)
        self.baseline_run = baseline
        self.against = baseline_name(baseline or self.baseline, run) if self.baseline else CHEAPEST
        if run.plans and self.against == f"plan {self.front.cheapest + 1}":
            self.against = CHEAPEST
        self.before = {TODAY: "Today", CHEAPEST: "Cheapest"}.get(self.against, "Baseline")
        self.figures: dict[str, Figure] = {}
        self.room = ROOM
        self.is_tested = applies(scenario, routing_test)
        self.shortened: dict[str, None] = {}
        self.changes = lru_cache(maxsize=1)(self._changes)

    @cached_property
    def atlas(self) -> Atlas | None:
        """The scenario's geometry."""
        return Atlas(self.scenario) if self.scenario else None

    @cached_property
    def _sketcher(self) -> Sketcher:
        assert self.atlas is not None
        return Sketcher(self.atlas)

    def map(self, data: MapData) -> Figure:
        """A map within the `room`, as the report's script draws it."""
        return underlaid(fitted_map(self._sketcher, data, self.room))

    @cached_property
    def meter(self) -> RoadMeter | None:
        """Measures its roads by class."""
        return RoadMeter(self.scenario) if self.scenario else None

    @cached_property
    def suggestion(self) -> Suggestion:
        """The plan that `pick` gives. It need not be in the report."""
        return suggest(self.run)

    @cached_property
    def _selection(self) -> Run:
        return replace(self.run, plans=tuple(self.run.plans[place] for place in self.chosen))

    @cached_property
    def proposed(self) -> int:
        """The suggested plan if it is among the chosen, and else their own best compromise."""
        if self.suggestion.index in self.chosen:
            return self.suggestion.index
        return self.chosen[suggest(self._selection).index]

    @property
    def is_provisional(self) -> bool:
        """Whether the proposal rests on too coarse a front. A plan that the author singled out does not."""
        return self.suggestion.too_coarse and (len(self.chosen) > 1 or self.proposed == self.suggestion.index)

    @property
    def adjective(self) -> str:
        """What the plan that the report opens with is called."""
        return "provisional" if self.is_provisional else "proposed"

    @cached_property
    def detailed(self) -> list[int]:
        """The proposed plan and the other chosen ones, or if they are many, some that represent them."""
        others = [self.chosen[i] for i in shortlist(self._selection, DETAILED_PLANS)]
        return sorted(
            [self.proposed, *(place for place in others if place != self.proposed)][:DETAILED_PLANS]
        )

    @cached_property
    def measure(self) -> Reference:
        """The baseline, or else the cheapest plan."""
        return Reference(self.baseline, is_baseline=True) if self.baseline else reference_of(self.run, None)

    def reference(self, place: int) -> Plan | None:
        """What a plan is measured against. That plan itself has nothing."""
        plan, start = self.run.plans[place], self.measure.plan
        return (
            None if plan.values == start.values and set(plan.dispatches) == set(start.dispatches) else start
        )

    def _changes(self, place: int) -> Changes | None:
        """Each region's risk under the reference, or the plan itself if it has none, and under the plan."""
        plan = self.run.plans[place]
        return changes(self.scenario, self.reference(place) or plan, plan) if self.scenario else None

    @cached_property
    def tests(self) -> list[RoutingTestRow] | str:
        """The routing test of the detailed plans, or why it could not be run. Empty if it does not apply."""
        plans = {i + 1: self.run.plans[i] for i in self.detailed}
        return rows_or_reason(self.scenario, self.baseline, plans) if self.is_tested else []

    @cached_property
    def reassessed(self) -> Reassessment | None:
        """The detailed plans under the standard assumptions."""
        plans = {place: self.run.plans[place] for place in self.detailed}
        return under_assumptions(self.scenario, plans, self.measure.plan) if self.scenario else None

    def lay(self, text: str) -> str:
        """A run's or a scenario's own words, less what names a command, which is left to the appendix."""
        if (short := without_commands(text)) == text:
            return text
        self.shortened[text] = None
        return f"{sentence(short)} The appendix has more." if short else "See the note in the appendix."

    @cached_property
    def what_ifs(self) -> list[str]:
        """As sentences. The run may have limited the rise over another baseline than the report's."""
        is_same = self.baseline is not None and self.run.baseline == self.baseline
        is_other = self.run.options.get("most_rise") is not None and not is_same
        other = "That baseline is the one given to the search, which is not the one in this report."
        bans = set(self.run.enforcement.stretches if self.run.enforcement else ())
        closed = tuple(link for link in self.run.closed if stretch_of(link) not in bans)
        return [*described(replace(self.run, closed=closed), self.scenario), *[other] * is_other]

    @property
    def is_per_resident(self) -> bool:
        """Whether the scenario's risks are divided by residents already."""
        return self.units.get("risk") == EXPOSURES

    @property
    def is_counted(self) -> bool:
        """Whether the residents of some region are known."""
        return self.scenario is not None and any(map(self.scenario.populations.get, self.scenario.regions))

    def unit(self, objective: str) -> str:
        """As in "USD per year". Empty if the scenario gives neither a unit nor a period."""
        return f"{unit_of(objective, self.units)} {period_of(self.scenario)}".strip()

    def figure(self, name: str, drawn: Figure, caption: Content, style: str = "") -> Markup:
        """The place for a picture, which is kept for the script."""
        self.figures[name] = drawn
        if left_out := drawn["layout"].get("meta", {}).get(LEFT_OUT):
            caption = [caption, tag("b", " To keep this file small, not all is drawn. "), " ".join(left_out)]
        return tag("figure", tag(f"div.plot.{style}", id=name), tag("figcaption.note", caption))
