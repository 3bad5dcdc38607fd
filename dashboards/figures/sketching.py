"""Maps for a file that must stay small. A part that does not fit its room is drawn as it can be seen."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from paretorisk.analysis.fronts import Floats, Indices
from paretorisk.dashboards.figures import crowds
from paretorisk.dashboards.figures.atlas import Atlas
from paretorisk.dashboards.figures.map_data import MapLayer, Shading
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


class Sketch(NamedTuple):
    """The regions that can be pointed at, the layers in place of all the outlines, and what to say of it.

    Where every region fits as it is, `named` is None and the others are empty.
    """

    named: list[int] | None
    layers: list[MapLayer]
    notes: list[str]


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
    def _link_bytes(self) -> Floats:
        return np.array(list(map(len, self.atlas.link_paths)), dtype=np.float64)

    def _outline(self, region: int, detail: float) -> str:
        """Without the islands and holes that this detail does not show."""
        paths = self.atlas.paths(self.atlas.rings[region], detail)
        return "".join(f"{path}Z" for path in paths if path.count("L") > 1)

    def _areas(self, shading: Shading, view: Viewport, named: Indices, side: float) -> Iterator[MapLayer]:
        """Squares for the regions that are no larger, then the outlines of the others and of the `named`."""
        low, high = self.atlas.region_boxes
        sizes, near = (high - low).max(axis=1), _in_reach(view, low, high)
        small = near[sizes[near] <= side]
        small = small[np.argsort(-np.abs(shading.values[small]), kind="stable")]
        cells = np.floor((low + high)[small, ::-1] / 2 / side).astype(np.int64)
        strongest = crowds.first_of_each(cells)
        for fill, alike in by_shade(small[strongest], shading):
            yield MapLayer(
                "squares", fill, 0.5, fill=fill, path=crowds.squares_path(cells[strongest[alike]], side)
            )
        outlined = np.union1d(near[sizes[near] > side], named[sizes[named] > 0])
        details = np.minimum(side / 2, sizes[outlined] / OUTLINE_STEPS)
        edged = sizes[outlined] * view.scale >= EDGED_PIXELS
        for has_edge in (True, False):
            regions, detail = outlined[edged == has_edge], details[edged == has_edge]
            for fill, alike in by_shade(regions, shading):
                path = "".join(map(self._outline, regions[alike].tolist(), detail[alike].tolist()))
                yield MapLayer("outlines", "white" if has_edge else fill, 0.7, fill=fill, path=path)

    def regions(self, shading: Shading, view: Viewport, room: int) -> Sketch:
        """If not all fit, the worst region and those with the largest values are kept apart."""
        labels, shapes = self._region_bytes
        if labels.sum() + shapes.sum() <= room:
            return Sketch(None, [], [])
        low, high = self.atlas.region_boxes
        sizes, strengths = (high - low).max(axis=1), np.abs(shading.values)
        order = np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)]
        if (worst := shading.worst) is not None:
            order = np.r_[worst, order[order != worst]]
        order = order[~np.isnan(sizes[order])]
        named = order[np.cumsum((labels + shapes.clip(max=DISC_BYTES))[order]) <= room / 2]
        near = _in_reach(view, low, high)
        for side in crowds.widening(1 / view.scale):
            # Outlines are slow to make, so a side that leaves too many is passed over first.
            if shapes[near[sizes[near] > side]].clip(max=DISC_BYTES).sum() <= room:
                layers = list(self._areas(shading, view, named, side))
                if sum(len(each.path) for each in layers) <= room or side * view.scale > view.size.max():
                    break
        what = "most risk" if shading.before is None else "the largest change"
        note = (
            f"Of {count(len(sizes), 'region')}, only the {len(named):,} with {what} can be pointed at. "
            "Outlines are simplified, regions too small to see are merged into squares that take the "
            "strongest colour among them, and those far from the routes are not drawn."
        )
        return Sketch(named.tolist(), layers, [note])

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
