"""`figure`: the dashboard's pictures as plotly figures."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, get_args

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.run import Run
from paretorisk.scenario import Scenario

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from paretorisk.analysis.points import AnyFront

Kind = Literal["front", "3d", "parallel", "weights", "map", "regions"]


def figure(
    run: "AnyFront | Sequence[AnyFront]",
    kind: Kind = "front",
    *,
    plan: int | None = None,
    against: int | None = None,
    x: str | None = None,
    y: str | None = None,
    limits: Mapping[str, float] | None = None,
    scenario: Scenario | StrPath | None = None,
    tiles: bool = False,
    baseline: Run | StrPath | None = None,
) -> "Figure":
    """One of the dashboard's pictures, to show in a notebook or to change and save.

    Args:
        run: A run or its file; or points, as an array or DataFrame with `OBJECTIVES` as columns or as a
            result with such an `F`, as pymoo's have. For "front", a list of any of these is overlaid.
        kind: "front" (two objectives, and the third as colour), "3d", "parallel", "weights" (the plan that
            each weighting gives), "map", or "regions" (risk by region).
        plan: An index into the run's plans, from 0. It is ringed in "front", "3d" and "weights", and drawn by
            "map" and "regions", where the default is the plan that `pick` gives.
        against: The index of a second plan. "map" and "regions" then show what changes from it to `plan`.
        x: The objective across, in "front".
        y: The objective upwards, in "front".
        limits: Plans above any of these values fade.
        scenario: For "map" and "regions", where the run's scenario is if it has moved or was made in memory.
        tiles: Draw "map" on OpenStreetMap's tiles, which are fetched when it is shown.
        baseline: A run with one plan, such as today's routes. It is drawn beside the front, and "map" and
            "regions" show what changes from it unless `against` is given.

    Raises:
        InputError: An argument is wrong, or the scenario is needed and cannot be found.
    """
    if kind not in get_args(Kind):
        raise InputError(f"unknown kind of figure {kind!r}; choose from {', '.join(get_args(Kind))}")

    from plotly.graph_objects import Figure

    from paretorisk.dashboards.documents.pictures import Request, picture

    return Figure(picture(run, kind, Request(plan, against, x, y, limits, scenario, tiles, baseline)))
