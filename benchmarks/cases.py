"""The scenarios that a row runs on. They are chosen by size and loading, or by the user."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Literal

import paretorisk
from benchmarks.networks import road_scenario, with_other_shipments
from paretorisk.errors import InputError
from paretorisk.files.bundled import bundled
from paretorisk.objectives import OBJECTIVES
from paretorisk.scenario import Loading, Scenario

Kind = Literal["tiny", "town", "equal town", "city", "large city"]

SIZES: tuple[tuple[int, Kind], ...] = ((15_000, "large city"), (1_500, "city"), (125, "town"), (0, "tiny"))
"""The fewest links of each kind of network."""

GENERATED: tuple[tuple[tuple[int, int], int, Loading], ...] = (
    ((150, 5), 30, "split"),
    ((450, 4), 150, "equal"),
    ((4_000, 30), 50, "split"),
    ((20_000, 100), 130, "split"),
)
"""(links, shipments), regions and loading of one network of each kind, sized like the real ones."""

WEIGHTINGS = ((0.3, 0.4, 0.3), (0.02, 0.96, 0.02))
"""Relative to the cheapest plan's objectives, where a scenario brings no reference.json."""

BALANCED, MOSTLY_MAX_RISK = range(2)


@dataclass(frozen=True)
class Case:
    """A scenario in a folder. `label` tells it from the other variations of the same `network`."""

    network: str
    label: str
    scenario: Scenario
    folder: Path
    reference: tuple[dict[str, Any], ...] = ()

    @property
    def kind(self) -> Kind:
        kind = next(kind for fewest, kind in SIZES if len(self.scenario.links) >= fewest)
        return "equal town" if kind == "town" and self.scenario.loading == "equal" else kind

    def raw_weights(self, which: int) -> dict[str, float]:
        """The `BALANCED` or the `MOSTLY_MAX_RISK` weighting."""
        if which < len(self.reference):
            return dict(self.reference[which]["raw_weights"])
        cheapest = paretorisk.solve(self.scenario, raw_weights={"cost": 1}).plans[0].values
        return {
            name: weight / (value or 1)
            for name, weight, value in zip(OBJECTIVES, WEIGHTINGS[which], cheapest, strict=True)
        }


def _case_in(folder: Path) -> Case:
    reference = folder / "reference.json"
    weightings = tuple(json.loads(reference.read_text())) if reference.exists() else ()
    return Case(folder.name, folder.name, paretorisk.load_scenario(folder), folder.resolve(), weightings)


@dataclass(frozen=True, kw_only=True)
class Bench:
    """The command's options, and a scratch folder of this run's own."""

    scratch: Path
    data: Path | None
    release: Path | None = None
    scenarios: tuple[str, ...]
    repeats: int
    sets: int
    cap: float
    time_limit: float
    stop_at_target: bool
    seconds: tuple[float, ...]
    tolerance: float | None
    most_links: int
    most_shipments: int
    trips: int

    def saved(self, scenario: Scenario, network: str | None = None, label: str | None = None) -> Case:
        """A scenario made in memory, where a job can load it."""
        folder = Path(mkdtemp(dir=self.scratch))
        paretorisk.save_scenario(scenario, folder)
        return Case(network or scenario.name, label or scenario.name, scenario, folder)

    @cached_property
    def networks(self) -> list[Case]:
        """The generated and the bundled scenarios, or a data folder's and bundled ones of kinds it lacks."""
        shipped = [_case_in(folder) for folder in bundled().values()]
        if self.data is None:
            cases = [
                self.saved(road_scenario(*size, regions=n, loading=loading)) for size, n, loading in GENERATED
            ]
            cases += shipped
        else:
            cases = [_case_in(links.parent) for links in sorted(self.data.glob("*/links.csv"))]
            if not cases:
                raise InputError(f"{self.data} holds no scenario folders")
            names, kinds = {case.network for case in cases}, {case.kind for case in cases}
            wanted = (case for case in shipped if case.kind not in kinds or case.network in self.scenarios)
            cases += [case for case in wanted if case.network not in names]
        if unknown := set(self.scenarios) - {case.network for case in cases}:
            known = ", ".join(case.network for case in cases)
            raise InputError(f"there is no scenario {min(unknown)}; choose from {known}")
        return sorted(cases, key=lambda case: len(case.scenario.links))

    def chosen(self, kinds: Collection[Kind]) -> list[Case]:
        """The networks that the user named, or else those of the given kinds."""
        if self.scenarios:
            return [case for case in self.networks if case.network in self.scenarios]
        return [case for case in self.networks if case.kind in kinds]

    def sets_of(self, case: Case) -> Iterator[Case]:
        """The case with its own shipments, and then with each further set."""
        yield case
        for seed in range(1, self.sets):
            other = with_other_shipments(case.scenario, seed)
            yield self.saved(other, case.network, f"{case.label}, set {seed + 1}")

    def cases(self, *kinds: Kind) -> Iterator[Case]:
        """Every set of shipments on every chosen network."""
        for case in self.chosen(kinds):
            yield from self.sets_of(case)

    def with_equal_loading(self, case: Case) -> Case:
        """The same case, and the same weightings, with equal loading."""
        scenario = replace(case.scenario, loading="equal", location=None)
        weightings = tuple({"raw_weights": entry["raw_weights"]} for entry in case.reference)
        return replace(
            self.saved(scenario, case.network, f"{case.label}, equal loading"), reference=weightings
        )

    def budget(self, ours: float, target: float, otherwise: float) -> float:
        """The seconds that a rival gets in all. With --stop-at-target, little more than shows the target."""
        return min(otherwise, 1.1 * target * ours) if self.stop_at_target else otherwise
