"""The links and the region that an id or a name stands for."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from paretorisk.errors import InputError, warn
from paretorisk.files.findings import quoted
from paretorisk.scenario import Link, Scenario
from paretorisk.wording import count

MOST_LISTED = 5

_VARIANT = re.compile(r"( back)?(~\d+)?$")
"""How `build` marks the way back along a stretch of road, and the copies that turn restrictions need."""

_PIECE = re.compile(r"(.+)-\d+")
"""How `build` numbers the stretches of a way, and the parts of a link that a site cuts."""


def stretch_of(link: str) -> str:
    """The id that all links along one stretch of road have in common."""
    return _VARIANT.sub("", link, count=1) or link


def junction_of(node: str) -> str:
    """The id that all nodes at one junction have in common."""
    return re.sub(r"~\d+$", "", node)


def _wholes(link: Link) -> Iterator[str]:
    """What a link is a piece of: "1001-2" and "1001" for "1001-2-1". The id FROM-TO is no piece."""
    one, other = junction_of(link.source), junction_of(link.target)
    name = stretch_of(link.id)
    while name not in (f"{one}-{other}", f"{other}-{one}") and (piece := _PIECE.fullmatch(name)):
        name = piece[1]
        yield name


def listed(texts: Iterable[str]) -> str:
    """The first few of some texts, and how many more there are."""
    texts = list(texts)
    more = f" and {len(texts) - MOST_LISTED:,} more" if len(texts) > MOST_LISTED else ""
    return ", ".join(texts[:MOST_LISTED]) + more


def _folded(name: str) -> str:
    """Case, spacing and the way that an accent is encoded do not tell names apart."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _by_name(ids: Iterable[str], names: Mapping[str, str]) -> dict[str, list[str]]:
    """A road that carries two has both their names, as in "B 3;B 535", and goes by each."""
    found = defaultdict(list)
    for each in ids:
        name = names.get(each, "")
        for spelling in {_folded(part) for part in (name, *name.split(";"))} - {""}:
            found[spelling].append(each)
    return dict(found)


def _suggestions(text: str, names: Iterable[str], ids: Iterable[str]) -> str:
    """Names that hold the text or are spelt much like it; failing those, such ids."""
    wanted = _folded(text)[:100]
    # A letter or two stand somewhere in most names.
    holds = re.compile(re.escape(wanted) if len(wanted) > 2 else rf"^{re.escape(wanted)}\b").search
    for choices in (names, ids):
        spellings = {_folded(choice): choice for choice in dict.fromkeys(choices)}
        holding = sorted((each for each in spellings if wanted and holds(each)), key=len)
        alike = difflib.get_close_matches(wanted, spellings, n=3, cutoff=0.7)
        if close := list(dict.fromkeys([*holding[:3], *alike]))[:3]:
            return f"; did you mean {' or '.join(quoted(spellings[each]) for each in close)}?"
    return ""


class Streets:
    """Finds a scenario's links by id or by street."""

    def __init__(self, scenario: Scenario) -> None:
        self._names = scenario.link_names
        self._ids = dict.fromkeys(link.id for link in scenario.links)
        self._streets = _by_name(self._ids, self._names)
        self._stretches: dict[str, list[str]] = defaultdict(list)
        for link in self._ids:
            self._stretches[stretch_of(link)].append(link)
        self._pieces: dict[str, list[str]] = defaultdict(list)
        for each in scenario.links:
            for whole in _wholes(each):
                self._pieces[whole].append(each.id)

    @property
    def ids(self) -> list[str]:
        """Every id that stands for links."""
        return list({**self._ids, **self._stretches, **self._pieces})

    def along(self, name: str) -> list[str]:
        """All links along the stretch that an id is a copy of, or else along its pieces; perhaps none."""
        stretch = stretch_of(name)
        return self._stretches.get(stretch) or self._pieces.get(stretch, [])

    def find(self, text: str) -> list[str]:
        """All links of the stretch, or else the street, or else the pieces, of this name; perhaps none."""
        if text in self._ids or text in self._stretches:
            return self._stretches[stretch_of(text)]
        stretches = dict.fromkeys(map(stretch_of, self._streets.get(_folded(text), ())))
        on_street = [link for stretch in stretches for link in self._stretches[stretch]]
        return on_street or self._pieces.get(stretch_of(text), [])

    def links(self, text: str) -> list[str]:
        """Likewise, but a text that stands for nothing is refused."""
        found = self.find(text)
        if not found:
            cause = "no link has that id" + (
                ", and no street that name" if self._streets else ", and the scenario names no streets"
            )
            hint = _suggestions(text, self._names.values(), self._stretches)
            raise InputError(f"cannot close {quoted(text)}: {cause}{hint}")
        if left := sorted(set(self._streets.get(_folded(text), ())).difference(found)):
            warn(
                f"{quoted(text)} is taken as a link's id, which leaves open {count(len(left), 'link')} "
                f"of the street of that name: {listed(map(quoted, left))}"
            )
        return found


class Regions:
    """Finds a scenario's regions by id or by name.

    Attributes:
        ids: Also those on which no link puts risk. A cap on one of them is simply met.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._names = scenario.region_names
        self.ids = dict.fromkeys([*scenario.regions, *scenario.populations, *scenario.outlines, *self._names])
        self._named = _by_name(self.ids, self._names)

    def find(self, text: str) -> list[str]:
        """The region that has this id, or else all of this name."""
        return [text] if text in self.ids else self._named.get(_folded(text), [])

    def region(self, text: str) -> str:
        """Likewise, but a text must stand for exactly one."""
        found = self.find(text)
        if not found:
            hint = _suggestions(text, self._names.values(), self.ids)
            hint = hint or f"; the regions are {listed(labelled(each, self._names) for each in self.ids)}"
            raise InputError(
                f"cannot cap {quoted(text)}: no region has that id or name{hint * bool(self.ids)}"
            )
        if len(found) > 1:
            raise InputError(
                f"cannot cap {quoted(text)}: {len(found):,} regions have that name; "
                f"give one of their ids: {listed(map(quoted, found))}"
            )
        if others := [each for each in self._named.get(_folded(text), ()) if each not in found]:
            warn(
                f"{quoted(text)} is taken as a region's id, not as the name of {listed(map(quoted, others))}"
            )
        return found[0]


def labelled(place: str, names: Mapping[str, str]) -> str:
    """The name of a region or a site with its id, or its id alone."""
    name = names.get(place, place)
    return place if name == place else f"{name} ({place})"
