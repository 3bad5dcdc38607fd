"""Plans as GPX 1.1: a waypoint for each site, and a track for each dispatch.

A device follows a track as it is drawn. Given a GPX route, it would find its own way between the points.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from paretorisk.analysis.degrees import ToDegrees
from paretorisk.analysis.directions import Itinerary, directions, node_name, noted
from paretorisk.analysis.fronts import Floats
from paretorisk.analysis.sites import sites_of
from paretorisk.exports.cells import Numbered, xml_text
from paretorisk.exports.lines import converter, line_texts
from paretorisk.exports.progress import Tracker
from paretorisk.run import Run
from paretorisk.scenario import Point, Scenario
from paretorisk.what_ifs import described
from paretorisk.wording import NOT_APPLIED, SIGNS_FIRST, count

_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" creator="paretorisk" '
    'xmlns="http://www.topografix.com/GPX/1/1" xmlns:paretorisk="urn:paretorisk:gpx:1">\n'
)


def _element(tag: str, text: object) -> str:
    return f"<{tag}>{xml_text(str(text))}</{tag}>"


def _position(longitude: float, latitude: float) -> str:
    """To a centimetre, with no exponent, and within the range of longitudes that GPX allows."""
    return f'lat="{latitude:.7f}" lon="{(round(longitude, 7) + 180) % 360 - 180:.7f}"'


def _segment(degrees: Floats) -> str:
    return "<trkseg>\n" + "".join(f"<trkpt {_position(*row)}/>\n" for row in degrees.tolist()) + "</trkseg>"


def _waypoints(scenario: Scenario, to_degrees: ToDegrees) -> Iterator[str]:
    """Where routes start and end on the road, and then the sites themselves."""

    def waypoint(point: Point, name: str, about: str = "") -> str:
        (position,) = to_degrees(np.array([point], dtype=np.float64)).tolist()
        return (
            f"<wpt {_position(*position)}>{_element('name', name)}{about and _element('desc', about)}</wpt>\n"
        )

    for node in dict.fromkeys(end for each in scenario.shipments for end in (each.origin, each.destination)):
        if node in scenario.coordinates:
            yield waypoint(scenario.coordinates[node], node_name(scenario, node))
    yield from dict.fromkeys(
        waypoint(site.position, f"Site: {node_name(scenario, getattr(shipment, site.end))}", site.text)
        for shipment in scenario.shipments
        for site in sites_of(scenario, shipment.id)
    )


def _track(number: int, way: Itinerary, segment: str) -> str:
    _, trucks, amount = way.dispatch
    steps = "; ".join(stretch.text for stretch in way.stretches)
    if notes := noted(way.stretches):
        steps += f". {NOT_APPLIED}: {'; '.join(notes)}"
    facts = {"plan": number, "shipment": way.shipment, "route": way.number}
    facts |= {"trucks": int(trucks), "amount": repr(float(amount))}
    parts = [
        _element("name", f"Plan {number}: {way.label}"),
        _element("desc", f"{count(trucks, 'truck')} {way.trip}: {steps}"),
        "<extensions>",
        *(_element(f"paretorisk:{name}", value) for name, value in facts.items()),
        "</extensions>",
    ]
    return f"<trk>{''.join(parts)}{segment}</trk>\n"


def write_gpx(path: Path, run: Run, plans: Numbered, scenario: Scenario, tracker: Tracker) -> None:
    """Write the tracks, each named after its plan and shipment and described by its steps."""
    to_degrees = converter(scenario, "GPX")
    segments = line_texts(plans, scenario, to_degrees, _segment, tracker)
    notes = "\n".join([SIGNS_FIRST, *described(run, scenario), *scenario.credits])
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            f"{_OPENING}<metadata>{_element('name', scenario.name)}{_element('desc', notes)}</metadata>\n"
        )
        file.writelines(_waypoints(scenario, to_degrees))
        for number, plan in tracker.over("Writing tracks", plans.items(), len(plans)):
            file.writelines(
                _track(number, way, segments[way.dispatch.route]) for way in directions(scenario, plan)
            )
        file.write("</gpx>\n")
