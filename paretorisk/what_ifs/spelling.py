"""Names as they are compared: exactly, without accents, and by their telling words."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i"})  # noqa: RUF001
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_PUNCTUATION = re.compile(r"(?<!\d)[\s.,'\u2019\u2013-]+|[\s.,'\u2019\u2013-]+(?!\d)")
_COMPOUND = re.compile(r"(?<=\w{3})(strasse|str|gasse|weg|allee|platz|straat|laan|gatan|vagen)\b")

_TYPES = {
    word: spellings.split()[0]
    for spellings in (
        *("street st", "road rd", "avenue avenida avinguda ave av avda", "boulevard bulevar blvd bd"),
        *("lane ln", "drive dr", "highway hwy", "parkway pkwy", "place pl", "court ct", "square sq"),
        *("way", "close", "terrace", "crescent", "alley", "route ruta rte", "calle", "camino", "pasaje"),
        *("carretera", "paseo", "rua", "rue", "chemin", "via", "viale", "corso", "ulica ul", "heol"),
        *("strasse str", "gasse", "weg", "allee", "platz", "straat", "laan", "gatan", "vagen"),
    )
    for word in spellings.split()
}
"""The words for kinds of street, each with one that stands for all its spellings."""

_SIDES = (
    "north south east west n s e w ne nw se sw upper lower norte sur oriente poniente nord sud ost est ouest"
)
_ARTICLES = "the de del la el los las le les du des da do di der"
_SLIGHT = frozenset(f"{_SIDES} {_ARTICLES}".split())
"""Words that do not make another street of it."""

COMMON, FEWEST = 0.03, 5
"""A word that begins or ends this share of a town's names, and so many, is taken for a kind of street."""

MISSPELT = 0.85
"""How alike two names are when one letter of seven differs."""


def folded(name: str) -> str:
    """Case, spacing and the way that an accent is encoded do not tell names apart."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def unaccented(name: str) -> str:
    """As it is typed on a keyboard without accents."""
    return _ACCENTS.sub("", unicodedata.normalize("NFD", folded(name))).translate(_PLAIN)


def loose(name: str) -> str:
    """Also without spaces and punctuation, except between figures."""
    return _PUNCTUATION.sub("", unaccented(name))


def loose_spellings(name: str) -> set[str]:
    """What may be typed for a name. An umlaut may be dropped or written out."""
    return {loose(name), loose(folded(name).translate(_UMLAUTS))} - {""}


def _words(name: str) -> list[str]:
    return re.findall(r"[^\s.,()/-]+", _COMPOUND.sub(r" \1", re.sub("['\u2019]", "", unaccented(name))))


class NameParts(NamedTuple):
    """A street's name taken apart: "Avenida del Mar" has the type "avenue", and the core "mar"."""

    types: frozenset[str]
    core: tuple[str, ...]

    def _agrees_with(self, other: "NameParts") -> bool:
        return self.types <= other.types or other.types <= self.types

    def is_variant_of(self, other: "NameParts") -> bool:
        """Whether they differ only in spelling, a side or an article, or a type that one of them omits."""
        return self._agrees_with(other) and "".join(self.core) == "".join(other.core)

    def resembles(self, other: "NameParts") -> bool:
        """Whether they differ in their type alone; or else one adds words, or misspells, but no number."""
        one, two = " ".join(self.core), " ".join(other.core)
        if not self._agrees_with(other) or re.findall(r"\d+", one) != re.findall(r"\d+", two):
            return one == two
        is_within = {*self.core} <= {*other.core} or {*other.core} <= {*self.core}
        return is_within or difflib.SequenceMatcher(None, one, two).ratio() >= MISSPELT


def taken_apart(names: Collection[str]) -> dict[str, NameParts]:
    """The parts of each of a town's names."""
    words = {name: _words(name) for name in names}
    ends = Counter(word for own in words.values() if len(own) > 1 for word in {own[0], own[-1]})
    common = (word for word, uses in ends.items() if uses >= max(FEWEST, COMMON * len(names)))
    types = {word: word for word in common if word.isalpha() and word not in _SLIGHT} | _TYPES
    parts = {}
    for name, own in words.items():
        rest = [word for word in own if word not in types]
        core = [word for word in rest if word not in _SLIGHT] or rest or own or [name]
        parts[name] = NameParts(frozenset(types[word] for word in own if word in types), tuple(core))
    return parts
