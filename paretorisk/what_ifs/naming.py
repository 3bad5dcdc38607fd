"""The links and the region that an id or a name stands for."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property

from paretorisk.errors import InputError, warn
from paretorisk.files.findings import quoted
from paretorisk.scenario import Link, Scenario
from paretorisk.what_ifs.spelling import folded, loose, loose_spellings, unaccented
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


class NameIndex:
    """Ids by their names. What carries two, as in "B 3;B 535", goes by each."""

    def __init__(self, ids: Iterable[str], *names: Mapping[str, str]) -> None:
        self._ids: dict[str, dict[str, None]] = defaultdict(dict)
        self.names: dict[str, str] = {}
        spellings = cache(self._spellings)
        for each in ids:
            for table in names:
                for spelling in spellings(table.get(each, "")):
                    self._ids[spelling][each] = None

    def _spellings(self, name: str) -> list[str]:
        found = {folded(part): part.strip() for part in (name, *name.split(";")) if part.strip()}
        self.names.update(found)
        return list(found)

    @cached_property
    def _loosely(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in self.names.values():
            for spelling in loose_spellings(name):
                found[spelling].append(name)
        return found

    def exactly(self, text: str) -> list[str]:
        """The ids of this name, but for its case and spacing."""
        return list(self._ids.get(folded(text), ()))

    def alike(self, text: str) -> list[str]:
        """The other names that differ from a text only in accents and punctuation."""
        return [name for name in self._loosely.get(loose(text), ()) if folded(name) != folded(text)]


def _suggestions(text: str, names: Iterable[str], ids: Iterable[str]) -> str:
    """Names that hold the text or are spelt much like it; failing those, such ids."""
    wanted = unaccented(text)[:100]
    # A letter or two stand somewhere in most names.
    holds = re.compile(re.escape(wanted) if len(wanted) > 2 else rf"^{re.escape(wanted)}\b").search
    for choices in (names, ids):
        spellings = {unaccented(choice): choice for choice in dict.fromkeys(choices)}
        holding = sorted((each for each in spellings if wanted and holds(each)), key=len)
        alike = difflib.get_close_matches(wanted, spellings, n=3, cutoff=0.7)
        if close := list(dict.fromkeys([*holding[:3], *alike]))[:3]:
            return f"; did you mean {' or '.join(quoted(spellings[each]) for each in close)}?"
    return ""


class Streets:
    """Finds a scenario's links by id, or by any name or number of a street. Accents may be left out."""

    def __init__(self, scenario: Scenario) -> None:
        self._ids = dict.fromkeys(link.id for link in scenario.links)
        self.index = NameIndex(self._ids, scenario.link_names, scenario.road_numbers, scenario.other_names)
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
        """All links of the stretch, or else the street, or else the pieces, of this name; perhaps none.

        Failing those, of the street that differs only in its accents, unless several do.
        """
        if text in self._ids or text in self._stretches:
            return self._stretches[stretch_of(text)]
        if found := self._street(text) or self._pieces.get(stretch_of(text)):
            return found
        streets = {tuple(self._street(name)) for name in self.index.alike(text)}
        return list(streets.pop()) if len(streets) == 1 else []

    def _street(self, name: str) -> list[str]:
        stretches = dict.fromkeys(map(stretch_of, self.index.exactly(name)))
        return [link for stretch in stretches for link in self._stretches[stretch]]

    def links(self, text: str) -> list[str]:
        """Likewise, but a text that stands for nothing is refused."""
        found = self.find(text)
        if not found and (alike := self.index.alike(text)):
            raise InputError(
                f"cannot close {quoted(text)}: it may be {' or '.join(map(quoted, alike))}; give each that "
                "you mean as it is spelt there"
            )
        if not found:
            cause = "no link has that id" + (
                ", and no street that name" if self.index.names else ", and the scenario names no streets"
            )
            hint = _suggestions(text, self.index.names.values(), self._stretches)
            raise InputError(f"cannot close {quoted(text)}: {cause}{hint}")
        if left := sorted(set(self.index.exactly(text)).difference(found)):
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
        self._named = NameIndex(self.ids, self._names)

    def find(self, text: str) -> list[str]:
        """The region that has this id, or else all of this name, or else all that differ only in accents."""
        if text in self.ids:
            return [text]
        return self._named.exactly(text) or self._alike(text)

    def _alike(self, text: str) -> list[str]:
        """A region that has no name is known by its id, which may have accents too."""
        named = [each for name in self._named.alike(text) for each in self._named.exactly(name)]
        ids = [each for each in self.ids if each != text and unaccented(each) == unaccented(text)]
        return list(dict.fromkeys([*named, *ids]))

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
        if others := [each for each in self._named.exactly(text) if each not in found]:
            warn(
                f"{quoted(text)} is taken as a region's id, not as the name of {listed(map(quoted, others))}"
            )
        elif others := [labelled(each, self._names) for each in self._alike(text) if each not in found]:
            warn(f"{quoted(text)} is taken as it is spelt, which leaves {listed(others)} without this cap")
        return found[0]


def labelled(place: str, names: Mapping[str, str]) -> str:
    """The name of a region or a site with its id, or its id alone."""
    name = names.get(place, place)
    return place if name == place else f"{name} ({place})"
