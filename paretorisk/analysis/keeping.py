"""What is worked out once for a scenario."""

from collections.abc import Callable
from typing import TypeVar, cast

from paretorisk.scenario import Scenario

_T = TypeVar("_T")


class _Kept(dict[object, object]):
    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A scenario that is pickled, as for a worker, goes without."""
        return dict, ()


def kept_with(scenario: Scenario, make: Callable[[Scenario], _T]) -> _T:
    """`make(scenario)`. A scenario is read-only, so this is kept with it for the next plan."""
    if not isinstance(kept := vars(scenario).get("_kept"), _Kept):
        kept = vars(scenario)["_kept"] = _Kept()
    if make not in kept:
        kept[make] = make(scenario)
    return cast(_T, kept[make])
