"""Counting the people near the driven links again, with the builder's own code. It needs the extra `geo`."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from paretorisk.errors import InputWarning, ParetoRiskError
from paretorisk.geo import build
from paretorisk.geo.common.limits import MAX_RADIUS, MIN_RADIUS
from paretorisk.geo.common.options import BuildSettings
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.projection import Floats
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.road_classes import classes_of
from paretorisk.geo.people.population_reader import read_population
from paretorisk.geo.risk.charges import Charges, exposed_risks, scaled
from paretorisk.geo.risk.parameter_table import ParameterTable
from paretorisk.geo.risk.parameters import ASSUMED, Parameters
from paretorisk.geo.scenario_rows import risk_rows
from paretorisk.given_routes.assumptions.agreeing import Bracket, require_same_residents, table_of
from paretorisk.given_routes.assumptions.recorded import DAMAGED, RISK_PARAMETERS, BuildRecord
from paretorisk.given_routes.assumptions.redrawing import roads_of, spread_of, stray_of
from paretorisk.given_routes.assumptions.standard import Rescaling, UnavailableError
from paretorisk.io.crs import offline
from paretorisk.scenario import Risk, Scenario


def _settings(record: BuildRecord, sources: Mapping[str, Path]) -> BuildSettings:
    """An option that an earlier release lacked has its default."""
    population = [path for role, path in sources.items() if role.startswith("population")]
    files = {"roads": "", "shipments": "", "population": population, "regions": sources.get("regions")}
    return BuildSettings.of({**(build.__kwdefaults__ or {}), **record.options, **files})


def _lacks_rates(driven: Scenario, record: BuildRecord) -> bool:
    """Whether rate x release probability x length is known only through each link's risk."""
    if record.has_own_rates and record.options.get("simplify"):
        raise UnavailableError("roads with accident rates of their own were joined into longer links")
    classes = {name for k in driven.links for name in classes_of(driven.road_classes.get(k.id, "").lower())}
    unknown = {
        name
        for name in RISK_PARAMETERS
        for by_class in record.values[name].values()
        if len(by_class) > 1 and not (driven.road_classes and classes <= by_class.keys())
    }
    if "radius" in unknown:
        raise UnavailableError("the radius differs by class of road, and the scenario lacks the classes")
    lacks_lengths = record.used.get("lengths") == "as stated" and not driven.lengths
    return record.has_own_rates or bool(unknown) or lacks_lengths


class Recount:
    """The risks of the `driven` part of a scenario at other radii and in other squares.

    Raises:
        UnavailableError: Unless the sources give the scenario's own risks as it was built.
    """

    def __init__(
        self, scenario: Scenario, driven: Scenario, record: BuildRecord, sources: Mapping[str, Path]
    ) -> None:
        self._materials = list(dict.fromkeys(each.material for each in driven.shipments))
        self._record, self._lacks_rates = record, _lacks_rates(driven, record)
        try:
            with offline():
                self._settings = _settings(record, sources)
                self._roads, self._spread = roads_of(driven, record), spread_of(scenario, record)
            loads = dict(record.used["full_load"]) if self._settings.risk_basis == "load" else {"": 1.0}
            self._per_load = {m: 1 / float(loads.get(m, next(iter(loads.values())))) for m in self._materials}
            self._radii = [radius for each in record.values["radius"].values() for radius in each.values()]
        except (ValueError, LookupError, TypeError, ArithmeticError, RuntimeError, StopIteration):
            raise UnavailableError(DAMAGED) from None
        population, stray = self._population(Rescaling()), stray_of(record)
        require_same_residents(driven, population)
        low, built, high = (self._risks(population, 1.0, metres) for metres in (-stray, 0.0, stray))
        self._brackets = {m: Bracket(low[m], built[m], high[m]) for m in self._materials}
        self._weights: dict[str, Floats] = {}
        for material, bracket in self._brackets.items():
            table = table_of(driven, material, population.regions, self._settings.risk_basis)
            weights = bracket.weights_for(table) if self._lacks_rates else np.ones(len(self._roads))
            bracket.require_agreement(table, weights)
            self._weights[material] = weights

    def _population(self, change: Rescaling) -> Population:
        radii = min(self._radii, default=0) * change.radius, max(self._radii, default=0) * change.radius
        if radii[0] < MIN_RADIUS or radii[1] > MAX_RADIUS:
            raise UnavailableError(f"the radius would lie outside {MIN_RADIUS:g} m to {MAX_RADIUS:,.0f} m")
        settings, report = self._settings, BuildReport()
        report.conventions.encoding = settings.encoding
        try:
            if side := settings.grid_size:
                shift = (settings.grid_shift or 0.0) + change.shift * side
                settings = replace(settings, grid_size=side * change.side, grid_shift=shift)
            with offline(), warnings.catch_warnings():
                # The build has said all this.
                warnings.simplefilter("ignore", InputWarning)
                return read_population(self._roads, settings, report, radii, self._spread)
        except ParetoRiskError as error:
            raise UnavailableError("the population could not be read into regions", str(error)) from None

    def _parameters(self, factor: float, metres: float) -> Parameters:
        """The recorded ones, with each radius times `factor` plus `metres`."""
        values = {
            name: {
                (material, road_class): value
                for material in self._materials
                for road_class, value in self._record.by_class(name, material).items()
            }
            for name in (("radius",) if self._lacks_rates else RISK_PARAMETERS)
        }
        least = MIN_RADIUS / 10
        values["radius"] = {key: max(r * factor + metres, least) for key, r in values["radius"].items()}
        return Parameters(dict.fromkeys(ASSUMED), ParameterTable(values=values))

    def _risks(self, population: Population, factor: float, metres: float) -> dict[str, sparse.csr_array]:
        """Each material's coefficients, links by regions."""
        parameters = self._parameters(factor, metres)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            risks = exposed_risks(self._roads, population, self._materials, parameters, BuildReport())
        weights = population.per_resident if self._settings.per_resident else np.ones(len(population.regions))
        return {
            m: sparse.csr_array(risks[m] @ sparse.diags_array(weights * self._per_load[m])) for m in risks
        }

    def rows(self, change: Rescaling) -> Sequence[Risk]:
        """The rows that building again would write for the driven links."""
        population = self._population(change)
        try:
            risks = self._risks(population, change.radius, 0.0)
            if self._lacks_rates and change.radius > 1:
                for material, risk in risks.items():
                    self._brackets[material].require_known_weights(risk)
            free = np.zeros(len(self._roads))
            charges = {m: Charges(free, free, scaled(risk, self._weights[m])) for m, risk in risks.items()}
            return risk_rows(self._roads, population.regions, charges, self._settings.risk_basis)
        except ParetoRiskError as error:
            raise UnavailableError("the table of risks would be too large", str(error)) from None
