"""Plans as GeoJSON in WGS84 longitude and latitude, with one line for each dispatch."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import groupby
from pathlib import Path

from paretorisk.analysis.directions import directions
from paretorisk.analysis.fronts import Floats
from paretorisk.exports.cells import Numbered
from paretorisk.exports.lines import converter, line_texts
from paretorisk.exports.plan_tables import CHANGE_COLUMNS, change_cells
from paretorisk.exports.progress import Tracker
from paretorisk.exports.road_cells import RoadCells, km_cell
from paretorisk.objectives import OBJECTIVES
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.scenario import Scenario
from paretorisk.tables.ids import SEPARATOR

Feature = tuple[Mapping[str, object], str]
"""Its properties, and the text of its geometry, which may be empty."""

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def geometry_text(degrees: Floats) -> str:
    """A line's geometry."""
    return _encode({"type": "LineString", "coordinates": degrees.tolist()})


def write_features(path: Path, scenario: Scenario, features: Iterable[Feature]) -> None:
    """Write a feature collection, one feature a line."""
    credits = f'"attribution":{_encode("; ".join(scenario.credits))},' if scenario.credits else ""
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f'{{"type":"FeatureCollection",{credits}"features":[')
        separator = "\n"
        for properties, geometry in features:
            file.write(f'{separator}{{"type":"Feature","properties":{_encode(properties)},')
            file.write(f'"geometry":{geometry or "null"}}}')
            separator = ",\n"
        file.write("\n]}\n")


def write_geojson(
    path: Path, run: Run, plans: Numbered, scenario: Scenario, baseline: Plan | None, tracker: Tracker
) -> None:
    """Write the routes of some plans."""
    write_features(path, scenario, _features(run, plans, scenario, baseline, tracker))


def _features(
    run: Run, plans: Numbered, scenario: Scenario, baseline: Plan | None, tracker: Tracker
) -> Iterator[Feature]:
    to_degrees = converter(scenario, "GeoJSON")
    geometries = line_texts(plans, scenario, to_degrees, geometry_text, tracker)
    roads = RoadCells(scenario, to_degrees)
    of_route = cache(roads.of_route)
    shipments = {shipment.id: shipment for shipment in scenario.shipments}
    against = {} if baseline is None else change_cells(run, plans, baseline)
    for number, plan in tracker.over("Writing features", plans.items(), len(plans)):
        whole = zip((*OBJECTIVES, *CHANGE_COLUMNS), (*plan.values, *against.get(number, ())), strict=False)
        of_plan = {f"plan_{name}": value for name, value in whole}
        driven = zip(roads.plan_columns, roads.of_plan(plan), strict=True)
        plan_roads = {f"plan_{name}": value for name, value in driven}
        for way in directions(scenario, plan):
            route, trucks, amount = way.dispatch
            runs = groupby(stretch.street for stretch in way.stretches)
            streets = [street for street, _ in runs] if scenario.link_names else []
            properties = {
                "plan": number,
                "shipment": way.shipment,
                "material": way.material,
                "origin": shipments[way.shipment].origin,
                "destination": shipments[way.shipment].destination,
                "trucks": int(trucks),
                "amount": float(amount),
                **of_plan,
                "route": way.number,
                "label": way.label,
                "origin_name": way.origin,
                "destination_name": way.destination,
                "km": km_cell(way.km),
                "streets": SEPARATOR.join(streets) or None,
                **dict(zip(roads.route_columns, of_route(route), strict=True)),
                **plan_roads,
            }
            yield properties, geometries[route]
