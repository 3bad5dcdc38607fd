"""Naming a coordinate system, without going online. It needs pyproj, from the extra `geo`."""

from collections.abc import Iterator
from contextlib import contextmanager

from pyproj import CRS, network
from pyproj.exceptions import ProjError

from paretorisk.errors import InputError, Problem

LONGITUDE_LATITUDE = "EPSG:4326"


@contextmanager
def offline() -> Iterator[None]:
    """Keep PROJ from fetching grids, whatever the environment says."""
    enabled = network.is_network_enabled()  # type: ignore[attr-defined]
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        yield
    finally:
        network.set_network_enabled(enabled)  # type: ignore[attr-defined]


def parse_crs(text: str, file: str | None = None) -> CRS:
    """A horizontal coordinate system from a code such as "EPSG:32719", or from WKT."""
    try:
        crs = CRS.from_user_input(int(text) if text.strip().isdecimal() else text).to_2d()
    except ProjError:
        cause = f"the coordinate system {text[:80]!r} is not known: write a code such as EPSG:32719"
        raise InputError(Problem(cause, file)) from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(
            Problem(f"the coordinate system {crs.name!r} is not tied to a map of the Earth", file)
        )
    return crs
