"""Lines from GPX."""

import math
import re
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from paretorisk.analysis.fronts import Floats
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import read_bytes, refusal
from paretorisk.files.text import decode
from paretorisk.given_routes.given import GivenLine, RouteSource
from paretorisk.given_routes.reading.properties import Properties
from paretorisk.tables.times import seconds_of
from paretorisk.wording import count

_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_POINTS = ("trkpt", "rtept", "rpt")
"""The last is Garmin's, for the shape of the road that follows a route's point."""


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element if _tag(child) == tag]


def _root(file: str, findings: Findings) -> Element:
    data = read_bytes(file)
    declared = _ENCODING.match(data)
    try:
        root = fromstring(decode(data, file, findings, declared[1].decode() if declared else None).lstrip())
    except DefusedXmlException:
        raise refusal("declares XML entities, which are not read; save it as plain GPX", file) from None
    except ParseError as error:
        raise refusal(f"is not valid XML: {str(error).partition(':')[0]}", file, error.position[0]) from None
    if _tag(root) != "gpx":
        raise refusal(f"is not GPX: its root is {quoted(_tag(root))}", file)
    return root


def _fix(point: Element) -> tuple[float, float, float | None]:
    try:
        x, y = (float(point.get(axis, "").replace(",", ".")) for axis in ("lon", "lat"))
    except ValueError:
        x = y = math.nan
    if _tag(point) != "trkpt":  # A route's point has the time at which it was planned.
        return x, y, None
    return x, y, next((seconds_of(time.text or "") for time in _children(point, "time")), None)


def _parts(trip: Element, source: RouteSource, findings: Findings) -> list[Floats]:
    """Its segments, or none if there is no line in them."""
    segments = [
        np.array([_fix(point) for point in segment.iter() if _tag(point) in _POINTS], float).reshape(-1, 3)
        for segment in _children(trip, "trkseg") or [trip]
    ]
    parts = [fixes[np.isfinite(fixes[:, :2]).all(axis=1)] for fixes in segments]
    if unplaced := sum(map(len, segments)) - sum(map(len, parts)):
        source.doubt(findings, f"left out {count(unplaced, 'point')} with no readable lat and lon")
    if sum(map(len, parts)) < 2:
        source.doubt(findings, "is left out, as a line needs two points or more")
        return []
    return [part for part in parts if len(part)]


def gpx_lines(file: str, findings: Findings) -> list[GivenLine]:
    """One line for each track, or for each route if there is no track: planners write a trip as both."""
    root, properties, lines = _root(file, findings), Properties(file, findings), list[GivenLine]()
    for tag, noun in (("trk", "track"), ("rte", "route")):
        trips = _children(root, tag)
        if lines and trips:
            findings.doubt(f"only its tracks are read, not its {count(len(trips), 'route')}", file)
            break
        for number, trip in enumerate(trips, 1):
            source = RouteSource(file, label=f"{noun} {number}")
            if parts := _parts(trip, source, findings):
                notes = [note for extensions in _children(trip, "extensions") for note in extensions.iter()]
                texts = {_tag(note): note.text for note in (*notes, *_children(trip, "name"))}
                route, name = properties.route(source, texts)
                lines.append(GivenLine(route, parts, True, name))
    properties.doubt_unread()
    return lines
