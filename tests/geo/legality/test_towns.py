"""On made-up towns, every route is legal, and the cheapest legal route is found."""

import random
from itertools import cycle

import pytest

import paretorisk
from tests.geo.legality.checker import COARSE, FINE, Checker
from tests.geo.legality.extract import Extract
from tests.geo.legality.towns import PARAMETERS, TRUCKS, Town
from tests.geo.legality.trips import detour, exported_lines, write_shipments

SEEDS, TRIPS = range(3), 30
RULES = [
    *("not a road", "direction", "access", "local access", "weight limit", "height limit", "barrier"),
    *("hazmat ban", "ban by kind", "tunnel code", "turn by node", "turn by way", "turning round"),
]


class Case:
    """A town, its checkers by material, and trips that have a legal route."""

    def __init__(self, seed, folder):
        self.town, self.folder, self.trips = Town(seed), folder, []
        self.roads = self.town.write(folder / "town.osm")
        self.people = self.town.write_people(folder / "people.geojson")
        self.extract = Extract(self.roads)
        self.checkers = {material: Checker(self.extract, truck) for material, truck in TRUCKS.items()}
        rng, materials = random.Random(seed), cycle(TRUCKS)
        while len(self.trips) < TRIPS:
            material, ends = next(materials), rng.sample(self.town.sites, 2)
            if self.checkers[material].cheapest(*ends):
                self.trips.append((material, *ends))

    def build(self, simplify):
        (self.folder / "parameters.csv").write_text(PARAMETERS)
        trips = [(material, *self.town.line(ends)) for material, *ends in self.trips]
        return paretorisk.build(
            roads=self.roads,
            population=self.people,
            shipments=write_shipments(self.folder / "shipments.csv", trips),
            parameters=self.folder / "parameters.csv",
            radius=120,
            simplify=simplify,
            minor_roads="through",
        )

    def faults(self, simplify):
        """What is wrong with the routes, and how many there are."""
        lines, faults = exported_lines(self.build(simplify), self.folder, sweep_seconds=20), []
        for (material, *ends), routes in zip(self.trips, lines.values(), strict=True):
            checker = self.checkers[material]
            drives = [checker.follow(line, COARSE if simplify else FINE) for line in routes]
            found = [violation for drive in drives for violation in drive.violations]
            if not drives or any(list(d.ends) != ends for d in drives if d.steps):
                found.append("does not join its sites")
            else:
                found += detour(checker, drives[0])
            faults += [(material, *ends, each) for each in dict.fromkeys(found)]
        return faults, sum(map(len, lines.values()))


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return [Case(seed, tmp_path_factory.mktemp("town")) for seed in SEEDS]


@pytest.mark.filterwarnings("ignore::paretorisk.InputWarning")
@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_routes_are_legal_and_no_more_is_closed_than_must_be(cases, seed, simplify):
    faults, routes = cases[seed].faults(simplify)
    assert faults == []
    assert routes > TRIPS


@pytest.mark.parametrize("rule", RULES)
def test_a_router_that_forgot_a_rule_would_be_caught(cases, rule):
    def caught():
        for case in cases:
            careless = {m: Checker(case.extract, truck, ignore=[rule]) for m, truck in TRUCKS.items()}
            for material, origin, destination in case.trips:
                steps = careless[material].cheapest(origin, destination).steps
                line = case.town.line([origin, *(step.end for step in steps)])
                yield from (each.rule for each in case.checkers[material].follow(line).violations)

    assert rule in caught()


def test_a_router_that_closed_too_much_would_be_caught(cases):
    """This one takes every truck for a heavy one with an undeclared load."""
    case, found = cases[0], []
    for material, *ends in case.trips:
        if drive := case.checkers["undeclared"].cheapest(*ends):
            found += detour(case.checkers[material], drive)
    assert found
