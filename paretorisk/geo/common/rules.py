"""What is signed on a road, and which turns are banned, whatever format that came in."""

from typing import NamedTuple

from paretorisk.geo.common.tags import Tags


class Sign(NamedTuple):
    """A road's tags, and which of their `HEADINGS` a truck is going in."""

    tags: Tags
    heading: str


class Rules(NamedTuple):
    """What bears on a link. `access` says what it means for a load.

    Attributes:
        forward: The link's own signs, from its source to its target; `backward` likewise.
        marks: The tags of the nodes and areas that it passes.
        closures: What closes it to all, though it is no sign.
        unknown: Those closures that are values which were not understood.
        doubts: What may restrict a truck and was not applied, though it is no sign.
    """

    forward: frozenset[Sign] = frozenset()
    backward: frozenset[Sign] = frozenset()
    marks: frozenset[Tags] = frozenset()
    closures: frozenset[str] = frozenset()
    unknown: frozenset[str] = frozenset()
    doubts: frozenset[str] = frozenset()

    @classmethod
    def of(cls, tags: Tags) -> "Rules":
        """The rules of a road with these tags."""
        if not tags:
            return cls()
        return cls(frozenset({Sign(tags, "forward")}), frozenset({Sign(tags, "backward")}))

    @property
    def tags(self) -> dict[str, str]:
        """The link's own, in lower case."""
        return {key: value.lower() for sign in self.forward for key, value in sign.tags}

    def flipped(self) -> "Rules":
        """The rules of the same road drawn the other way."""
        return self._replace(forward=self.backward, backward=self.forward)

    def either_way(self) -> "Rules":
        """These rules, with each binding in both directions."""
        return self.with_those_of(self.flipped())

    def with_those_of(self, other: "Rules") -> "Rules":
        """The rules of both."""
        return Rules(
            self.forward | other.forward,
            self.backward | other.backward,
            self.marks | other.marks,
            self.closures | other.closures,
            self.unknown | other.unknown,
            self.doubts | other.doubts,
        )


class Step(NamedTuple):
    """Driving the link that is the layer's `record`, towards the node `head`."""

    record: int
    head: str


class TurnRule(NamedTuple):
    """After the steps of `approach`, the `exits` are banned; or, if `only`, all others are.

    A rule with a `doubt` bans nothing. That text goes with the routes that it would ban.
    """

    approach: tuple[Step, ...]
    exits: frozenset[Step]
    only: bool
    doubt: str = ""
