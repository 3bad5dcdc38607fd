"""The lines and areas of a map, from the bottom up, whatever ground they are drawn on."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from paretorisk.analysis.fronts import Indices
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.map_data import CLOSED_KEY, SITE_COLOUR, MapData, MapLayer, Shading

ROAD_COLOUR = "rgba(90,106,124,0.28)"
DISC_EDGE = "rgba(90,60,40,0.35)"

LEAST_DISC = 10
"""The diameter in pixels of the ring that marks a region with neither an outline nor risk."""


def discs(atlas: Atlas, shading: Shading, only: Sequence[int] | None = None) -> dict[int, float]:
    """A diameter in pixels for each region at risk that has no outline, least risk first."""
    sizes = np.sqrt(np.abs(shading.values) / shading.top)
    wanted = (sizes > 0) & ~np.isnan(atlas.region_middles[:, 0])
    if only is not None:
        wanted &= np.isin(np.arange(len(sizes)), only)
    # The more regions there are, the less room each disc has.
    largest = float(np.clip(300 / np.sqrt(max(len(sizes), 1)), 30, 44))
    order = np.argsort(sizes)
    regions = [i for i in order[wanted[order]].tolist() if i not in atlas.rings]
    return {i: round(5 + largest * float(sizes[i]), 1) for i in regions}


def by_shade(regions: Indices, shading: Shading) -> Iterator[tuple[str, Indices]]:
    """Each colour that the regions have, the faintest first, with its places among them."""
    values = shading.values[regions]
    steps = shading.steps(values)
    for step in sorted(np.unique(steps).tolist(), key=abs):
        alike = np.flatnonzero(steps == step)
        yield shading.colour(values[alike[0]]), alike


def layers(atlas: Atlas, data: MapData, scale: float, only: Sequence[int] | None = None) -> list[MapLayer]:
    """Regions and roads, then routes, then what is pointed out. Discs are sized for `scale`.

    With `only`, those regions alone have discs and marks of a cap, and the outlines are left to the caller.
    """
    shading, middles, diameters = data.shading, atlas.region_middles, discs(atlas, data.shading, only)
    roads, closed = range(len(atlas.lines)), atlas.link_places(data.closed)
    capped = atlas.region_places(data.caps)
    # A banned stretch may be far shorter than a pixel.
    bans = [(at, LEAST_DISC / 2 / scale) for at in atlas.stretch_middles(data.bans) if not np.isnan(at[0])]
    joins = list(
        dict.fromkeys((site.position, site.road) for site in atlas.sites(data.shipment) if site.road)
    )

    def areas(name: str, colour: str, width: float, regions: Iterable[int | None], **look: Any) -> MapLayer:
        placed = [i for i in regions if i is not None and not np.isnan(middles[i, 0])]
        outlined = [i for i in placed if i in atlas.rings]
        others = [
            (middles[i], diameters.get(i, LEAST_DISC) / 2 / scale) for i in placed if i not in atlas.rings
        ]
        return MapLayer(name, colour, width, outlines=outlined, discs=others, **look)

    def shaded(name: str, edge: str, regions: Iterable[int]) -> list[MapLayer]:
        places = np.fromiter(regions, np.intp)
        return [
            areas(name, edge, 0.7, places[alike].tolist(), fill=fill)
            for fill, alike in by_shade(places, shading)
        ]

    return [
        *shaded("outlines", "white", atlas.rings if only is None else ()),
        MapLayer("roads", ROAD_COLOUR, 0.9 if len(roads) < 1000 else 0.5, roads),
        *shaded("discs", DISC_EDGE, diameters),
        *data.strokes,
        MapLayer("sites", SITE_COLOUR, 1, lines=joins),
        areas("worst", style.RISK_COLOURS[-1], 1.5, [shading.worst]),
        areas("capped", style.INK, 1.5, capped if only is None else set(capped) & set(only), dash="4px,4px"),
        areas("found", style.SELECTED_COLOUR, 3, [data.region]),
        MapLayer("found", "rgba(255,176,0,0.6)", 12, data.road),
        MapLayer("rim", "white", CLOSED_KEY.width + 3, closed),
        MapLayer("closed", CLOSED_KEY.colour, CLOSED_KEY.width, closed),
        MapLayer("bans", "white", 1, discs=bans, fill=CLOSED_KEY.colour),
    ]
