"""Routes as a user gave them, each with the place to name if something is wrong with it."""

from typing import NamedTuple

from paretorisk.analysis.fronts import Floats
from paretorisk.files.findings import Findings


class RouteSource(NamedTuple):
    """A row of a table, or what `label` names, such as "feature 3"."""

    file: str | None
    row: int | None = None
    label: str = ""

    def _led(self, cause: str) -> str:
        return f"{self.label}: {cause}" if self.label else cause

    def error(self, findings: Findings, cause: str) -> None:
        """Note an error here."""
        findings.error(self._led(cause), self.file, self.row, kind="the routes")

    def doubt(self, findings: Findings, cause: str) -> None:
        """Note a doubt here."""
        findings.doubt(self._led(cause), self.file, self.row)


class GivenRoute(NamedTuple):
    """One route of one plan. `plan` is blank, and `trucks` and `amount` are None, where nothing was said.

    With no `links`, the `nodes` stand for them.
    """

    source: RouteSource
    plan: str
    shipment: str
    links: tuple[str, ...]
    trucks: int | None = None
    amount: float | None = None
    nodes: tuple[str, ...] = ()


class GivenLine(NamedTuple):
    """A route that is still to be matched to the network. Its `links` are empty, and perhaps its `shipment`.

    Attributes:
        parts: Rows of x, y and the time in seconds, which is NaN where none is given.
        directed: Whether it runs as the truck does, as a recording does and a GIS's line need not.
        name: What the file calls it, which may be a shipment's id.
        vehicle: Whose recording it is, if the file says so.
        crs: The coordinate system, if the file names one.
    """

    route: GivenRoute
    parts: list[Floats]
    directed: bool
    name: str = ""
    vehicle: str = ""
    crs: str | None = None
