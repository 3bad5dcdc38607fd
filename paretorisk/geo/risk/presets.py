"""The radius and tunnel code of common loads, by UN number."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from paretorisk.scenario import NoteKind

NAMELESS = "the material without a name"

TRANSCRIBED = (
    "The figures for UN numbers were read in third-party transcriptions of their sources, not in the "
    "originals: check them against the current editions."
)
PROTECTIVE = "The Guidebook's distances are for protective action, not of death."
DOWNWIND = (
    "A disc with a downwind distance as its radius counts far more people than one release reaches, which "
    "overweights toxic gases beside fuels."
)

_NUMBER = re.compile(r"(UN|NA)?[\s-]*(?:N[or]\.?\s*)?([0-9]{1,4})", re.IGNORECASE)


class Preset(NamedTuple):
    """One load's figures. `meaning` says what its radius, in metres, measures.

    Its `kinds` are assumed: they are those whose bans should surely bar it.
    """

    cargo: str
    radius: float
    meaning: str
    tunnel_code: str
    kinds: tuple[str, ...]
    downwind: bool = False


def _fuel(cargo: str, radius: float, guide: str, tunnel_code: str, *kinds: str) -> Preset:
    return Preset(cargo, radius, f"all round a tank in a fire ({guide})", tunnel_code, kinds)


def _toxic_gas(cargo: str, by_day: float, by_night: float) -> Preset:
    """A plan does not say when its trucks drive, so the longer distance holds."""
    meaning = (
        f"downwind of a road tanker's large spill in low wind by night (Table 3; {by_day:,.0f} m by day)"
    )
    return Preset(cargo, by_night, meaning, "C/D", ("water",), downwind=True)


PRESETS = {
    "UN 1005": _toxic_gas("ammonia", 800.0, 1800.0),
    "UN 1017": _toxic_gas("chlorine", 5600.0, 6400.0),
    "UN 1049": _fuel("hydrogen", 1600.0, "guide 115", "B/D", "explosive"),
    "UN 1075": _fuel("LPG", 1600.0, "guide 115", "B/D", "explosive"),
    "UN 1170": _fuel("ethanol", 800.0, "guide 127", "D/E", "explosive"),
    "UN 1202": _fuel("diesel", 800.0, "as for petrol; diesel's own guide was not confirmed", "D/E", "water"),
    "UN 1203": _fuel("petrol", 800.0, "guide 128", "D/E", "explosive", "water"),
    "UN 1972": _fuel("LNG", 1600.0, "guide 115", "B/D", "explosive"),
    "UN 1978": _fuel("propane", 1600.0, "guide 115", "B/D", "explosive"),
}


def un_number(text: str) -> str | None:
    """The number that `text` spells, as in "UN 1203". Spreadsheets drop the leading zeros of explosives."""
    found = _NUMBER.fullmatch(text)
    return found and f"{(found[1] or 'UN').upper()} {found[2]:0>4}"


def preset_sentences(uses: Iterable[tuple[str, str, Collection[str]]]) -> dict[str, NoteKind]:
    """Each figure with its source, then the caveats. A use is a material, its number, and what it took."""
    sentences: dict[str, NoteKind] = {}
    caveats: dict[str, NoteKind] = {}
    for material, number, taken in uses:
        preset = PRESETS[number]
        subject = f"{material or NAMELESS} ({number}, {preset.cargo})"
        caveats[TRANSCRIBED] = "source"
        if "radius" in taken:
            text = (
                f"The radius of {subject} is {preset.radius:,.0f} m, the Emergency Response Guidebook "
                f"2024's distance {preset.meaning}."
            )
            sentences[text] = caveats[PROTECTIVE] = "figures"
            if preset.downwind:
                caveats[DOWNWIND] = "figures"
        if "tunnel_code" in taken:
            text = (
                f"The tunnel code of {subject} is {preset.tunnel_code} in ADR 2019; its first letter, for "
                "tanks and bulk, is applied."
            )
            sentences[text] = "driving"
        if "kinds" in taken:
            text = f"Bans on loads of the kind {' or '.join(preset.kinds)} are assumed to bar {subject}."
            sentences[text] = "driving"
    return sentences | caveats
