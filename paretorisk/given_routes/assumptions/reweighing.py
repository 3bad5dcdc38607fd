"""The assumptions that only weigh a scenario's own risks anew: rates by class, and risk for each resident."""

from collections.abc import Mapping, Sequence

from paretorisk.geo.common.report import examples
from paretorisk.geo.common.road_classes import classes_of
from paretorisk.geo.risk.class_rates import FLAT_RATE, OTHER, tier_of
from paretorisk.given_routes.assumptions.recorded import BuildRecord
from paretorisk.given_routes.assumptions.standard import UnavailableError
from paretorisk.scenario import Risk, Scenario


def _times(risk: Risk, factor: float) -> Risk:
    return risk._replace(load_risk=risk.load_risk * factor, truck_risk=risk.truck_risk * factor)


def _rows_of(scenario: Scenario, material: str) -> list[Risk]:
    return [risk._replace(material=material) for risk in scenario.risks if risk.material in ("", material)]


def _built_rate(rates: Mapping[str, float], classes: Sequence[str]) -> float:
    """The share of a material's highest rate that a link was built with."""
    if len(rates) <= 1:
        return 1.0
    if not rates.keys() >= set(classes):
        raise UnavailableError("some roads are not of the classes that the scenario was built with")
    if not (rate := max(rates[name] for name in classes)):
        raise UnavailableError("some roads were built with an accident rate of 0")
    return rate / max(rates.values())


def _require_known_rates(scenario: Scenario, record: BuildRecord | None) -> None:
    if record is not None and record.has_own_rates:
        raise UnavailableError("the roads have accident figures of their own, link by link")
    # The build credits the population, and says so where it has used one rate for every class.
    is_built = any(credit.startswith("Population: ") for credit in scenario.credits)
    if record is None and is_built and FLAT_RATE not in scenario.assumptions:
        raise UnavailableError("the scenario has no record of the accident rates that it was built with")


def with_rates(
    driven: Scenario, record: BuildRecord | None, ratios: Sequence[float]
) -> tuple[list[Risk], list[str]]:
    """The risks with rates in these ratios in place of the built ones, and what was taken for granted."""
    classes = {link.id: classes_of(driven.road_classes.get(link.id, "").lower()) for link in driven.links}
    tiers = {name: tier_of(name) for names in classes.values() for name in names}
    if not any(tiers):
        raise UnavailableError("the scenario does not say what class each road is")
    unknown = sorted(name or "(none)" for name, tier in tiers.items() if tier is None)
    if len(unknown) == len(tiers):
        raise UnavailableError(f"the roads' classes ({examples(unknown)}) do not say which are motorways")
    _require_known_rates(driven, record)
    ratio_of = {name: ratios[OTHER if tier is None else tier] for name, tier in tiers.items()}
    risks, materials = [], list(dict.fromkeys(each.material for each in driven.shipments))
    # A shipment without a material bears only the rows for all, so those cannot be told apart then.
    is_parted = record is not None and "" not in materials
    for material in materials if is_parted else [""]:
        rates = record.by_class("accident_rate", material) if record else {}
        factors = {
            link: max(ratio_of[name] for name in names) / _built_rate(rates, names)
            for link, names in classes.items()
        }
        own = _rows_of(driven, material) if is_parted else driven.risks
        risks += [_times(risk, factors[risk.link]) for risk in own]
    notes = []
    if record is None:
        notes.append("The scenario's own risks are assumed to rest on one accident rate for all roads.")
    elif record.varies_by_class("accident_rate"):
        notes.append("The assumed accident rates replace the scenario's own rates by class of road.")
    if unknown:
        notes.append(f"Roads of an unknown class are given the highest accident rate: {examples(unknown)}.")
    return risks, notes


def per_resident(driven: Scenario, record: BuildRecord | None) -> tuple[list[Risk], list[str]]:
    """Likewise with each region's risk divided by its residents."""
    if "per resident" in driven.units.get("risk", "") or (record and record.options.get("per_resident")):
        return list(driven.risks), ["The scenario counts risk for each resident already."]
    risks = [risk for risk in driven.risks if risk.load_risk or risk.truck_risk]
    if not driven.populations:
        raise UnavailableError("the scenario does not say how many people live in each region")
    if lacking := sorted({risk.region for risk in risks if not driven.populations.get(risk.region)}):
        raise UnavailableError(f"some regions bear risk, but have no known residents: {examples(lacking)}")
    return [_times(risk, 1 / driven.populations[risk.region]) for risk in risks], []
