"""The cost and risk of every link for each material."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from paretorisk.files.sizes import refusal
from paretorisk.geo.common.cargo import EXEMPT, Cargo
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport, examples
from paretorisk.geo.common.roads import RoadLinks
from paretorisk.geo.common.rules import Rules
from paretorisk.geo.network.access import kinds_in, verdict
from paretorisk.geo.risk.exposure import Neighbourhood
from paretorisk.geo.risk.parameters import Parameters
from paretorisk.wording import count

WELL_COVERED = 0.75
"""With less of its impact zone on the population layer, a link's risk may be much too low."""

DOUBLY_COVERED = 1.1
"""More than slivers along borders can explain."""


class Charges(NamedTuple):
    """What one material is charged on each link. `risk` is links by regions."""

    truck_cost: Floats
    load_cost: Floats
    risk: sparse.csr_array

    def summed(self, sums: sparse.csr_array) -> "Charges":
        """The charges of groups of links, given a groups-by-links matrix."""
        return Charges(sums @ self.truck_cost, sums @ self.load_cost, sparse.csr_array(sums @ self.risk))


def scaled(matrix: sparse.csr_array, by_row: Floats) -> sparse.csr_array:
    """`matrix` with each row times its factor."""
    return sparse.csr_array(sparse.diags_array(by_row) @ matrix)


def _keys_of(rules: Rules) -> set[str]:
    return {*rules.tags, *(key for tags in rules.marks for key, _ in tags)}


def _bans(rules: Rules, load: Cargo) -> frozenset[str]:
    found = verdict(rules, load)
    return found.closed | found.local


def loads_of(
    materials: Sequence[str], roads: RoadLinks, parameters: Parameters, report: BuildReport
) -> dict[str, Cargo]:
    """Each material on its truck. One that does not say what it is, is barred by every ban on some loads."""
    kinds = {rules: kinds_in(_keys_of(rules)) for rules in set(roads.rules)}
    loads = {name: parameters.cargo(name, set().union(*kinds.values())) for name in materials}
    signed = [
        rules.either_way() for rules in kinds if any(key.startswith("hazmat") for key in _keys_of(rules))
    ]
    for part, what in (
        ("tunnel_code", "ADR tunnel code, such as D/E"),
        ("kinds", "kinds, such as water, or none"),
    ):
        silent = {name: load for name, load in loads.items() if getattr(load, part) is None}
        met = set[str]()
        for load, rules in product(set(silent.values()), signed):
            met |= _bans(rules, load) - _bans(rules, load._replace(**{part: getattr(EXEMPT, part)}))
        if met:
            report.warn(
                f"{roads.file}: some links bar certain cargo ({examples(sorted(met))}), and are closed to "
                f"{examples(name or '(no name)' for name in silent)} to be safe; give each material's "
                f"{what}, in the hazmat column of --parameters"
            )
    return loads


def costs(roads: RoadLinks, material: str, parameters: Parameters) -> tuple[Floats, Floats]:
    """Each link's cost per truck and per unit carried: as the file gives it, or else by its length."""
    found = []
    for name, needed in (("truck_cost", True), ("load_cost", False)):
        cost = getattr(roads, name).copy()
        by_length = np.isnan(cost)
        rate = parameters.along(f"{name}_per_km", material, roads.classes[by_length])
        cost[by_length] = np.where(rate > 0, rate * roads.km[by_length], 0.0)
        if np.isnan(cost).any():
            links = examples(roads.ids[np.isnan(cost)])
            advice = "; name the field with --field length=NAME" if needed else ""
            raise refusal(
                f"gives neither a length, a line nor a {name} for these links: {links}{advice}", roads.file
            )
        found.append(cost)
    return found[0], found[1]


def exposed_risks(
    roads: RoadLinks,
    population: Population,
    materials: Sequence[str],
    parameters: Parameters,
    report: BuildReport,
) -> Mapping[str, sparse.csr_array]:
    """A full truck's risk, by material: accident rate x release probability x length x people exposed."""
    assert roads.plane is not None
    neighbourhood = Neighbourhood(roads.lines, population, roads.plane)
    exposures, risks = {}, {}
    for material in materials:
        radii, release = (
            parameters.along(name, material, roads.classes) for name in ("radius", "release_probability")
        )
        rate, unrated = roads.accident_rate.copy(), np.isnan(roads.accident_rate)
        rate[unrated] = parameters.along("accident_rate", material, roads.classes[unrated])
        if radii.tobytes() not in exposures:
            exposures[radii.tobytes()] = neighbourhood.exposure(radii)
        risks[material] = scaled(exposures[radii.tobytes()].people, rate * release * roads.km)
    if not population.of_points:
        _report_coverage(
            roads, population.file, np.array([each.covered for each in exposures.values()]), report
        )
    return risks


def _report_coverage(roads: RoadLinks, file: str, covered: Floats, report: BuildReport) -> None:
    if thin := int((covered.min(axis=0) < WELL_COVERED).sum()):
        report.note(
            f"On {count(thin, 'link')}, over a quarter of the impact zone lies beyond the population layer; "
            "no one there is counted."
        )
    if len(doubled := roads.ids[covered.max(axis=0) > DOUBLY_COVERED]):
        report.warn(
            f"{file}: polygons overlap near {count(len(doubled), 'link')} ({examples(doubled)}), and their "
            "people add up; does the layer hold two levels, or the same areas twice?"
        )
