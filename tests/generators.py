"""Seeded scenarios that use the whole model, yet are small enough for the oracle to list every route."""

import random
from dataclasses import replace

from paretorisk.scenario import Link, MaterialCost, Risk, Scenario, Shipment
from tests.oracle import all_paths, fewest_trucks, pareto_paths

MATERIALS = ("acid", "fuel")
ATTEMPTS = 2000


class _Dice(random.Random):
    def __init__(self, seed, integer):
        super().__init__(seed)
        self.integer = integer

    def chance(self, probability):
        return self.random() < probability

    def coefficient(self, low, high):
        value = self.uniform(low, high)
        return float(max(1, round(value))) if self.integer else value


def _links(dice, nodes, count):
    """A chain through all nodes, short cuts that mostly lead forward, and at least one parallel link."""
    ends = [(i, i + 1) for i in range(nodes - 1)]
    while len(ends) < count - 1:
        ends.append(tuple(sorted(dice.sample(range(nodes), 2), reverse=dice.chance(0.15))))
    ends.append(dice.choice(ends))
    links = []
    for i, (source, target) in enumerate(ends):
        length, free = abs(target - source), dice.chance(0.1)
        links.append(
            Link(
                f"l{i}",
                f"n{source}",
                f"n{target}",
                truck_cost=0.0 if free else dice.coefficient(length, 9 * length),
                load_cost=dice.coefficient(0.1, 2) if not free and dice.chance(0.3) else 0.0,
                two_way=dice.chance(0.3),
                closed_to=frozenset([dice.choice([*MATERIALS, "*"])] if dice.chance(0.12) else []),
            )
        )
    return links


def _risks(dice, links, regions):
    """Cheap links tend to be risky. Some have no row, a row of zeros, or two rows for one region."""
    risks = []
    for link in links:
        if dice.chance(0.12):
            continue
        most = 2 + 24 / (2 + link.truck_cost)
        for _ in range(dice.choice([1, 1, 2, 3])):
            per_load, per_truck = dice.choices([(1, 0), (0, 1), (1, 1), (0, 0)], [10, 4, 5, 1])[0]
            risks.append(
                Risk(
                    link.id,
                    f"r{dice.randrange(regions)}",
                    load_risk=per_load * dice.coefficient(0.5, most),
                    truck_risk=per_truck * dice.coefficient(0.5, 2 * most),
                    material=dice.choice(MATERIALS) if dice.chance(0.25) else "",
                )
            )
    return risks


def _shipment(dice, name, nodes, most_trucks):
    origin, destination = dice.randrange(nodes // 2), nodes - 1 - dice.randrange(nodes // 2)
    trucks, capacity = dice.randint(1, most_trucks), dice.coefficient(2, 5)
    # With integers, the amount divides among the trucks, so that equal loading keeps every value whole.
    load = capacity if dice.chance(0.4) else dice.coefficient(capacity * (trucks - 0.9) / trucks, capacity)
    shipment = Shipment(
        name, f"n{origin}", f"n{destination}", trucks * load, capacity, dice.choice(["", *MATERIALS])
    )
    if dice.integer and shipment.amount % fewest_trucks(shipment):
        shipment = shipment._replace(amount=trucks * capacity)
    if dice.chance(0.35):
        shipment = shipment._replace(max_trucks=fewest_trucks(shipment) + dice.randrange(2))
    return shipment


def _is_worth_solving(scenario, most_routes):
    """Each shipment has a choice of routes, and for at least one the cheapest is not the safest."""
    return all(2 <= len(all_paths(scenario, s)) <= most_routes for s in scenario.shipments) and any(
        len(pareto_paths(scenario, shipment.id)) > 1 for shipment in scenario.shipments
    )


def random_scenario(
    seed,
    loading="split",
    *,
    integer=False,
    nodes=6,
    links=11,
    regions=3,
    shipments=2,
    most_trucks=3,
    most_routes=14,
    risk_scale=1.0,
):
    """A tiny feasible scenario with a real trade-off. The same seed gives the same roads for both loadings.

    Over the seeds there are parallel, free, two-way, closed and riskless links, materials with their own
    risks and costs, fleet limits, and amounts that are and are not whole loads.

    Args:
        integer: Whole coefficients, which give many ties; otherwise real ones.
        most_trucks: The most trucks that a shipment needs.
        most_routes: The most simple routes that a shipment has. Raise it with `nodes` and `links`.
        risk_scale: Multiplies every risk, to test other units.
    """
    dice = _Dice(seed, integer)
    for _ in range(ATTEMPTS):
        cargo = [_shipment(dice, f"s{i}", nodes, most_trucks) for i in range(shipments)]
        shipped = {shipment.material for shipment in cargo} - {""}
        roads = [
            link._replace(closed_to=link.closed_to & {"*", *shipped}) for link in _links(dice, nodes, links)
        ]
        risks = [
            risk._replace(load_risk=risk.load_risk * risk_scale, truck_risk=risk.truck_risk * risk_scale)
            for risk in _risks(dice, roads, regions)
            if risk.material in {"", *shipped}
        ]
        costs = [
            MaterialCost(
                link.id, material, dice.coefficient(1, 12), dice.coefficient(0.1, 2) * dice.chance(0.5)
            )
            for link in roads
            for material in sorted(shipped)
            if dice.chance(0.12)
        ]
        scenario = Scenario(roads, risks, cargo, loading=loading, material_costs=costs, name=f"random-{seed}")
        if _is_worth_solving(scenario, most_routes):
            return scenario
    raise AssertionError("these sizes give no scenario with a trade-off and few enough routes")


def with_roads_to_avoid(scenario, seed):
    """The scenario with 99999 or 1e9 for a cost or a risk of a few links, and the ids of those links."""
    dice = random.Random(seed)
    links, risks, avoided = list(scenario.links), list(scenario.risks), set()
    for at in dice.sample(range(len(links)), dice.randint(1, 3)):
        huge, link = dice.choice([99999.0, 1e9]), links[at]
        field = dice.choice(["truck_cost", "load_cost", "truck_risk", "load_risk", "load_risk"])
        if field.endswith("cost"):
            links[at] = link._replace(**{field: huge})
        else:
            risks.append(Risk(link.id, dice.choice([*scenario.regions, "apart"]), **{field: huge}))
        avoided.add(link.id)
    return replace(scenario, links=links, risks=risks), avoided


def with_many_regions(scenario, seed, most=25):
    """Each row of risk is repeated for up to `most` regions, nearly alike, so that many rows bind at once."""
    dice, risks = random.Random(seed), []
    by_link, spread = dice.random() < 0.6, dice.choice([0.01, 0.3])
    for risk in scenario.risks:
        for part in range(dice.randint(1, most)):
            factor, region = dice.uniform(1 - spread, 1), f"{risk.link if by_link else risk.region}.{part}"
            risks.append(Risk(risk.link, region, factor * risk[2], factor * risk[3], risk.material))
    return replace(scenario, risks=risks)


def parallel_roads(seed, loading="split"):
    """Dozens of trucks on a few parallel links, each with a region of its own."""
    dice = random.Random(seed)
    links = [Link(f"l{i}", "s", "t", dice.uniform(1, 9)) for i in range(dice.randint(3, 5))]
    risks = [Risk(link.id, link.id, dice.uniform(1, 9)) for link in links]
    shipments = [Shipment(f"s{i}", "s", "t", dice.randint(30, 400), 20) for i in range(2)]
    return Scenario(links, risks, shipments, loading=loading)


def in_other_units(scenario, cost=1.0, risk=1.0, amount=1.0):
    """The same problem, with every cost, risk and amount so many times as large."""

    def costs(row):
        return row._replace(truck_cost=row.truck_cost * cost, load_cost=row.load_cost * cost / amount)

    return replace(
        scenario,
        links=map(costs, scenario.links),
        material_costs=map(costs, scenario.material_costs),
        risks=(
            row._replace(truck_risk=row.truck_risk * risk, load_risk=row.load_risk * risk / amount)
            for row in scenario.risks
        ),
        shipments=(
            s._replace(amount=s.amount * amount, capacity=s.capacity * amount) for s in scenario.shipments
        ),
    )


def with_hairs(scenario, seed):
    """The scenario with each amount a hair above or below whole loads."""
    dice, shipments = random.Random(seed), []
    for shipment in scenario.shipments:
        hair = dice.choice([1, 1, 1, -1]) * 3 * 10.0 ** -dice.randint(6, 14)
        loads = max(1, fewest_trucks(shipment) - 1)
        shipment = shipment._replace(amount=loads * shipment.capacity * (1 + hair))
        most = shipment.max_trucks and fewest_trucks(shipment) + dice.randrange(2)
        shipments.append(shipment._replace(max_trucks=most))
    return replace(scenario, shipments=shipments)


def depot_town(seed, shipments=5, rows=3, columns=3):
    """A grid of two-way streets with whole costs, and so with ties. All shipments leave one depot."""
    dice, links, risks = random.Random(f"town {seed}"), [], []
    for row in range(rows):
        for column in range(columns):
            for down, right in ((0, 1), (1, 0)):
                if row + down < rows and column + right < columns:
                    ends = f"n{row}{column}", f"n{row + down}{column + right}"
                    links.append(Link("_".join(ends), *ends, dice.randint(1, 4), two_way=True))
                    risks.append(Risk(links[-1].id, f"r{row + down}{right}", dice.uniform(1, 3)))
    far = [f"n{row}{column}" for row in range(rows) for column in range(columns) if row + column > 1]
    cargo = [Shipment(f"s{k}", "n00", dice.choice(far), dice.randint(7, 9), 3) for k in range(shipments)]
    return Scenario(links, risks, cargo)
