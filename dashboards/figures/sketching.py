"""Maps for a file that must stay small. A part that does not fit its room is drawn as it can be seen."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.dashboards.figures import crowds
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.lettering import MOST_OF_A_KIND
from paretorisk.dashboards.figures.map_data import MapData, MapLayer, Shading
from paretorisk.dashboards.figures.map_layers import by_shade
from paretorisk.dashboards.figures.viewport import Viewport
from paretorisk.wording import count

ROADS_ROOM = 3_000_000
"""Bytes for the roads, which all the maps of a file share."""

HOVER_BYTES, DISC_BYTES = 110, 170
"""About what a region's label takes beside its name, and its disc if it has no outline."""

REACH = 1.5
"""A sketch extends this many times the first view's size from its middle, which fills a wide window."""

EDGED_PIXELS = 8
"""A white edge would hide the colour of a smaller region."""

OUTLINE_STEPS = 8
"""However small a region is, its outline keeps bends of this share of its size."""

WINDING = 8
"""An outline keeps no more points than if it were this many times as long as its region is wide."""

OUTLINE_BYTES = OUTLINE_STEPS * WINDING * 12
"""What the coarsest outline takes at most."""


class Sketch(NamedTuple):
    """A map's regions, where not all fit as they are.

    Attributes:
        named: Those that can be pointed at.
        outlines: The simplified paths of those, and of the regions that are larger than a square.
        layers: The squares and the outlines, in their colours.
    """

    named: list[int]
    outlines: dict[int, str]
    layers: list[MapLayer]
    note: str

    def marking(self, layer: MapLayer) -> MapLayer:
        """A layer that points out regions, along the outlines that they have here."""
        return layer._replace(outlines=(), path="".join(self.outlines.get(i, "") for i in layer.outlines))


def _in_reach(view: Viewport, low: Floats, high: Floats) -> Indices:
    """The boxes, given by their corners, that lie within `REACH`."""
    reach = REACH * view.size.max() / view.scale
    return np.flatnonzero(((high >= view.middle - reach) & (low <= view.middle + reach)).all(axis=1))


class Sketcher:
    """Fits the maps of one scenario. A `room` is the bytes for each part of a map."""

    def __init__(self, atlas: Atlas) -> None:
        self.atlas = atlas
        self._roads: str | None = None

    @cached_property
    def _region_bytes(self) -> tuple[Floats, Floats]:
        """Of each region's label, and of its outline or disc."""
        names, paths = self.atlas.region_names, self.atlas.region_paths
        shapes = [len(paths[i]) if i in paths else DISC_BYTES for i in range(len(names))]
        return HOVER_BYTES + np.array([len(ascii(name)) for name in names], float), np.array(shapes, float)

    @cached_property
    def _sizes(self) -> Floats:
        """Each region's width or height on the page: 0 with no outline, and NaN with no place."""
        low, high = self.atlas.region_boxes
        return np.asarray((high - low).max(axis=1))

    @cached_property
    def _link_bytes(self) -> Floats:
        return np.array(list(map(len, self.atlas.link_paths)), dtype=np.float64)

    def _outline(self, region: int, side: float) -> str:
        """Without the bends, islands and holes that squares of this side would not show."""
        size, rings = self._sizes[region], self.atlas.rings[region]
        detail = min(side / 2, size / OUTLINE_STEPS)
        step = math.ceil(sum(map(len, rings)) / (WINDING * size / detail))
        paths = self.atlas.paths([ring[::step] for ring in rings], detail)
        return "".join(f"{path}Z" for path in paths if path.count("L") > 1)

    def _squares(self, regions: Indices, shading: Shading, side: float) -> Iterator[MapLayer]:
        low, high = self.atlas.region_boxes
        regions = regions[np.argsort(-np.abs(shading.values[regions]), kind="stable")]
        cells = np.floor((low[regions] + high[regions])[:, ::-1] / 2 / side).astype(np.int64)
        strongest = crowds.first_of_each(cells)
        for fill, alike in by_shade(regions[strongest], shading):
            path = crowds.squares_path(cells[strongest[alike]], side)
            yield MapLayer("squares", fill, 0.5, fill=fill, path=path)

    def _outlined(self, paths: dict[int, str], shading: Shading, view: Viewport) -> Iterator[MapLayer]:
        regions = np.fromiter(paths, np.intp)
        edged = self._sizes[regions] * view.scale >= EDGED_PIXELS
        for own, edge in ((regions[edged], "white"), (regions[~edged], None)):
            for fill, alike in by_shade(own, shading):
                path = "".join(paths[region] for region in own[alike].tolist())
                yield MapLayer("outlines", edge or fill, 0.7, fill=fill, path=path)

    def _named(self, data: MapData, room: float) -> Indices:
        """The worst region, some capped ones, and then those with the largest values, while they fit."""
        (labels, shapes), strengths = self._region_bytes, np.abs(data.shading.values)
        largest = np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)].tolist()
        capped = self.atlas.region_places(data.caps)[:MOST_OF_A_KIND]
        wanted = dict.fromkeys([data.shading.worst, *capped, *largest])
        order = np.array([region for region in wanted if region is not None], dtype=np.intp)
        order = order[~np.isnan(self._sizes[order])]
        return order[np.cumsum(labels[order] + shapes[order].clip(max=OUTLINE_BYTES)) <= room]

    def regions(self, data: MapData, view: Viewport, room: int) -> Sketch | None:
        """None if every region fits as it is. Otherwise the squares are the smallest that fit."""
        labels, shapes = self._region_bytes
        if labels.sum() + shapes.sum() <= room:
            return None
        shading, sizes = data.shading, self._sizes
        named, near = self._named(data, room / 2), _in_reach(view, *self.atlas.region_boxes)
        for side in crowds.widening(1 / view.scale):
            large = near[sizes[near] > side]
            if shapes[large].clip(max=DISC_BYTES).sum() > room:
                continue  # Outlines are slow to make, and these are plainly too many.
            paths = {i: self._outline(i, side) for i in np.union1d(large, named[sizes[named] > 0]).tolist()}
            squares = self._squares(near[sizes[near] <= side], shading, side)
            layers = [*squares, *self._outlined(paths, shading, view)]
            if sum(len(each.path) for each in layers) <= room or side * view.scale > view.size.max():
                break
        what = "most risk" if shading.before is None else "the largest change"
        note = (
            f"Of {count(len(sizes), 'region')}, only the {len(named):,} with {what} can be pointed at. "
            "Outlines are simplified, regions too small to see are merged into squares that take the "
            "strongest colour among them, and those far from the routes are not drawn."
        )
        if not set(self.atlas.region_places(data.caps)) <= set(named.tolist()):
            note += " Not every capped region is marked."
        return Sketch(named.tolist(), paths, layers, note)

    def _snapped(self, layers: Sequence[MapLayer], view: Viewport, room: int) -> list[str]:
        atlas, segments = self.atlas, []
        for layer in layers:
            own = np.isin(atlas.segments[2], layer.links)
            others = atlas.on_page([end for line in layer.lines for end in (line[0], line[-1])])
            starts = np.vstack([atlas.segments[0][own], others[::2]])
            ends = np.vstack([atlas.segments[1][own], others[1::2]])
            near = _in_reach(view, np.minimum(starts, ends), np.maximum(starts, ends))
            segments.append((starts[near], ends[near]))
        return crowds.snapped_paths(segments, 0.25 / view.scale, room)

    def lines(
        self, layers: Sequence[MapLayer], view: Viewport, room: int
    ) -> tuple[list[MapLayer], list[str]]:
        """The layers, of which those of one name share a room, and a sentence if any had to change."""
        kinds: dict[str, list[int]] = defaultdict(list)
        for place, layer in enumerate(layers):
            kinds[layer.name].append(place)
        paths: dict[int, str] = {}
        for name, places in kinds.items():
            own = [layers[place] for place in places]
            size = sum(self._link_bytes[np.asarray(each.links, np.intp)].sum() for each in own)
            size += crowds.SEGMENT_BYTES * sum(len(each.lines) for each in own)
            if name == "roads" and size > ROADS_ROOM:
                self._roads = self._roads or self._snapped(own, view, ROADS_ROOM)[0]
                paths[places[0]] = self._roads
            elif name != "roads" and size > room:
                paths.update(zip(places, self._snapped(own, view, room), strict=True))
        fitted = [
            layer._replace(links=(), lines=(), path=paths[place]) if place in paths else layer
            for place, layer in enumerate(layers)
        ]
        note = "Lines that lie close together are drawn as one, and roads far from the routes are not drawn."
        return fitted, [note] * bool(paths)
