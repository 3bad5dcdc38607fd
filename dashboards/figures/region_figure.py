"""Risk by region as bars: for one plan, or what changes between two."""

from collections.abc import Sequence

import numpy as np

from paretorisk.analysis import gini
from paretorisk.dashboards.figures import style
from paretorisk.dashboards.figures.map_data import Shading
from paretorisk.dashboards.figures.style import Figure
from paretorisk.wording import count

BARS = 20
"""So many names fit one below another on a small screen."""

NAME_LENGTH = 28


def shown_regions(shading: Shading) -> list[int]:
    """The regions most at risk, or those that gain and lose most, largest value first."""
    order = np.argsort(-shading.values, kind="stable")
    up, down = order[shading.values[order] > 0], order[shading.values[order] < 0]
    ups = min(len(up), max(BARS // 2, BARS - len(down)))
    return [*up[:ups].tolist(), *down[max(0, len(down) - (BARS - ups)) :].tolist()]


def region_note(shading: Shading) -> str:
    """How the risk, or its change, is shared out, including among the regions that have no bar."""
    values = shading.values
    more, less = int((values > 0).sum()), int((values < 0).sum())
    cut = f" The {BARS} largest are shown." if more + less > BARS else ""
    if shading.before is None:
        inequality = f"Inequality (Gini, 0 to 1): {gini(values):.2f}."
        return f"The plan puts risk on {more:,} of {count(len(values), 'region')}. {inequality}{cut}"
    who = shading.sides.after
    return (
        f"{who[:1].upper()}{who[1:]} puts less risk on {count(less, 'region')} and more on {more:,}. "
        f"Inequality (Gini): {gini(shading.before):.2f} to {gini(shading.risks):.2f}."
        + cut.replace("largest", "largest gains and losses")
    )


def region_figure(regions: Sequence[str], shading: Shading) -> Figure:
    """One bar for each of `shown_regions`. `regions` are the names of all."""
    shown = shown_regions(shading)
    if not shown:
        return style.blank(
            "No region bears any risk." if shading.before is None else "No region's risk changes."
        )
    values = shading.values[shown].tolist()
    names = [style.shortened(regions[i], NAME_LENGTH) for i in shown]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": values,
        "y": list(range(len(shown))),
        "marker": {
            "color": list(map(shading.colour, values)),
            "line": {"color": "rgba(0,0,0,0.19)", "width": 0.6},
        },
        "hovertext": [shading.words(i, regions[i]) for i in shown],
        "hoverinfo": "text",
        "customdata": shown,
    }
    rows = {
        "title": {"text": "Region", "font": {"size": 12, "color": style.INK}, "standoff": 8},
        "tickvals": bars["y"],
        "ticktext": list(map(style.plain, names)),
        "ticklabelstandoff": 6,
        "range": [max(len(shown), 8) - 0.4, -0.6],  # A few bars stay slim.
        "automargin": True,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }
    across = style.axis(shading.title, max(map(abs, values))) | {
        "zeroline": True,
        "zerolinecolor": style.MUTED,
    }
    layout = style.layout(xaxis=across, yaxis=rows, bargap=0.25, margin={"l": 40, "r": 20, "t": 10, "b": 44})
    # A short bar is then as easy to point at as a long one.
    return {"data": [bars], "layout": layout | {"hovermode": "y", "meta": {"kind": "regions"}}}
