"""Which of several keys decides for a truck: the one rule for ways, nodes, areas and turns."""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from paretorisk.geo.common.cargo import Cargo
from paretorisk.geo.common.sizes import ROUNDING, SIZES
from paretorisk.geo.common.tags import OTHER_TRAFFIC, TRUCK_MODES, as_mapped

PURPOSES = frozenset({"destination", "delivery", "private", "customers", "customer", "local", "loading"})
"""They admit a truck that is on its way to or from a site there."""

_ALWAYS = frozenset({"hazmat", *TRUCK_MODES, "24/7", "00:00-24:00", "mo-su 00:00-24:00"})
_SIGNS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le, "=": operator.eq}
_COMPARISON = re.compile(r"(?:max)?([a-z]+)\s*([<>]=?|=)\s*(.+)")
_CLAUSE = re.compile(r"(?:\([^)]*\)?|[^;|(])+")
_EITHER = re.compile(r";|,(?!\d)|\bor\b")
_BOTH = re.compile(r"\band\b")


class Traffic(NamedTuple):
    """A load on its truck, and whether it is `visiting` a site or only passing through."""

    load: Cargo
    visiting: bool = False

    def meets(self, condition: str) -> bool | None:
        """Whether a condition in lower case holds. None if that hangs on something else, such as the time."""
        answers = set()
        for choice in _EITHER.split(re.sub("[()]", "", condition)):
            parts = {self._is(part.strip()) for part in _BOTH.split(choice)}
            answers.add(False if False in parts else None if None in parts else True)
        # In "Mo-Fr; Sa AND weight>50", the last part may or may not limit the first.
        if len(answers) > 1 and _BOTH.search(condition):
            return None
        return True if True in answers else None if None in answers else False

    def _is(self, word: str) -> bool | None:
        if word in _ALWAYS or word in OTHER_TRAFFIC:
            return word in _ALWAYS
        if word in PURPOSES:
            return self.visiting
        if word.startswith("hazmat:"):
            return self.load.is_of(word.removeprefix("hazmat:"))
        found = _COMPARISON.fullmatch(word)
        if found is None or (size := SIZES.get(f"max{found[1]}")) is None:
            return None
        if (limit := size.parse(found[3])) is None:
            return None
        excess = getattr(self.load, size.measure) - limit
        return bool(_SIGNS[found[2]](0 if abs(excess) <= ROUNDING else excess, 0))


class Statement(NamedTuple):
    """What one tag says to some traffic. It is not `certain` if its condition may or may not hold.

    Attributes:
        value: In lower case, without the condition.
        tag: As it was written, with the condition.
    """

    key: str
    value: str
    tag: str
    certain: bool = True


def statements(tags: Mapping[str, str], keys: Iterable[str], traffic: Traffic) -> Iterator[Statement]:
    """What `keys` say, which go from the most specific to the most general. The first certain one decides.

    A key's conditions come before its plain value, and a later condition before an earlier one.
    """
    for key in keys:
        for clause in reversed(_CLAUSE.findall(tags.get(f"{key}:conditional", ""))):
            value, _, condition = clause.lower().partition("@")
            if value.strip() and (holds := traffic.meets(condition)) is not False:
                yield Statement(
                    key, value.strip(), f"{as_mapped(key)}:conditional={clause.strip()}", bool(holds)
                )
        if key in tags:
            yield Statement(key, tags[key].lower(), f"{as_mapped(key)}={tags[key]}")
