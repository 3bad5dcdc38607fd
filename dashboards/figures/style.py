"""What every figure shares: colours, fonts, axes, and the handling of users' text."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from paretorisk.wording import LABELS, unit_of

Figure = dict[str, Any]
"""Plotly's JSON form. Building `go.Figure` objects would take longer than drawing them."""
Trace = dict[str, Any]

INK = "#16283c"
MUTED = "#5a6a7c"
GRID = "#e9edf2"
FADED = "#d0d6de"
FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'

# Each scale changes steadily in lightness, or runs from blue to orange, so it survives colour blindness.
PLAN_COLOURS = ("#f2cf2b", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")  # Viridis, light to dark.
RISK_COLOURS = ("#fff8ec", "#fee3b8", "#fdbb84", "#f98a55", "#de4a30", "#a50f15")  # After ColorBrewer's OrRd.
CHANGE_COLOURS = ("#3a86c0", "#a3cbe5", "#f7f7f5", "#fbbf8a", "#dd6420")
RUN_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")  # Okabe and Ito.
SELECTED_COLOUR = "#d9480f"
PIN_COLOURS = {"A": "#b0379b", "B": INK}

CONFIG = {
    "showSendToCloud": False,
    "displaylogo": False,
    "showTips": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "resetCameraLastSave3d"],
}


def plain(text: str) -> str:
    """Users' text for a figure, where plotly would otherwise act on tags and links."""
    return html.escape(text, quote=False)


def shortened(text: str, most: int) -> str:
    """At most so many letters."""
    return text if len(text) <= most else text[: most - 1] + "…"


def with_unit(label: str, unit: str) -> str:
    """As in "Cost (USD)"."""
    return f"{label} ({unit})" if unit else label


def title_of(objective: str, units: Mapping[str, str]) -> str:
    """An objective's name with its unit."""
    return with_unit(LABELS[objective], unit_of(objective, units))


def shade(colours: Sequence[str], share: float) -> str:
    """The colour at `share`, from 0 to 1, along evenly spaced `colours`."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    stops = np.linspace(0, 1, len(colours))
    return "#" + bytes(round(float(np.interp(share, stops, channel))) for channel in channels).hex()


def colour_scale(colours: Sequence[str]) -> list[list[Any]]:
    """Evenly spaced colours in plotly's form."""
    return [[i / (len(colours) - 1), colour] for i, colour in enumerate(colours)]


def tick_format(largest: float) -> str:
    """Plain digits where they stay short. Plotly's own "k" and "µ" would read as part of the unit."""
    return ",.8~r" if largest == 0 or 1e-3 <= largest < 1e8 else ".5~e"


def axis(title: str, largest: float) -> dict[str, Any]:
    """A labelled axis for values up to `largest`."""
    return {
        "title": {"text": plain(title), "font": {"size": 12, "color": INK}, "standoff": 10},
        "gridcolor": GRID,
        "zeroline": False,
        "tickformat": tick_format(largest),
        "automargin": True,
        "nticks": 7,
    }


def colour_bar(title: str, largest: float) -> dict[str, Any]:
    """A slim key for values up to `largest`."""
    return {
        "title": {"text": plain(title), "side": "right", "font": {"size": 12, "color": INK}},
        "thickness": 10,
        "outlinewidth": 0,
        "tickformat": tick_format(largest),
        "nticks": 6,
        "xpad": 4,
    }


def colour_key(scale: list[list[Any]], low: float, high: float, bar: dict[str, Any]) -> Trace:
    """A trace that draws nothing but a colour bar."""
    marker = {"color": [low], "cmin": low, "cmax": high, "colorscale": scale, "colorbar": bar}
    return {"type": "scatter", "x": [None], "y": [None], "mode": "markers", "marker": marker} | UNLISTED


UNLISTED = {"showlegend": False, "hoverinfo": "skip"}


def layout(**settings: Any) -> dict[str, Any]:
    """The layout that all figures start from."""
    return {
        "template": {},
        "font": {"family": FONT, "size": 11, "color": MUTED},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 76, "r": 16, "t": 20, "b": 48},
        "showlegend": False,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": FADED, "font": {"color": INK, "size": 12}},
        # Notebooks do not get CONFIG, and routes of hazardous goods must not be one click from a cloud.
        "modebar": {"remove": ["sendChartToCloud"], "bgcolor": "rgba(255,255,255,0.8)", "color": "#9aa7b5"},
    } | settings


def blank(message: str = "") -> Figure:
    """A figure with nothing but a sentence."""
    note = {"text": plain(message), "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    hidden = {"visible": False, "fixedrange": True}
    notes = [note | {"font": {"size": 14}}] if message else []
    return {"data": [], "layout": layout(xaxis=hidden, yaxis=dict(hidden), annotations=notes)}
