"""What a map shows: the risk on each region and the trucks on each link, for one plan or between two."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.analysis.regions import risk_changes
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import Atlas, Line
from paretorisk.dashboards.figures.front_data import ShownFront
from paretorisk.plan import Plan
from paretorisk.run import Run
from paretorisk.wording import count, number

ROUTE_COLOUR = "#1d3a5c"
SHARED_COLOUR = "#8e9aa8"
CLOSED_COLOUR = "#e0001b"
SITE_COLOUR = "#00806b"

WIDEST, THINNEST, WIDTH_STEP = 7.0, 1.0, 0.5
"""Line widths in pixels. Links of one width are drawn as one shape, so there are few widths."""

SHADES = 12
"""Likewise regions of one shade."""


class Sides(NamedTuple):
    """What to call the two plans of a change, as in "from the baseline to this plan"."""

    before: str
    after: str


PINNED = Sides("A", "B")
FROM_BASELINE = Sides("the baseline", "this plan")
FROM_CHEAPEST = Sides("the cheapest", "this plan")


class MapLayer(NamedTuple):
    """Links and regions drawn alike. A region is in `outlines`, or in `discs` as a middle and a radius.

    `lines` are no links, and are in the scenario's coordinates. `path` is on the page, for plain axes only.
    """

    name: str
    colour: str
    width: float
    links: Sequence[int] | Indices = ()
    outlines: Sequence[int] = ()
    discs: Sequence[tuple[Floats, float]] = ()
    fill: str | None = None
    dash: str | None = None
    lines: Sequence[Line] = ()
    path: str = ""


class Key(NamedTuple):
    """A line in the legend."""

    label: str
    width: float
    colour: str


CLOSED_KEY = Key("Closed", 4, CLOSED_COLOUR)


@dataclass(frozen=True)
class Shading:
    """Values by region, and their colours. Colour follows the square root, so that small values show.

    Attributes:
        top: The size of value that gets the strongest colour.
        before: For a change between plans, the risks that it starts from.
    """

    values: Floats
    top: float
    title: str
    before: Floats | None = None
    sides: Sides = PINNED

    @property
    def risks(self) -> Floats:
        """The risks under the plan, or after the change."""
        return self.values if self.before is None else (self.before + self.values).clip(0)

    @property
    def worst(self) -> int | None:
        """The region with the most of them, if any has risk."""
        return int(self.risks.argmax()) if self.risks.any() else None

    @property
    def bottom(self) -> float:
        """The value at the other end of the scale."""
        return 0.0 if self.before is None else -self.top

    def steps(self, values: Floats) -> Floats:
        """Which shade each value has, from -`SHADES` to `SHADES`."""
        return np.asarray(
            (np.sign(values) * np.sqrt(np.minimum(np.abs(values) / self.top, 1)) * SHADES).round()
        )

    def colour(self, value: float) -> str:
        """The colour of a value, in one of a few shades."""
        step = int(self.steps(np.asarray(value)))
        return _RISK_SHADES[step] if self.before is None else _CHANGE_SHADES[SHADES + step]

    @property
    def scale(self) -> list[list[Any]]:
        """The same colours along a linear colour bar."""
        roots = np.arange(0 if self.before is None else -SHADES, SHADES + 1) / SHADES
        values = roots * np.abs(roots) * self.top
        return [[(value - self.bottom) / (self.top - self.bottom), self.colour(value)] for value in values]

    def words(self, region: int, name: str) -> str:
        """One region's hover label."""
        heading = f"<b>{'Region ' * name.isdecimal()}{style.plain(name)}</b><br>"
        value = float(self.values[region])
        if self.before is None:
            return f"{heading}Risk {number(value, 4)}"
        start = float(self.before[region])
        end, sides = number(max(start + value, 0), 4), Sides(*map(style.plain, self.sides))
        return f"{heading}Risk {number(start, 4)} in {sides.before}, {end} in {sides.after}"


_RISK_SHADES = [style.shade(style.RISK_COLOURS, i / SHADES) for i in range(SHADES + 1)]
_CHANGE_SHADES = [style.shade(style.CHANGE_COLOURS, i / (2 * SHADES)) for i in range(2 * SHADES + 1)]


@dataclass(frozen=True)
class MapData:
    """Everything on one map.

    Attributes:
        trucks: On each link, for each of the one or two plans.
        in_view: Which links the map opens on.
        shipment: The only shipment whose routes are drawn, if any.
        closed: The ids of the links that a what-if closes.
        caps: The ids of the regions that one caps.
        bans: The id of each stretch that is banned, in the order of their numbers.
        region: One to point out, by its place in the scenario.
        road: Links to point out, likewise.
        around: Places on the page that the map opens on instead of `in_view`.
    """

    shading: Shading
    strokes: list[MapLayer]
    keys: list[Key]
    trucks: tuple[Floats, ...]
    in_view: NDArray[np.bool_]
    shipment: str | None
    closed: Collection[str] = ()
    caps: Collection[str] = ()
    region: int | None = None
    road: tuple[int, ...] = ()
    around: Floats | None = None
    bans: Sequence[str] = ()

    def under(self, run: Run) -> "MapData":
        """With a run's what-ifs. A limit on the rise caps every region, too many to mark."""
        caps = run.caps if run.options.get("most_rise") is None else ()
        return replace(
            self, closed=run.closed, caps=caps, bans=run.enforcement.stretches if run.enforcement else ()
        )

    def words(self, link: int) -> str:
        """One link's trucks, for a hover label."""
        counts = [count(int(each[link]), "truck") for each in self.trucks]
        return (
            counts[0]
            if len(counts) == 1
            else style.plain(", ".join(map("{} in {}".format, counts, self.shading.sides)))
        )


def plan_shading(atlas: Atlas, plan: Plan, top: float = 0.0) -> Shading:
    """A plan's risks. With the same `top`, a colour means the same risk in every plan."""
    title = style.with_unit("Risk on the region", atlas.scenario.units.get("risk", ""))
    return Shading(atlas.risks.of(plan), max(top, plan.max_risk) or 1.0, title)


def change_shading(atlas: Atlas, first: Plan, second: Plan, sides: Sides = PINNED) -> Shading:
    """What each region gains or loses from `first` to `second`."""
    before, after = atlas.risks.of(first), atlas.risks.of(second)
    change = risk_changes(before, after)
    title = style.with_unit(f"Change from {sides.before}", atlas.scenario.units.get("risk", ""))
    return Shading(change, float(np.abs(change).max(initial=0)) or 1.0, title, before, sides)


def _trucks(atlas: Atlas, plan: Plan, shipment: str | None) -> Floats:
    return atlas.trucks_on_links(d for d in plan.dispatches if shipment in (None, d.route.shipment))


def _widths(trucks: Floats, most: float) -> Floats:
    # With only a truck or two anywhere, the widest line would suggest heavy traffic.
    exact = trucks * WIDEST / max(most, 3)
    return np.where(trucks > 0, np.maximum(THINNEST, np.round(exact / WIDTH_STEP) * WIDTH_STEP), 0)


def _strokes(trucks: Floats, most: float, colour: str) -> list[MapLayer]:
    widths = _widths(trucks, most)
    used = np.unique(widths[widths > 0]).tolist()
    return [MapLayer("routes", colour, w, np.flatnonzero(widths == w)) for w in used]


@lru_cache(maxsize=4)
def _landmark_trucks(atlas: Atlas, front: ShownFront, shipment: str | None) -> list[Floats]:
    return [_trucks(atlas, front.run.plans[place], shipment) for place in set(front.landmarks.values())]


def _busiest(atlas: Atlas, front: ShownFront, shipment: str | None, *trucks: Floats) -> Floats:
    """The most trucks on each link, here or in a landmark. Frame and widths then hold still between plans."""
    return np.asarray(np.max([*_landmark_trucks(atlas, front, shipment), *trucks], axis=0))


def plan_map(atlas: Atlas, front: ShownFront, plan: Plan, shipment: str | None = None) -> MapData:
    """The routes of one of the front's plans, over the risk that it causes."""
    trucks = _trucks(atlas, plan, shipment)
    busiest = _busiest(atlas, front, shipment, trucks)
    most = float(busiest.max(initial=0))
    # The widths are scaled for all plans alike, but the key has only numbers that are on this map.
    driven = np.unique(trucks[trucks > 0])
    samples = driven[[0, len(driven) // 2, -1]] if len(driven) else driven
    by_width = dict(zip(_widths(samples, most).tolist(), samples.tolist(), strict=True))
    keys = [Key(count(int(sample), "truck"), width, ROUTE_COLOUR) for width, sample in by_width.items()]
    if len(keys) > 1:
        keys[-1] = keys[-1]._replace(label=f"{keys[-1].label} at most")
    shading = plan_shading(atlas, plan, front.worst_risk)
    return MapData(shading, _strokes(trucks, most, ROUTE_COLOUR), keys, (trucks,), busiest > 0, shipment)


def bare_map(atlas: Atlas) -> MapData:
    """The roads and regions alone, for a run that has no plan."""
    trucks = np.zeros(len(atlas.lines))
    return MapData(plan_shading(atlas, Plan(0, 0, 0, ())), [], [], (trucks,), trucks > 0, None)


def change_map(
    atlas: Atlas,
    front: ShownFront,
    first: Plan,
    second: Plan,
    shipment: str | None = None,
    sides: Sides = PINNED,
) -> MapData:
    """The links that lose and gain trucks from `first` to `second`, over the change in risk."""
    before, after = _trucks(atlas, first, shipment), _trucks(atlas, second, shipment)
    most = float(np.abs(after - before).max(initial=0))
    strokes = [
        MapLayer("routes", SHARED_COLOUR, THINNEST, np.flatnonzero((before == after) & (before > 0))),
        *_strokes(before - after, most, style.PIN_COLOURS["A"]),
        *_strokes(after - before, most, style.PIN_COLOURS["B"]),
    ]
    more = ("More in A", "More in B") if sides == PINNED else ("Fewer trucks", "More trucks")
    keys = [Key(label, 3, colour) for label, colour in zip(more, style.PIN_COLOURS.values(), strict=True)]
    keys.append(Key("Same", THINNEST, SHARED_COLOUR))
    in_view = _busiest(atlas, front, shipment, before, after) > 0
    return MapData(
        change_shading(atlas, first, second, sides), strokes, keys, (before, after), in_view, shipment
    )
