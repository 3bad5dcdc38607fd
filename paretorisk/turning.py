"""The roads that meet at a junction, and what a driver must be told there.

Bearings are degrees clockwise from north. Angles are from straight ahead, and positive to the right.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

SIGHT = 20.0
"""Metres over which a road's bearing is taken."""

RING = "roundabout"
"""The kind of an arm that is part of one."""

STRAIGHT, SLIGHT, SQUARE, SHARP = 25, 55, 130, 165
"""The angles up to which a turn is called so. Beyond the last, the truck turns round."""

PRONG = 45
"""A road at a wider angle is no prong of a fork."""

RIVAL = 20
"""A road can be mistaken for the way on, unless it turns by so much more."""

BLURRED = 3
"""A map does not tell which is the left of two roads that are closer than this."""

FORK = "fork"

_ARM = re.compile(r"([0-9]{1,3}) (in|out|both)(?: ([^;]*))?")
_ARMS = re.compile(f"{_ARM.pattern}(; ?{_ARM.pattern})*")


class Arm(NamedTuple):
    """A road as seen from a junction. Traffic drives it "in", "out" or "both" ways; `kind` is its class."""

    bearing: float
    way: str
    kind: str

    @property
    def text(self) -> str:
        """As in "270 both primary". A scenario joins those of a node by ";"."""
        return f"{self.bearing:.0f} {self.way} {' '.join(self.kind.replace(';', ' ').split())}".strip()


def are_arms(text: str) -> bool:
    """Whether a text lists arms, and nothing else."""
    return bool(_ARMS.fullmatch(text))


def arms_in(text: str) -> list[Arm]:
    """The arms that such a text lists."""
    return [Arm(int(bearing), way, kind) for bearing, way, kind in _ARM.findall(text)]


def angle(heading: float, bearing: float) -> float:
    """The turn from one direction to another."""
    return (bearing - heading + 180) % 360 - 180


def nearest(arms: Iterable[Arm], bearing: float) -> Arm | None:
    """The arm that points most nearly in a direction."""
    return min(arms, key=lambda arm: abs(angle(arm.bearing, bearing)), default=None)


def turn_of(degrees: float) -> str:
    """An angle in words."""
    side, size = "right" if degrees > 0 else "left", abs(degrees)
    names = ((STRAIGHT, "straight"), (SLIGHT, f"slight {side}"), (SQUARE, side), (SHARP, f"sharp {side}"))
    return next((name for most, name in names if size <= most), "U-turn")


class Passage(NamedTuple):
    """A way through a junction: from the arm `back` to the arm `on`, past the `others` that lead out.

    Attributes:
        arms: All that are there on the ground, or none if those are not known.
    """

    back: Arm
    on: Arm
    others: Sequence[Arm]
    arms: Sequence[Arm] = ()

    def angle_to(self, arm: Arm) -> float:
        """As the driver sees an arm on arriving."""
        return angle(self.back.bearing + 180, arm.bearing)

    def _rivals(self) -> list[float]:
        """The angles of the roads that could be taken for the way on.

        Where a road goes on ahead in its class, one of another class plainly leaves it.
        """
        own = abs(self.angle_to(self.on))
        goes_on = self.on.kind == self.back.kind and own <= SLIGHT
        angles = (self.angle_to(arm) for arm in self.others if arm.kind == self.on.kind or not goes_on)
        return [each for each in angles if abs(each) < own + RIVAL]

    @property
    def prong(self) -> str:
        """At a fork: "left", "right" or "middle", or `FORK` if that cannot be told. Elsewhere a blank."""
        own = self.angle_to(self.on)
        apart = [own - each for each in self._rivals() if max(abs(each), abs(own), abs(own - each)) <= PRONG]
        if not apart:
            return ""
        if min(map(abs, apart)) < BLURRED:
            return FORK
        return "right" if min(apart) > 0 else "left" if max(apart) < 0 else "middle"

    @property
    def is_plain(self) -> bool:
        """Whether a driver who just follows the road goes this way."""
        own = abs(self.angle_to(self.on))
        if own > SHARP:
            return False
        if own > SLIGHT:
            return not self.others
        return not self.prong and (own <= STRAIGHT or not self._rivals())


def passage(arms: Sequence[Arm], back: Arm, on: Arm) -> Passage:
    """The way between two of a junction's arms."""
    others = [arm for arm in arms if arm.way != "in" and arm is not back and arm is not on]
    return Passage(back, on, others, arms)


def _beside_ring(way: Passage) -> dict[Arm, float] | None:
    """How far round each road is from where the ring comes: positive on its right, negative on its left."""
    ring = sorted((arm for arm in way.arms if arm.kind == RING), key=lambda arm: arm.way)
    if [arm.way for arm in ring] != ["in", "out"]:
        return None
    coming, going = ring
    whole = (coming.bearing - going.bearing) % 360
    turned = {arm: (coming.bearing - arm.bearing) % 360 for arm in way.arms if arm.kind != RING}
    return {arm: degrees if degrees < whole else degrees - 360 for arm, degrees in turned.items()}


def exit_number(ways: Sequence[Passage]) -> int | None:
    """The exit of a roundabout, from the ways through its junctions. Traffic may keep left or right.

    None unless all roads are known and on one side of the ring: one that crosses it makes a count mislead.
    """
    passed, sides = 0, set[bool]()
    for way in ways:
        if (roads := _beside_ring(way)) is None:
            return None
        sides.update(degrees > 0 for degrees in roads.values())
        entered, left = abs(roads.get(way.back, 0)), abs(roads.get(way.on, 360))
        if len(sides) > 1 or left < entered:
            return None
        passed += sum(entered < abs(roads[arm]) < left for arm in way.others if arm in roads)
    return passed + 1
