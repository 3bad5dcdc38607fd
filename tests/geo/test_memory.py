"""A build holds on to no more than it needs."""

import weakref

from paretorisk.geo import pipeline
from tests.geo.town import road


def test_the_lines_are_gone_before_the_rows_are_made(town, monkeypatch):
    """The collector is paused during a build, so one cycle of references would keep them all."""
    lines, alive = [], []
    draw, make_rows = pipeline.road_map, pipeline.link_rows

    def drawing(roads, coarse):
        lines.extend(map(weakref.ref, roads.lines))
        return draw(roads, coarse)

    def making_rows(roads, charges):
        alive.extend(line() is not None for line in lines)
        return make_rows(roads, charges)

    monkeypatch.setattr(pipeline, "road_map", drawing)
    monkeypatch.setattr(pipeline, "link_rows", making_rows)
    town.build([road((0, 0), (2000, 0), ends="ab")])
    assert alive == [False]
