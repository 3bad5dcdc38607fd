"""What is worked out once for a scenario or a run."""

from collections.abc import Callable
from typing import TypeVar, cast

from paretorisk.run import Run
from paretorisk.scenario import Scenario

_T = TypeVar("_T")
_Owner = TypeVar("_Owner", Scenario, Run)


class _Kept(dict[object, object]):
    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A scenario that is pickled, as for a worker, goes without."""
        return dict, ()


def kept_with(owner: _Owner, make: Callable[[_Owner], _T]) -> _T:
    """`make(owner)`. A scenario or a run is read-only, so this is kept with it for the next plan."""
    if not isinstance(kept := vars(owner).get("_kept"), _Kept):
        kept = vars(owner)["_kept"] = _Kept()
    if make not in kept:
        kept[make] = make(owner)
    return cast(_T, kept[make])
