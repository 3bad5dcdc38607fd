"""Give the bundled scenario coquimbo its names, lengths and notes, and leave its fingerprint as it is.

    python benchmarks/describe_coquimbo.py DATA scenarios/coquimbo

DATA holds the links.geojson that the scenario was built from. Every name comes from that file or from the
scenario's input_shipments.csv.
"""

import argparse
import csv
import json
import math
import unicodedata
from collections import Counter
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from paretorisk import Scenario, load_scenario, save_scenario

MAIN_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
TRUCK_COST_PER_KM = 1.5
"""As in input_parameters.csv, so a link's cost gives back the length that was measured on its full shape."""

PLACES = ("Parque ", "Complejo ", "Autódromo ")
"""A street named after a place would make its zone pass for that place."""

ASSUMPTIONS = {
    "The shipments, their trucks and their sites are invented, and are "
    "taken as one day's traffic.": "driving",
    "Accident rates are assumed: from 0.4 per million truck-km on "
    "motorways to 2 on tertiary roads.": "figures",
    "An accident is assumed to release the load one time in 10 for fuel "
    "and acid, and one in 20 for gas.": "figures",
    "A release is assumed to reach 500 m for fuel, 800 m for gas and 300 m for acid.": "figures",
    "Costs are assumed: 1.50 USD per truck-km and 0.01 USD per tonne-km.": "figures",
    "People are taken to be at home, and spread evenly within a zone. No "
    "one outside the zones is counted.": "figures",
    "Only main roads are included, with one-way rules but no turn, size "
    "or hazardous-load restrictions.": "driving",
    "Each zone is named after one of its longest streets. These are not the names of districts.": "source",
    "A link that runs along several streets bears the name of the one that it follows furthest.": "driving",
}
CREDITS = (
    "Roads: © OpenStreetMap contributors, under the Open Database License (ODbL) 1.0",
    "Roads, zones and population: the Coquimbo example of AequilibraE 1.7.2, under its MIT-style licence",
)


def name_of(road: dict) -> str:
    return " ".join((road["name"] or "").split())


def street_key(name: str) -> bytes:
    return unicodedata.normalize("NFKD", name.removeprefix("Avenida ")).encode("ascii", "ignore").lower()


def street_names(scenario: Scenario, roads: list[dict]) -> dict[str, str]:
    """A link is a chain of roads that has its first road's id, and passes no other node of the scenario."""
    graph, by_id, kept = (
        nx.MultiDiGraph(),
        {str(road["link_id"]): road for road in roads},
        set(scenario.nodes),
    )
    for road in (road for road in roads if road["link_type"] in MAIN_ROADS):
        ends = str(road["a_node"]), str(road["b_node"])
        graph.add_edges_from([(*ends, road), (*ends[::-1], road)])
    names = {}
    for link in scenario.links:
        chain = [by_id[link.id]]
        (second,) = {str(chain[0]["a_node"]), str(chain[0]["b_node"])} - {link.source}
        inside = nx.subgraph_view(graph, filter_node=lambda n, end=link.target: n == end or n not in kept)
        for a, b in nx.utils.pairwise(nx.shortest_path(inside, second, link.target, weight="distance")):
            chain.append(min(graph[a][b].values(), key=lambda road: road["distance"]))
        metres: Counter[str] = Counter()
        for road in chain:
            metres[name_of(road)] += road["distance"]
        if not math.isclose(metres.total(), 1000 * link.truck_cost / TRUCK_COST_PER_KM, rel_tol=0.01):
            raise SystemExit(f"the roads found for link {link.id} do not add up to its length")
        if name := metres.most_common(1)[0][0]:
            names[link.id] = name
    return names


def zone_names(scenario: Scenario, features: list[dict]) -> dict[str, str]:
    """Each zone takes a different street, so that the streets' lengths within their zones add up to most."""
    named = [each for each in features if name_of(each["properties"])]
    named = [each for each in named if each["properties"]["link_type"] != "centroid_connector"]
    named = [each for each in named if not name_of(each["properties"]).startswith(PLACES)]
    # "Avenida Amunátegui" and "Amunategui" are one street, and go by the longer spelling.
    spellings = sorted({name_of(each["properties"]) for each in named}, key=lambda name: (len(name), name))
    full = {street_key(name): name for name in spellings}
    chosen = [full[street_key(name_of(each["properties"]))] for each in named]
    streets, street = np.unique(chosen, return_inverse=True)
    lines = np.array([shapely.geometry.shape(each["geometry"]) for each in named])
    zones, tree = list(scenario.outlines), shapely.STRtree(lines)
    lengths = np.zeros((len(zones), len(streets)))
    for row, zone in enumerate(zones):
        outline = shapely.make_valid(shapely.geometry.shape(scenario.outlines[zone]))
        near = tree.query(outline)
        np.add.at(lengths[row], street[near], shapely.length(shapely.intersection(lines[near], outline)))
    pairs = zip(*linear_sum_assignment(lengths, maximize=True), strict=True)
    return {zones[z]: f"{streets[s]} area" if lengths[z, s] else f"Zone {zones[z]}" for z, s in pairs}


def site_names(scenario: Scenario, table: Path) -> dict[str, str]:
    rows = {row["id"]: row for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines())}
    ends = ("origin", "destination")
    return {getattr(each, end): rows[each.id][end] for each in scenario.shipments for end in ends}


def main() -> None:
    parser = argparse.ArgumentParser(description="Name the streets, sites and zones of coquimbo.")
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    scenario = load_scenario(arguments.folder)
    features = json.loads((arguments.data / "links.geojson").read_bytes())["features"]
    described = replace(
        scenario,
        link_names=street_names(scenario, [each["properties"] for each in features]),
        lengths={link.id: float(f"{link.truck_cost / TRUCK_COST_PER_KM:.6g}") for link in scenario.links},
        node_names=site_names(scenario, arguments.folder / "input_shipments.csv"),
        region_names=zone_names(scenario, features),
        period="day",
        assumptions=tuple(ASSUMPTIONS),
        note_kinds=ASSUMPTIONS,
        credits=CREDITS,
    )
    save_scenario(described, arguments.folder, overwrite=True)


if __name__ == "__main__":
    main()
