"""What a material's trucks are and carry, as far as a road may bar them."""

import re
from typing import NamedTuple

TUNNEL_CATEGORIES = ("A", "B", "C", "D", "E")
"""ADR's categories, from the tunnel that bars no load to the one that bars most."""

KINDS = frozenset({"water", "explosive"})
"""The kinds of load that OpenStreetMap's `hazmat:KIND` tags bar."""

NO_TUNNEL_CODE = "(-)"
"""ADR's mark for a load that may pass every tunnel. A bare dash is too often a blank to be trusted."""

NO_KIND = "none"

_SPELLINGS = dict.fromkeys(("explosives", "flammable", "inflammable"), "explosive")
"""The sign for explosive loads bars readily flammable ones too."""

_UNRESTRICTED = re.compile(r"\(\s*[-\u2013\u2014]\s*\)")
_BY_MASS = re.compile(r"\b(b)\s*1000\s*c\b|\b(c)\s*5000\s*d\b")
_WORD = re.compile(r"[^|;,/()\s]+")


class Cargo(NamedTuple):
    """One material on its truck.

    Attributes:
        tunnel_code: "B" to "E", or `NO_TUNNEL_CODE`; None if it is not declared.
        kinds: All the kinds that the load is of; None if they are not declared.
        weight: Of the laden truck, in tonnes, as is `axle_load`. The other sizes are in metres.
    """

    tunnel_code: str | None
    kinds: frozenset[str] | None
    weight: float
    height: float
    length: float
    width: float
    axle_load: float

    def barred_by_tunnel(self, category: str) -> bool:
        """Whether a tunnel of a category from "A" to "E" bars the load. No code counts as the strictest."""
        code = self.tunnel_code or "B"
        return code != NO_TUNNEL_CODE and category.upper() >= code

    def barred_by_kind(self, kind: str) -> bool:
        """Whether a ban on a kind, such as "water", bars the load. It does unless the kinds are declared."""
        return self.kinds is None or _SPELLINGS.get(kind.lower(), kind.lower()) in self.kinds

    def is_of(self, word: str) -> bool:
        """Whether a ban on `hazmat:WORD` bars the load. The word is a tunnel's letter or a kind."""
        is_letter = word.upper() in TUNNEL_CATEGORIES[1:]
        return self.barred_by_tunnel(word) if is_letter else self.barred_by_kind(word)


EXEMPT = Cargo(NO_TUNNEL_CODE, frozenset(), 0.0, 0.0, 0.0, 0.0, 0.0)
"""What bars this load bars every other too."""


class Declaration(NamedTuple):
    """A cell of the `hazmat` column: the strictest tunnel code in it, and its other words."""

    tunnel_code: str | None = None
    words: frozenset[str] = frozenset()

    @property
    def unknown(self) -> frozenset[str]:
        """The words that mean something only if the roads' own tags use them."""
        return self.words - KINDS - {NO_KIND}


def declaration(text: str) -> Declaration:
    """Read codes and kinds. Of "D/E" or "B1000C" the stricter letter holds: tanks, or the larger mass."""
    text, unrestricted = _UNRESTRICTED.subn(" ", text.lower())
    text = _BY_MASS.sub(lambda found: found[1] or found[2], text)
    words = {_SPELLINGS.get(word, word) for word in _WORD.findall(text)}
    codes = {word for word in words if word.upper() in TUNNEL_CATEGORIES[1:]}
    code = min(codes).upper() if codes else NO_TUNNEL_CODE if unrestricted else None
    return Declaration(code, frozenset(words - codes))
