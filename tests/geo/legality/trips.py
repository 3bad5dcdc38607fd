"""Asks paretorisk for routes through its public functions alone, and holds them against the checker."""

import json
from collections import defaultdict

import paretorisk
from tests.geo.legality.checker import Violation

LENGTH_TOLERANCE = 0.004
"""The builder may measure in a projection, whose scale is up to 0.3% off."""


def write_shipments(path, trips, trucks=3):
    """A trip is a material, and the longitude and latitude of each end. Its id is its index."""
    header = "id,material,amount,capacity,origin_lon,origin_lat,destination_lon,destination_lat"
    rows = [
        ",".join(map(str, (i, m, 20 * trucks, 20, *start, *end))) for i, (m, start, end) in enumerate(trips)
    ]
    path.write_text("\n".join([header, *rows]))
    return path


def exported_lines(scenario, folder, sweep_seconds, tolerance=0.0):
    """By shipment, the distinct lines of its Pareto-optimal routes, cheapest first, then of a sweep's."""
    plans = [
        paretorisk.Plan(0, 0, 0, (paretorisk.Dispatch(paretorisk.Route(shipment.id, route.links), 1, 1),))
        for shipment in scenario.shipments
        for route in paretorisk.pareto_routes(scenario, shipment.id, tolerance=tolerance)
    ]
    swept = paretorisk.sweep(scenario, strategy="weighted", grid=3, gap=0.05, time_limit=sweep_seconds)
    run = paretorisk.Run(status="complete", plans=(*plans, *swept.plans))
    paretorisk.export(run, folder / "routes.geojson", scenario=scenario)
    lines = defaultdict(dict)
    for feature in json.loads((folder / "routes.geojson").read_text())["features"]:
        lines[feature["properties"]["shipment"]][tuple(map(tuple, feature["geometry"]["coordinates"]))] = None
    return {shipment.id: list(lines[shipment.id]) for shipment in scenario.shipments}


def detour(checker, drive):
    """The violation, if any, of a drive that should be the cheapest with the local access that it has."""
    best = drive.steps and checker.cheapest(*drive.ends, within=drive.local)
    if not best or drive.metres <= best.metres * (1 + LENGTH_TOLERANCE):
        return []
    missed = sorted({step.way for step in set(best.steps) - set(drive.steps)})
    return [Violation("detour", f"{drive.metres:.0f} m where {best.metres:.0f} m will do, by ways {missed}")]
