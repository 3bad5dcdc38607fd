"""The what-ifs on a page: those of its run, as the address has edited them for the next sweep."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from dash import dcc, html

from paretorisk.api.what_ifs import OPTIONS
from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures.detail_rows import finding
from paretorisk.dashboards.page.baseline import baseline_of
from paretorisk.dashboards.page.view import WHAT_IFS, View
from paretorisk.dashboards.session.library import Library, RunEntry, Site
from paretorisk.what_ifs import described
from paretorisk.wording import number


@dataclass(frozen=True)
class Draft:
    """What-ifs as they are asked of `sweep`.

    Attributes:
        close: Links' ids and streets' names.
        caps: By region id, where the scenario is there to tell.
    """

    close: tuple[str, ...] = ()
    caps: Mapping[str, float] = field(default_factory=dict)
    rise: float | str | None = None

    def __bool__(self) -> bool:
        return bool(self.close or self.caps) or self.rise is not None

    @classmethod
    def of(cls, entry: RunEntry, view: View | None = None) -> "Draft":
        """Those of the run, with the changes in `view`."""
        run, site = entry.run, entry.site
        rise = run.options.get("most_rise")
        caps = dict(run.caps)
        if rise is not None:  # It caps every region, so what was asked besides must be looked up.
            asked = run.options.get("caps") or {}
            caps = {
                each: cap
                for text, cap in asked.items()
                for each in (site.regions.find(text) if site else [text])
            }
        draft = cls(tuple(run.options.get("close") or run.closed), caps, rise)
        return replace(draft, **view.what_ifs) if view else draft

    def closing(self, *roads: str) -> parts.Change:
        """The change of address that closes these too."""
        return {"close": json.dumps(list(dict.fromkeys([*self.close, *roads])), ensure_ascii=False)}

    def reopening(self, *roads: str) -> parts.Change:
        """The one that takes these closures back."""
        return replace(self, close=tuple(road for road in self.close if road not in roads)).closing()

    def capping(self, region: str, cap: float | None) -> parts.Change:
        """The one that sets a region's cap, or lifts it."""
        caps = {each: value for each, value in {**self.caps, region: cap}.items() if value is not None}
        return {"caps": json.dumps(caps, ensure_ascii=False)}

    def links(self, site: Site) -> list[str]:
        """The ids of all the links that are closed."""
        return [link for road in self.close for link in site.streets.find(road)]


def what_if_options(library: Library, entry: RunEntry, view: View) -> dict[str, Any]:
    """The page's what-ifs and baseline, as arguments of `sweep` and `solve`.

    A limit on the rise that comes from the run keeps the baseline that it was set against.
    """
    draft, chosen = Draft.of(entry, view), baseline_of(library, entry, view)
    inherited = draft.rise is not None and "rise" not in view.what_ifs
    baseline = entry.run.baseline if inherited else chosen and chosen.plan
    given = (list(draft.close) or None, dict(draft.caps) or None, baseline, draft.rise)
    return {name: value for name, value in zip(OPTIONS, given, strict=True) if value is not None}


def road_title(site: Site | None, road: str) -> str:
    """A street's name as it is, and a link with the street that it is part of."""
    links = site.streets.find(road) if site else []
    if not site or not links or not links[0].startswith(road.partition("~")[0].removesuffix(" back")):
        return road
    street = site.scenario.link_names.get(links[0])
    return f"{street}, link {road}" if street and street != road else f"link {road}"


def _chip(kind: str, label: str, go: parts.Change | None, drop: parts.Change) -> html.Span:
    name = parts.button(label, go, "name", title=label) if go else html.Span(label, className="name")
    about: dict[str, Any] = {"aria-label": f"Remove: {label}"}
    return html.Span([name, parts.button("✕", drop, "drop", **about)], className=f"chip {kind}")


def _chips(site: Site, draft: Draft) -> list[html.Span]:
    chips = [
        _chip("closed", f"Closed: {road_title(site, road)}", finding("road", road), draft.reopening(road))
        for road in draft.close
    ]
    for region, cap in draft.caps.items():
        name = next(map(site.atlas.region_title, site.atlas.region_places([region])), region)
        label = f"Capped: {name} ≤ {number(cap)}"
        chips.append(_chip("capped", label, finding("region", region), draft.capping(region, None)))
    if draft.rise is not None:
        most = (
            f"{draft.rise} of its worst region's risk" if isinstance(draft.rise, str) else number(draft.rise)
        )
        chips.append(_chip("rise", f"Rise over the baseline ≤ {most}", None, {"rise": "none"}))
    return chips


def what_if_bar(entry: RunEntry, view: View) -> list[Any] | None:
    """The what-ifs, each of which can be found or taken back, and whether the plans on show keep to them."""
    draft, own = Draft.of(entry, view), Draft.of(entry)
    if not draft and not own:
        return None
    told = " ".join(described(entry.run, entry.site.scenario if entry.site else None))
    if entry.site is None:
        return [html.B("What-ifs"), html.Div(told, className="chips")]
    same = (set(draft.close), draft.caps, draft.rise) == (set(own.close), own.caps, own.rise)
    state = "This run was made under them." if same else "Not applied yet: the plans on show are as before."
    return [
        html.B("What-ifs", title=told),
        html.Div(_chips(entry.site, draft) or "None", className="chips"),
        html.Span(state, className="muted" if same else "warning", id="what-if-state"),
        None if same else parts.button("Undo", dict.fromkeys(WHAT_IFS), "link"),
        parts.action(
            "Sweep again…",
            "form-request",
            "again",
            "button small" + " primary" * (not same),
            id="sweep-again",
        ),
    ]


def what_if_menu() -> html.Details:
    """The ways to a what-if that need no pointing at the map."""

    def line(label: str, name: str, hint: str, verb: str) -> html.Div:
        box = dcc.Input(id=f"{name}-box", name=name, type="text", placeholder=hint, className="box wide")
        go = parts.action(verb, "edit-request", name, "button small closes", id=f"{name}-go")
        return html.Div(
            [html.Label(label, htmlFor=f"{name}-box"), html.Div([box, go], className="row")], className="ask"
        )

    items = [
        html.P(
            "Click a road on the map to close it, or a region to cap its risk. Then sweep again.",
            className="muted",
        ),
        line("Find a street or a region", "find", "name or id", "Find"),
        line(
            "Let no region's risk rise above the baseline by more than", "rise", "0, 10% or an amount", "Set"
        ),
        html.P("A percentage is of the baseline's worst region's risk.", className="muted"),
    ]
    return parts.menu("What if", items, "what-if-menu", "right")
