"""Make the bundled scenario synthetic31: 31 nodes, 3 shipments and 16 regions, all invented.

    python benchmarks/make_synthetic31.py scenarios/synthetic31 --overwrite

Another --seed gives another scenario of the same shape.
"""

import argparse
import math
import random
from collections import defaultdict
from itertools import combinations

from paretorisk import InputError, Link, Risk, Scenario, Shipment, save_scenario

NODES = 31
SIDE_KM = 40.0
REGIONS_PER_SIDE = 4
REGION_KM = SIDE_KM / REGIONS_PER_SIDE

NODE_SPACING_KM = 5.0
"""The least distance between nodes, which spreads them over all regions."""

STEPS_PER_LINK = 200
"""Points at which a link is sampled to share its length among regions."""

RISK_PER_TONNE_KM_AND_RESIDENT = 4e-7
"""Arbitrary. It brings the risks to the order of size of those in the paper's Table 1."""

TRUCK_COST_PER_KM = 2.0
LOAD_COST_PER_KM = 0.02
CAPACITY = 20.0

TRIPS = (((0, 0), (1, 1), 130.0), ((0, 1), (1, 0), 90.0), ((0.5, 0), (0.5, 1), 70.0))
"""Each shipment's ends, as shares of the side, and its tonnes. They cross, so they compete for the middle."""

Point = tuple[float, float]


def scattered_nodes(rng: random.Random) -> dict[str, Point]:
    points: list[Point] = []
    while len(points) < NODES:
        point = round(1 + rng.random() * (SIDE_KM - 2), 1), round(1 + rng.random() * (SIDE_KM - 2), 1)
        if all(math.dist(point, other) >= NODE_SPACING_KM for other in points):
            points.append(point)
    return {f"n{number}": point for number, point in enumerate(sorted(points), 1)}


def neighbours(nodes: dict[str, Point]) -> list[tuple[str, str]]:
    """Pairs with no third node in the circle between them. Such roads are connected and never cross."""

    def between(a: Point, b: Point, c: Point) -> bool:
        return (a[0] - c[0]) * (b[0] - c[0]) + (a[1] - c[1]) * (b[1] - c[1]) < 0

    pairs = combinations(nodes, 2)
    return [(a, b) for a, b in pairs if not any(between(nodes[a], nodes[b], c) for c in nodes.values())]


def region_at(x: float, y: float) -> str:
    """Regions are named as the squares of a chessboard."""
    return f"{chr(ord('A') + int(x // REGION_KM))}{int(y // REGION_KM) + 1}"


def square(x: float, y: float) -> dict[str, object]:
    corners = ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
    return {"type": "Polygon", "coordinates": [[[x + i * REGION_KM, y + j * REGION_KM] for i, j in corners]]}


def residents(x: float, y: float, rng: random.Random) -> float:
    """More people live near the middle."""
    remoteness = math.dist((x, y), (SIDE_KM / 2, SIDE_KM / 2)) / SIDE_KM
    return round((36_000 - 34_000 * remoteness) * (0.5 + rng.random()), -2)


def shares(a: Point, b: Point) -> dict[str, float]:
    """The share of a straight road that lies in each region."""
    found: dict[str, float] = defaultdict(float)
    for step in range(STEPS_PER_LINK):
        t = (step + 0.5) / STEPS_PER_LINK
        found[region_at(a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1]))] += 1 / STEPS_PER_LINK
    return found


def synthetic31(seed: int = 1) -> Scenario:
    """The scenario for a seed."""
    rng = random.Random(seed)
    nodes = scattered_nodes(rng)
    corners = [
        (i * REGION_KM, j * REGION_KM) for i in range(REGIONS_PER_SIDE) for j in range(REGIONS_PER_SIDE)
    ]
    people = {region_at(x, y): residents(x + REGION_KM / 2, y + REGION_KM / 2, rng) for x, y in corners}
    links, risks = [], []
    for a, b in neighbours(nodes):
        name, km = f"{a}-{b}", math.dist(nodes[a], nodes[b])
        toll, hazard = 0.7 + 0.6 * rng.random(), 0.7 + 0.6 * rng.random()
        costs = round(TRUCK_COST_PER_KM * km * toll, 2), round(LOAD_COST_PER_KM * km, 3)
        links.append(Link(name, a, b, *costs, two_way=True))
        for region, share in shares(nodes[a], nodes[b]).items():
            risk = RISK_PER_TONNE_KM_AND_RESIDENT * hazard * km * share * people[region]
            risks.append(Risk(name, region, float(f"{risk:.3g}")))

    def nearest(place: Point) -> str:
        return min(nodes, key=lambda node: math.dist(nodes[node], (place[0] * SIDE_KM, place[1] * SIDE_KM)))

    shipments = [
        Shipment(f"s{number}", nearest(start), nearest(end), amount, CAPACITY)
        for number, (start, end, amount) in enumerate(TRIPS, 1)
    ]
    return Scenario(
        links,
        risks,
        shipments,
        name="synthetic31",
        units={"amount": "t"},
        coordinates=nodes,
        outlines={region_at(x, y): square(x, y) for x, y in corners},
        populations=people,
        lengths={link.id: round(math.dist(nodes[link.source], nodes[link.target]), 3) for link in links},
        period="day",
        assumptions=[
            "Every road, resident, shipment, cost and risk is invented, as is the period of a day.",
            "Risk is length in a region, times its residents, times a random factor, in no real unit.",
        ],
        credits=["Shaped like the example of Touati-Moungla, Belotti, Jost and Liberti, without its data"],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Make a synthetic scenario of the paper's shape.")
    parser.add_argument("folder")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--overwrite", action="store_true")
    arguments = parser.parse_args()
    scenario = synthetic31(arguments.seed)
    try:
        save_scenario(scenario, arguments.folder, overwrite=arguments.overwrite)
    except InputError as error:
        parser.error(str(error))
    print(scenario)


if __name__ == "__main__":
    main()
