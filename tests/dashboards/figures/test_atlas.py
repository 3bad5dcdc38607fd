"""Maps in longitude and latitude keep their proportions."""

from dataclasses import replace

import pytest

from paretorisk.dashboards.figures.atlas import Atlas
from tests.folders import SMALL


@pytest.mark.parametrize(
    ("crs", "ratio"), [("EPSG:4326", 0.5), ("WGS 84", 0.5), ("4326", 0.5), ("epsg:4258", 0.5), (None, 1)]
)
def test_longitude_shrinks_however_the_system_is_spelt(crs, ratio):
    """At 60 degrees north, a degree of longitude is half as long as one of latitude."""
    corners = {"s": (10.0, 59.0), "m": (11.0, 60.0), "t": (12.0, 61.0)}
    atlas = Atlas(replace(SMALL, crs=crs, coordinates=corners))
    low, high = atlas.on_page(atlas.bounds)
    width, height = high - low
    assert width / height == pytest.approx(ratio)
