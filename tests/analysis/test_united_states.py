"""Towns on both sides of the borders, by their centres' longitude and latitude."""

import pytest

from paretorisk.analysis.united_states import lies_in_us
from tests.made_runs import town

INSIDE = {
    "Buffalo": (-78.878, 42.886),
    "Albany": (-73.756, 42.653),
    "Detroit": (-83.046, 42.331),
    "Seattle": (-122.332, 47.606),
    "San Diego": (-117.161, 32.716),
    "El Paso": (-106.487, 31.759),
    "Laredo": (-99.507, 27.506),
    "Key West": (-81.78, 24.555),
    "Anchorage": (-149.9, 61.218),
    "Juneau": (-134.42, 58.302),
    "Attu": (173.18, 52.85),
    "Honolulu": (-157.858, 21.307),
    "Honolulu, counted eastwards": (202.142, 21.307),
    "San Juan": (-66.106, 18.466),
    "Guam": (144.75, 13.476),
}
OUTSIDE = {
    "Toronto": (-79.383, 43.653),
    "Montreal": (-73.567, 45.502),
    "Vancouver": (-123.121, 49.283),
    "Victoria": (-123.366, 48.428),
    "Windsor": (-83.036, 42.315),
    "Whitehorse": (-135.057, 60.721),
    "Tijuana": (-117.038, 32.515),
    "Ciudad Juárez": (-106.485, 31.738),
    "Monterrey": (-100.316, 25.687),
    "Havana": (-82.366, 23.114),
    "Nassau": (-77.355, 25.044),
    "Road Town": (-64.62, 18.427),
    "Newport": (-2.998, 51.588),
    "Xi'an": (108.94, 34.34),
}


def at(place, **changes):
    return town(coordinates=dict.fromkeys("smt", place), shapes={}, **changes)


def test_towns_are_on_their_own_side():
    assert [name for name, place in (INSIDE | OUTSIDE).items() if lies_in_us(at(place))] == list(INSIDE)


def test_a_projected_system_is_converted():
    """Buffalo and Toronto in UTM zone 17."""
    pytest.importorskip("pyproj")
    assert lies_in_us(at((673_000, 4_750_000), crs="EPSG:32617"))
    assert not lies_in_us(at((630_000, 4_834_000), crs="EPSG:32617"))


def test_what_cannot_be_placed_is_not_in_the_us():
    for crs in (None, "no such system"):
        assert not lies_in_us(at(INSIDE["Albany"], crs=crs))
    assert not lies_in_us(at((-73.756 + 720, 42.653)))
    assert not lies_in_us(town(coordinates={}))


def test_the_shipments_ends_decide_and_the_other_nodes_stand_in():
    detroit, windsor = INSIDE["Detroit"], OUTSIDE["Windsor"]
    assert not lies_in_us(town(coordinates={"s": windsor, "m": detroit, "t": windsor}))
    assert lies_in_us(town(coordinates={"s": windsor, "m": windsor, "t": detroit}))
    assert lies_in_us(town(coordinates={"m": detroit}))
