"""What a road's tags demand of a truck, and which turns are banned, whatever format they came in."""

from typing import Literal, NamedTuple, Protocol

ROUNDING = 1e-6
"""A truck of exactly the limit may pass, though the limit was converted from other units."""


class Load(Protocol):
    """A material on its truck, whose weight is in tonnes and whose height is in metres."""

    @property
    def weight(self) -> float: ...
    @property
    def height(self) -> float: ...
    def barred_by_tunnel(self, category: str) -> bool: ...
    def barred_by_kind(self, kind: str) -> bool: ...


class Bar(NamedTuple):
    """One restriction, in one direction.

    Attributes:
        reason: The tag, as the account names it.
        test: What about a load decides whether it is barred.
        limit: The most tonnes or metres.
        word: The tunnel's category, or the kind of load.
        local: The loads that it bars may still drive to and from a site.
    """

    reason: str
    test: Literal["all", "weight", "height", "tunnel", "kind"] = "all"
    limit: float = 0.0
    word: str = ""
    local: bool = False

    def stops(self, load: Load) -> bool:
        """Whether the restriction applies to `load`."""
        if self.test == "tunnel":
            return load.barred_by_tunnel(self.word)
        if self.test == "kind":
            return load.barred_by_kind(self.word)
        size = load.weight if self.test == "weight" else load.height
        return self.test == "all" or size > self.limit + ROUNDING


class Rules(NamedTuple):
    """The restrictions on a link, from its source to its target and back.

    Attributes:
        unapplied: Tags that may restrict a truck, and that the model cannot hold.
        unknown: Values of known restrictions that were not understood. Each is among the bars too.
        doubts: Sizes that may be limits. They close nothing, and are named if they would stop a load.
    """

    forward: frozenset[Bar] = frozenset()
    backward: frozenset[Bar] = frozenset()
    unapplied: frozenset[str] = frozenset()
    unknown: frozenset[str] = frozenset()
    doubts: frozenset[Bar] = frozenset()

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
            self.unapplied | other.unapplied,
            self.unknown | other.unknown,
            self.doubts | other.doubts,
        )


class Step(NamedTuple):
    """Driving the link that is the layer's `record`, towards the node `head`."""

    record: int
    head: str


class TurnRule(NamedTuple):
    """After the steps of `approach`, the `exits` are banned; or, if `only`, all others are."""

    approach: tuple[Step, ...]
    exits: frozenset[Step]
    only: bool
