"""The lines and areas of a map, from the bottom up, whatever ground they are drawn on."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.map_data import CLOSED_KEY, SITE_COLOUR, MapData, MapLayer, Shading

ROAD_COLOUR = "rgba(90,106,124,0.28)"
DISC_EDGE = "rgba(90,60,40,0.35)"

LEAST_DISC = 10
"""The diameter in pixels of the ring that marks a region with neither an outline nor risk."""


def discs(atlas: Atlas, shading: Shading) -> dict[int, float]:
    """A diameter in pixels for each region at risk that has no outline, least risk first."""
    sizes = np.sqrt(np.abs(shading.values) / shading.top)
    placed = ~np.isnan(atlas.region_middles[:, 0])
    # The more regions there are, the less room each disc has.
    largest = float(np.clip(300 / np.sqrt(max(len(sizes), 1)), 30, 44))
    regions = [i for i in np.argsort(sizes).tolist() if sizes[i] and placed[i] and i not in atlas.rings]
    return {i: round(5 + largest * float(sizes[i]), 1) for i in regions}


def _shades(regions: Iterable[int], shading: Shading) -> Iterable[tuple[str, list[int]]]:
    fills: dict[str, list[int]] = defaultdict(list)
    for region in regions:
        fills[shading.colour(shading.values[region])].append(region)
    return fills.items()


def layers(atlas: Atlas, data: MapData, scale: float) -> list[MapLayer]:
    """Regions and roads, then routes, then what is pointed out. Discs are sized for `scale`."""
    shading, middles, diameters = data.shading, atlas.region_middles, discs(atlas, data.shading)
    roads, closed = range(len(atlas.lines)), atlas.link_places(data.closed)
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

    return [
        *(areas("outlines", "white", 0.7, alike, fill=fill) for fill, alike in _shades(atlas.rings, shading)),
        MapLayer("roads", ROAD_COLOUR, 0.9 if len(roads) < 1000 else 0.5, roads),
        *(areas("discs", DISC_EDGE, 0.7, alike, fill=fill) for fill, alike in _shades(diameters, shading)),
        *data.strokes,
        MapLayer("sites", SITE_COLOUR, 1, lines=joins),
        areas("worst", style.RISK_COLOURS[-1], 1.5, [shading.worst]),
        areas("capped", style.INK, 1.5, atlas.region_places(data.caps), dash="4px,4px"),
        areas("found", style.SELECTED_COLOUR, 3, [data.region]),
        MapLayer("found", "rgba(255,176,0,0.6)", 12, data.road),
        MapLayer("rim", "white", CLOSED_KEY.width + 3, closed),
        MapLayer("closed", CLOSED_KEY.colour, CLOSED_KEY.width, closed),
    ]
