"""Figures rearranged for a phone's width: keys go above, and long titles take two lines."""

from typing import Any

from paretorisk.dashboards.figures.style import Figure, Trace

KEY_HEIGHT = 62
"""Pixels for a colour bar that lies above its figure, with its title and ticks."""


def _trace(trace: Trace) -> Trace:
    if bar := trace.get("marker", {}).get("colorbar"):
        title = bar["title"] | {
            "side": "top",
            "text": bar["title"]["text"].replace("<br>", " "),
            "font": {"size": 10},
        }
        lying = {"orientation": "h", "x": 0.5, "y": 1, "yanchor": "bottom", "len": 1, "nticks": 5, "ypad": 4}
        return trace | {"marker": trace["marker"] | {"colorbar": bar | lying | {"title": title}}}
    if "dimensions" in trace:  # The limits below have the units.
        axes = [axis | {"label": axis["label"].partition("<br>")[0]} for axis in trace["dimensions"]]
        return trace | {"dimensions": axes}
    return trace


def _note(note: dict[str, Any]) -> dict[str, Any]:
    if note.get("yshift", 0) < 0 and note["text"].startswith("All weight on "):
        return note | {"text": note["text"].replace(" on ", " on<br>", 1), "yshift": -20}
    return note


def _scene(scene: dict[str, Any]) -> dict[str, Any]:
    """Seen from further off, with titles that leave their units to the limits below."""
    axes = {
        name: axis | {"title": axis["title"] | {"text": axis["title"]["text"].partition(" (")[0]}}
        for name, axis in scene.items()
        if name.endswith("axis")
    }
    eye = {letter: 1.3 * far for letter, far in scene["camera"]["eye"].items()}
    return scene | axes | {"camera": scene["camera"] | {"eye": eye}}


def narrowed(figure: Figure) -> Figure:
    """The same picture for a narrow window."""
    layout, data = dict(figure["layout"]), list(map(_trace, figure["data"]))
    meta, margin = layout.get("meta", {}), dict(layout["margin"])
    if any("colorbar" in trace.get("marker", ()) for trace in data):
        margin |= {"t": KEY_HEIGHT}
    if "lettering" in meta:
        margin |= {"r": 4, "b": 50}
    elif meta.get("kind") == "parallel":
        margin |= {"l": 50, "r": 36}
    elif meta.get("kind") == "space":
        layout["scene"] = _scene(layout["scene"])
    elif meta.get("kind") in ("plane", "regions"):
        layout["xaxis"] = layout["xaxis"] | {"nticks": 4, "tickangle": 0}
    if meta.get("kind") == "regions":
        title = layout["xaxis"]["title"]
        layout["xaxis"]["title"] = title | {"text": title["text"].replace(" (", "<br>(", 1)}
        layout["yaxis"] = layout["yaxis"] | {"title": None, "tickfont": {"size": 10}}
    return {
        "data": data,
        "layout": layout | {"margin": margin, "annotations": list(map(_note, layout.get("annotations", ())))},
    }
