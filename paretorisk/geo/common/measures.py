"""The unit that a heading, a band or a file's name states: so many things, per length or per area."""

import math
import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from paretorisk.geo.common.options import METRES_PER, length_unit_named
from paretorisk.tables.headers import unit_in, without_unit

PLAIN, PER_KM, PER_SQUARE_KM = 0, 1, 2

VEHICLES = ("truck", "vehicle", "veh", "hgv")

_MAGNITUDES = {"percent": 0.01, "hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_SQUARE_KM = {"ha": 0.01, "acre": 0.0040468564224}
_SPELLINGS = {
    "per": "/ je pro por par",
    "percent": "% pct",
    "thousand": "thous ths tsd tausend milliers",
    "million": "mio",
    "ha": "hectare hektar",
    "square": "sq",
    "square km": "km2 sqkm qkm",
    "square mi": "mi2 sqmi",
    "square m": "m2 sqm",
    "per ha": "pph",
    "per mi": "vmt",
    "per km": "vkt vkm",
    "per million mi": "mvmt mvm",
    "per million km": "mvkt mvkm mvk",
    "density": "dens pd",
}
_MEANINGS = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
_FILLERS = ("in", "x", "of", "and", "a", "s", "number", "count", "total")

_WORD = re.compile(r"\d+e[-+]?\d+|10\^-?\d+|(?:k?m|mi)2(?!\d)|\d+|[^\W\d_]+|[/%]")
_NUMBER = r"10+|1e[-+]?\d{1,2}|10\^-?\d{1,2}|10[1-9]|000"
"""Powers of ten. A raised exponent arrives as a plain digit, as in 106, and 000 is short for thousands."""

_MAGNITUDE, _LENGTH = "|".join(_MAGNITUDES), "|".join(METRES_PER)
_AREA = rf"square (?:{_LENGTH})|{'|'.join(_SQUARE_KM)}"
_PHRASES = (
    rf"per(?: (?:{_MAGNITUDE}|{_NUMBER}))*(?: (?:{'|'.join(VEHICLES)}))? (?:{_AREA}|{_LENGTH})",
    rf"(?:per|in|x) (?:{_NUMBER})(?! (?:{_LENGTH})\b)",
    rf"(?:per )?(?:{_MAGNITUDE})",
    rf"(?:{_NUMBER}) s|1e[-+]?\d\d?|10\^-?\d\d?|000",
    rf"(?<!\d )(?:{_AREA}|mi)",
)
_PHRASE = re.compile(rf"\b(?:{'|'.join(_PHRASES)})\b")
"""What is surely a unit among other words. A bare number or length there is a year or a cell's size."""


class StatedUnit(NamedTuple):
    """What values are multiplied by to be in ones, per kilometre or per square kilometre.

    Attributes:
        per: `PLAIN`, `PER_KM` or `PER_SQUARE_KM`.
        words: The unit as it was understood, or a blank.
        unclear: Whether more was stated than could be understood.
    """

    factor: float = 1.0
    per: int = PLAIN
    words: str = ""
    unclear: bool = False

    def differs_from(self, per: int) -> bool:
        """Whether it has a scale of its own, or is per something else."""
        return not math.isclose(self.factor, 1) or self.per not in (PLAIN, per)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text)).lower()
    text = re.sub(r"(?<=\d)[,.' ](?=000)", "", text.replace("\u2212", "-"))
    text = re.sub(r"\b(km|mi|m)\^?-2|\b(ha)\^?-1", lambda m: f"/{m[2] or m[1] + '2'}", text)
    text = re.sub(r"(?<=[a-z])\^2", "2", text)
    found = map(_spelt, _WORD.findall(re.sub(r"(?:^|(?<=[a-z][ _]))k$", "thousand", text)))
    # "Per 100 m cell" only says that cells are counted.
    return re.sub(r"per (?:\d+ \w+ )?(?:grid )?(?:cell|pixel)s?", "", " ".join(found)).split()


def _spelt(word: str) -> str:
    for form in (word, word.removesuffix("s")):
        if form in _MEANINGS or form in _MAGNITUDES or form in _SQUARE_KM:
            return _MEANINGS.get(form, form)
    return length_unit_named(word) or word


def _magnitude(word: str) -> float | None:
    if not re.fullmatch(_NUMBER, word):
        return _MAGNITUDES.get(word)
    return 1000.0 if word == "000" else float(re.sub(r"^10(?:\^|(?=[1-9]))", "1e", word))


def _unit_of(words: list[str]) -> StatedUnit | None:
    """None unless every word is part of a unit. A length or an area is always what is counted per."""
    factor, per, dividing, power = 1.0, PLAIN, False, 1
    for word in words:
        if word == "per":
            dividing = True
        elif word == "square":
            power = 2
        elif size := _magnitude(word):
            factor *= 1 / size if dividing else size
        elif word in _SQUARE_KM:
            factor, per = factor / _SQUARE_KM[word], PER_SQUARE_KM
        elif word in METRES_PER:
            factor, per = factor / (METRES_PER[word] / 1000) ** power, power
        else:
            return None
    said = " ".join(words).replace("per per", "per")
    return StatedUnit(factor, per, re.sub(r"\bha\b", "hectare", said) if factor != 1 or per else "")


def _without(words: list[str], things: Collection[str]) -> list[str]:
    known = {*_FILLERS, *things}
    return [w for w in words if not ({w, w.removesuffix("s")} & known or re.fullmatch(r"(?:19|20)\d\d", w))]


def unit_in_name(name: str) -> StatedUnit:
    """The unit among the words of a name, as in `pop_per_km2`. A density with no unit is unclear."""
    words = _words(name)
    phrases = " ".join(dict.fromkeys(_PHRASE.findall(" ".join(words))))
    unit = _unit_of(_without(phrases.split(), VEHICLES)) or StatedUnit()
    return unit._replace(unclear="density" in words and unit.per != PER_SQUARE_KM)


def stated_unit(heading: str, things: Collection[str]) -> StatedUnit:
    """The unit in a heading's brackets, or else in its name. `things` are what its values may count."""
    brackets, named = unit_in(heading), unit_in_name(without_unit(heading))
    unit = _unit_of(_without(_words(brackets), things)) or unit_in_name(brackets)._replace(unclear=True)
    if not unit.words:
        return named._replace(unclear=named.unclear or unit.unclear)
    if named.words and (named.factor, named.per) != (unit.factor, unit.per):
        if named.per and unit.per:
            return unit._replace(unclear=True)
        words = f"{named.words} {unit.words}"
        unit = StatedUnit(named.factor * unit.factor, named.per or unit.per, words, unit.unclear)
    return unit._replace(unclear=unit.unclear or (named.unclear and unit.per != PER_SQUARE_KM))
