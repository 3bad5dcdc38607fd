"""What a table's columns and a line's properties may be called, and naming those that are not read."""

import difflib
import re
from collections.abc import Iterable, Mapping

from paretorisk.files.findings import Findings, quoted
from paretorisk.tables.headers import Column, heading_key, without_unit
from paretorisk.what_ifs.naming import listed


def _labelled(*nouns: str) -> tuple[str, ...]:
    return tuple(f"{noun} {word}" for noun in nouns for word in ("", "id", "name", "no", "number", "ref"))


def _counted(*nouns: str) -> tuple[str, ...]:
    forms = ("{}s", "number of {}s", "no of {}s", "nr of {}s", "num {}s", "n {}s", "total {}s", "{} count")
    return tuple(form.format(noun) for noun in nouns for form in forms)


def _tagged(*nouns: str) -> tuple[str, ...]:
    return tuple(f"{word} {noun}" for word in ("", "gps", "position", "event", "fix") for noun in nouns)


SHIPMENT = Column("shipment", "text", default="", aliases=_labelled("shipment", "consignment"))
PLAN = Column("plan", default="", aliases=_labelled("plan", "variant", "option", "alternative"))
TRUCKS = Column(
    "trucks", "whole", aliases=(*_counted("truck", "truckload", "tanker", "vehicle", "trip"), "lorries")
)
AMOUNT = Column("amount", "number", aliases=("quantity", "qty", "total amount", "tonnes", "tons", "tonnage"))
DISPATCH = (SHIPMENT, PLAN, TRUCKS, AMOUNT)

_WAYS = ("link ids", "link list", "streets", "street names", "roads", "road names", "route")
LINKS = Column("links", "text", default="", aliases=_WAYS)
NODES = Column("nodes", "text", default="", aliases=("node ids", "node list", "junctions"))

LON = Column("lon", "number", degrees=True, aliases=(*_tagged("longitude", "lon", "lng", "long"), "x"))
LAT = Column("lat", "number", degrees=True, aliases=(*_tagged("latitude", "lat"), "y"))
_MOMENTS = _tagged("timestamp", "date time", "time", "time utc", "timestamp utc", "date time utc", "utc")
TIME = Column("time", "time", aliases=(*_MOMENTS, "local time", "recorded at", "epoch", "unix time", "ts"))
DATE = Column("date", "time", aliases=_tagged("date"))
_FLEET = _labelled("vehicle", "truck", "lorry", "unit", "asset", "device", "tracker")
VEHICLE = Column("vehicle", default="", aliases=(*_FLEET, "registration", "plate", "license plate", "vin"))
TRIP = Column("trip", default="", aliases=_labelled("trip", "journey", "track"))

_MAY_MATTER = re.compile(
    r"truck|lorr|vehicle|trips|load|empty|amount|quantit|tonn|tons|volume|litre|liter|gallon|share|frequen"
    r"|plan(?!t)|scenario|shipment|cargo|valid|return"
)
_HARMLESS = re.compile(
    r"unnamed\d+|notes?|comments?|remarks?|description|label|route|name|material|(origin|destination).*|cost"
    r"|.*(km|risk|speed).*|heading|bearing|course|alt(itude)?|ele(vation)?|odometer|length|distance"
)


def _may_matter(key: str) -> bool:
    is_misspelt = difflib.get_close_matches(key, [column.name for column in DISPATCH], cutoff=0.75)
    return bool(_MAY_MATTER.search(key) or is_misspelt)


def doubt_unread(
    headings: Iterable[str], found: Mapping[str, str], file: str, findings: Findings, *, every: bool = False
) -> None:
    """Name the headings that are not read and sound as if they matter, or `every` one that might."""
    read, unread = set(map(without_unit, found.values())), []
    for heading in dict.fromkeys(filter(None, headings)):
        key = heading_key(without_unit(heading))
        # An export has the plan's figures beside its number, as in plan_cost.
        is_known = without_unit(heading) in read or ("plan" in read and heading.startswith("plan_"))
        if not (is_known or _HARMLESS.fullmatch(key)) and (every or _may_matter(key)):
            unread.append(quoted(heading))
    if unread:
        findings.doubt(
            f"{listed(unread)} {'is' if len(unread) == 1 else 'are'} not read, and may matter; "
            f"what is read is {', '.join(map(quoted, found.values())) or 'the line alone'}. "
            + (
                "A recording may have 'time', 'vehicle', 'trip', 'shipment' and 'plan'"
                if "lat" in found
                else "A route may have 'shipment', 'trucks', 'amount' and 'plan'"
            ),
            file,
        )
