"""The steps of a build, in order."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from paretorisk.files.atomic import StrPath
from paretorisk.files.sizes import bulk_allocation, refusal
from paretorisk.geo.common.memory import release_freed
from paretorisk.geo.common.options import BuildSettings, flag
from paretorisk.geo.common.population import Population
from paretorisk.geo.common.report import BuildReport
from paretorisk.geo.common.road_classes import FERRY, class_names, classes_of
from paretorisk.geo.common.roads import RoadLinks, objects
from paretorisk.geo.common.whereabouts import RECORD
from paretorisk.geo.drawing import region_map, road_map
from paretorisk.geo.formats.sources import local
from paretorisk.geo.network.account import close_account
from paretorisk.geo.network.chains import joined
from paretorisk.geo.network.marks import with_marks
from paretorisk.geo.network.merging import read_network
from paretorisk.geo.people.population_reader import read_population
from paretorisk.geo.record import record_text
from paretorisk.geo.risk.charges import Charges, costs, exposed_risks, loads_of, scaled
from paretorisk.geo.risk.literature import region_shares, require_probabilities
from paretorisk.geo.risk.parameters import ASSUMED, Parameters, read_parameters
from paretorisk.geo.routing import interest_of, routable
from paretorisk.geo.scenario_rows import alike, link_labels, link_rows, risk_rows, site_names
from paretorisk.geo.sites.shipments import Order, read_orders, require_same_spelling
from paretorisk.io.crs import offline
from paretorisk.io.layout import FILES
from paretorisk.io.scenario_reader import as_scenario
from paretorisk.io.scenario_writer import require_free, save_scenario_with
from paretorisk.scenario import Scenario, Shipment


def run(
    settings: BuildSettings, out: StrPath | None, overwrite: bool, on_note: Callable[[str], None] | None
) -> Scenario:
    """Build a scenario, and save it if there is a folder for it."""
    report = BuildReport(on_note, settings.inputs())
    report.conventions.encoding = settings.encoding
    for path in report.inputs.values():
        local(path)
    if out is not None:
        _require_free(out, overwrite, report)
    with offline(), bulk_allocation():
        orders = read_orders(settings.shipments, report, settings.amount_unit)
        parameters = read_parameters(settings, report)
        scenario = _scenario(orders, parameters, settings, report)
        release_freed()
        name = settings.name or (Path(settings.roads).stem if out is None else Path(out).resolve().name)
        scenario = replace(scenario, name=name, location=None if out is None else Path(out).resolve())
        if out is None:
            return as_scenario(scenario)
        save_scenario_with(
            scenario, out, {RECORD: record_text(settings, parameters, report, out)}, overwrite=overwrite
        )
    return scenario


def _require_free(out: StrPath, overwrite: bool, report: BuildReport) -> None:
    require_free(out, overwrite=True)
    for path in map(Path, report.inputs.values()):
        if path.resolve().parent == Path(out).resolve() and path.name.lower() in FILES:
            raise refusal(
                f"holds the input {path.name}, which the scenario would replace: choose another folder", out
            )
    if not overwrite and Path(out).is_dir() and any(Path(out).iterdir()):
        raise refusal("exists already and is not empty: choose another folder, or pass --overwrite", out)


def _scenario(
    orders: Sequence[Order], parameters: Parameters, settings: BuildSettings, report: BuildReport
) -> Scenario:
    materials = _materials(orders)
    interest = interest_of(orders, list(map(parameters.cargo, materials)), settings, report)
    network, layer = read_network(settings, interest, report)
    as_read = network.roads
    require_same_spelling(orders, as_read.closed_to, as_read.file)
    loads = loads_of(materials, with_marks(as_read, network.marks), parameters, report)
    radii = _radii(materials, as_read, parameters)
    classes = {name for text in set(as_read.classes) for name in classes_of(text)}
    parameters.warn_of_doubts(materials, classes, report)
    population = None
    if settings.population is None:
        require_probabilities(as_read, layer, settings)
        shares, regions = region_shares(as_read, layer, settings, report)
    else:
        # A ferry may lead far from the town.
        on_land = (
            as_read if FERRY in class_names(settings.road_classes) else as_read.take(as_read.classes != FERRY)
        )
        population = read_population(on_land, settings, report, radii)
        regions = population.regions
        del on_land
    del layer
    report.warn_of_twins(regions)
    roads, shipments, sites = routable(network, population, radii[0], orders, loads, settings, report)
    del as_read, network
    if population is None:
        harm = scaled(shares[roads.serials], roads.expected_harm)
        risks = {
            m: scaled(harm, parameters.along("release_probability", m, roads.classes)) for m in materials
        }
    else:
        risks = _exposed_once(roads, population, materials, parameters, report)
    factors = _factors(shipments, population, len(regions), parameters, settings, report)
    charges = {
        m: Charges(*costs(roads, m, parameters), sparse.csr_array(risks[m] @ factors[m])) for m in materials
    }
    if settings.simplify:
        roads, sums = joined(roads, {end for each in shipments for end in (each.origin, each.destination)})
        charges = {material: each.summed(sums) for material, each in charges.items()}
        report.note(f"Joined chains of links: {sums.shape[1]:,} became {len(roads):,}.")
    _require_named(charges, orders, settings.shipments)
    _note_assumptions(parameters, report)
    close_account(report)
    release_freed()
    drawing = road_map(roads, settings.simplify)
    roads = replace(roads, lines=objects([None] * len(roads)))
    release_freed()
    links, material_costs = link_rows(roads, charges)
    scenario = Scenario(
        links,
        risk_rows(roads, regions, charges, settings.risk_basis),
        shipments,
        loading=settings.loading,
        material_costs=material_costs,
        units=_units(roads, parameters, settings, report),
        period=settings.period or "",
        sites=sites,
        node_names=site_names(orders, shipments),
        **_notes(parameters, population, settings, report),
        **link_labels(roads),
        **drawing,
    )
    if population is None or roads.plane is None:
        return scenario
    return replace(scenario, **region_map(population, roads.plane, set(scenario.regions), settings.simplify))


def _materials(orders: Sequence[Order]) -> list[str]:
    """The nameless one comes first, since it has no other way to a cost than the links' own."""
    return sorted(dict.fromkeys(order.shipment.material for order in orders), key=bool)


def _exposed_once(
    roads: RoadLinks,
    population: Population,
    materials: Sequence[str],
    parameters: Parameters,
    report: BuildReport,
) -> dict[str, sparse.csr_array]:
    """The risks of the links, worked out once for all the copies of a road."""
    _, first, original = np.unique(roads.serials + 1j * roads.pieces, return_index=True, return_inverse=True)
    risks = exposed_risks(roads.take(first), population, materials, parameters, report)
    return {material: risk[original] for material, risk in risks.items()}


def _radii(materials: Sequence[str], roads: RoadLinks, parameters: Parameters) -> tuple[float, float]:
    """The least and the largest. They are looked up in a copy, since the record lists only what was used."""
    classes, trial = objects(set(roads.classes)), deepcopy(parameters)
    largest = max(trial.along("radius", material, classes).max() for material in materials)
    return parameters.least_radius(materials, classes), float(largest)


def _factors(
    shipments: Sequence[Shipment],
    population: Population | None,
    regions: int,
    parameters: Parameters,
    settings: BuildSettings,
    report: BuildReport,
) -> dict[str, sparse.dia_array]:
    """For each material, what turns a full truck's risk to each region into the written coefficient."""
    per_region = np.ones(regions)
    if settings.per_resident and population is not None:
        per_region = population.per_resident
    factors = {}
    for material in dict.fromkeys(each.material for each in shipments):
        load = 1.0
        if settings.risk_basis == "load":
            load = parameters.full_load(
                material, max(each.capacity for each in shipments if each.material == material)
            )
            report.used.setdefault("full_load", {})[material] = load
        factors[material] = sparse.diags_array(per_region / load)
    return factors


def _require_named(charges: dict[str, Charges], orders: Sequence[Order], file: StrPath) -> None:
    """In a risk table a blank material means all, so one without a name cannot have rows of its own."""
    if "" in charges and not alike(charges):
        raise refusal(
            "this shipment names no material, yet risk differs by material (through its parameters, or its "
            "trucks' capacity): fill in the material of every shipment",
            file,
            next(order.row for order in orders if not order.shipment.material),
        )


def _note_assumptions(parameters: Parameters, report: BuildReport) -> None:
    if assumed := [
        f"{flag(name)} {np.format_float_positional(value, trim='-')}"
        for name, value in ASSUMED.items()
        if name in parameters.assumed
    ]:
        report.note(f"Assumed, for want of your own figures: {', '.join(assumed)}.")


def _notes(
    parameters: Parameters, population: Population | None, settings: BuildSettings, report: BuildReport
) -> dict[str, Any]:
    """The assumptions and credits with their kinds. The credits of the map, and the user's, have none."""
    assumptions = parameters.assumptions() | report.assumptions
    of_people = () if population is None else population.credits
    sources = {text: "source" for text in of_people if text not in (*report.credits, *settings.credits)}
    return {
        "assumptions": tuple(assumptions),
        "credits": tuple(dict.fromkeys(filter(str.strip, [*report.credits, *of_people, *settings.credits]))),
        "note_kinds": assumptions | sources,
    }


def _units(
    roads: RoadLinks, parameters: Parameters, settings: BuildSettings, report: BuildReport
) -> dict[str, str]:
    rates = [
        (each.get("truck_cost_per_km", 1), each.get("load_cost_per_km", 0))
        for each in parameters.applied.values()
    ]
    is_distance = (
        roads.in_km and np.isnan([roads.truck_cost, roads.load_cost]).all() and set(rates) <= {(1, 0)}
    )
    exposure = "exposures per resident" if settings.per_resident else "expected people exposed"
    units = {
        "cost": settings.cost_unit or ("truck-km" if is_distance else None),
        "risk": None if settings.population is None else exposure,
        "amount": settings.amount_unit or report.used.get("amount_unit"),
    }
    return {key: unit for key, unit in units.items() if unit}
