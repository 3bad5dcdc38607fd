"""The steps of a route in words. The terminal, the tables, GPX and the sheets all take them from here."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise

from paretorisk.analysis.junctions import Junctions
from paretorisk.analysis.keeping import kept_with
from paretorisk.analysis.road_use import UNCLASSED, UNNAMED, street_of, total_km
from paretorisk.analysis.route_lines import Courses
from paretorisk.analysis.steps import Manoeuvre, is_ramp, moves_of
from paretorisk.scenario import NOTE_SEPARATOR, Scenario
from paretorisk.turning import FORK, RING
from paretorisk.wording import kilometres

REMEMBERED = 4096
"""Routes whose streets are kept. Neighbours on a front share most of theirs."""

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")

_ACTIONS = {
    "straight": "Continue straight",
    "slight left": "Bear left",
    "slight right": "Bear right",
    "U-turn": "Turn round",
    RING: "At the roundabout, leave",
}
_KEEPING = {
    "left": "Keep left",
    "right": "Keep right",
    "middle": "Keep to the middle",
    FORK: "At the fork, go",
}


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """One step: a turn, and the links up to the next.

    Attributes:
        street: Its name, or "unnamed road". Where a scenario names no street, each link stands under its id.
        km: None unless each of the links has a length.
        links: They include those of the roundabout, or of the few metres of junction, at its start.
        road_class: The classes of its links in driving order, joined by "|". Empty if the scenario has none.
        notes: The restrictions on it that were read and not applied, joined by " | ".
        turn: Such as "left", "slight right", "straight" or "exit 2"; "roundabout" where the exit is not
            known. Empty at the start, and where the turn is not known.
        road_number: Where the step begins, if the street has one beside its name.
        is_ramp: Whether it is a slip road.
        towards: Where a ramp or an unnamed road leads.
        action: What to do, in the words that go before `road`, as in "Turn left onto".
        then: The further turns within a run of unnamed road, as in "after 40 m turn right".
    """

    street: str
    km: float | None
    links: tuple[str, ...]
    road_class: str = ""
    notes: str = ""
    turn: str = ""
    road_number: str = ""
    is_ramp: bool = False
    towards: str = ""
    action: str = "Follow"
    then: str = ""

    @property
    def name(self) -> str:
        """The street, or what stands for it, as in "ramp towards M4"."""
        name = self.street
        if self.is_ramp:
            name = "ramp" if name == UNNAMED or self.towards.startswith(name) else f"{name} ramp"
        return f"{name} towards {self.towards}" if self.towards else name

    @property
    def road(self) -> str:
        """With its number, as in "Usk Way (A4042)"."""
        return f"{self.name} ({self.road_number})" if self.road_number and not self.towards else self.name

    @property
    def course(self) -> str:
        """The road, and any further turns on it."""
        return f"{self.road}; {self.then}" if self.then else self.road

    @property
    def instruction(self) -> str:
        """As in "Turn left onto Usk Way (A4042)"."""
        return f"{self.action} {self.course}"

    @property
    def text(self) -> str:
        """In brief, as in "left: Ruta 5 (7.3 km)"."""
        text = f"{self.turn}: {self.road}" if self.turn else self.road
        facts = ", ".join(filter(None, ("" if self.km is None else f"{kilometres(self.km)} km", self.then)))
        return f"{text} ({facts})" if facts else text


def noted(steps: Iterable[Stretch]) -> list[str]:
    """Each stretch that has notes, as in "step 3, Mill Lane: ford=yes"."""
    return [f"step {n}, {each.name}: {each.notes}" for n, each in enumerate(steps, 1) if each.notes]


def _merged(cells: Iterable[str], separator: str) -> str:
    """Each item of some joined lists once."""
    items = (item for cell in dict.fromkeys(cells) if cell for item in cell.split(separator))
    return separator.join(dict.fromkeys(items))


def _verb(move: Manoeuvre) -> str:
    if move.prong:
        return _KEEPING[move.prong]
    if move.turn.startswith("exit"):
        return f"At the roundabout, take {move.turn}"
    return _ACTIONS.get(move.turn, f"Turn {move.turn}")


def _action(move: Manoeuvre, stays: bool) -> str:
    if not (move.turn or move.prong):
        return "Follow"
    return f"{_verb(move)} {'to stay on' if stays else 'onto'}"


def _later_turns(scenario: Scenario, move: Manoeuvre) -> Iterator[str]:
    """Each with the distance from the one before."""
    for before, part in pairwise(move.parts):
        km = total_km(scenario.lengths.get(leg.link) for leg in before.legs)
        verb = "see the map at the fork" if part.prong == FORK else _verb(part).lower()
        yield verb if km is None else f"after {distance(km)} {verb}"


def distance(km: float) -> str:
    """As in "40 m" and "1.2 km"."""
    return f"{max(round(100 * km), 1) * 10} m" if km < 0.995 else f"{kilometres(km)} km"


def _stretch(scenario: Scenario, move: Manoeuvre, before: Stretch | None) -> Stretch:
    classes, notes, road = scenario.road_classes, scenario.link_notes, move.road.link
    links, street = tuple(leg.link for leg in move.legs), street_of(scenario, road)
    junctions, ramp = kept_with(scenario, Junctions), is_ramp(scenario, road)
    stays = before is not None and (before.street, before.is_ramp) == (street, ramp) and street != UNNAMED
    action = _action(move, stays and move.turn != RING)
    heading = junctions.bearing(move.road) if junctions.knows_north else None
    if junctions.is_ring(move.road):
        action = "Enter the roundabout, on"
    elif not (before or move.turn) and heading is not None:
        action = f"Head {_COMPASS[round(heading / 45) % len(_COMPASS)]} on"
    return Stretch(
        street=street,
        km=total_km(map(scenario.lengths.get, links)),
        links=links,
        road_class=_merged([classes.get(link, UNCLASSED) for link in links], "|") if classes else "",
        notes=_merged([notes[link] for link in links if link in notes], NOTE_SEPARATOR) if notes else "",
        turn=move.turn,
        road_number=scenario.road_numbers.get(road, ""),
        is_ramp=ramp,
        action=action,
        then=", then ".join(_later_turns(scenario, move)),
    )


def _stretches(scenario: Scenario, links: tuple[str, ...], origin: str | None) -> tuple[Stretch, ...]:
    moves, steps = moves_of(scenario, kept_with(scenario, Courses).followed(links, origin)), list[Stretch]()
    for move in moves:
        steps.append(_stretch(scenario, move, steps[-1] if steps else None))
    ahead = scenario.node_names.get(moves[-1].legs[-1].end, "the destination") if moves else ""
    for place, step in reversed(list(enumerate(steps))):
        if step.is_ramp or step.street == UNNAMED:
            signed = scenario.signed_to.get(moves[place].road.link, "").replace(";", ", ")
            steps[place] = replace(step, towards=f"{ahead}, signed {signed}" if signed else ahead)
        else:
            ahead = step.road
    return tuple(steps)


def _stepper(scenario: Scenario) -> Callable[[tuple[str, ...], str | None], tuple[Stretch, ...]]:
    return lru_cache(maxsize=REMEMBERED)(partial(_stretches, scenario))


def stretches(scenario: Scenario, links: Sequence[str], origin: str | None = None) -> tuple[Stretch, ...]:
    """The steps along some links. Only a route of one two-way link needs its `origin`, for its heading."""
    return kept_with(scenario, _stepper)(tuple(links), origin if len(links) == 1 else None)
