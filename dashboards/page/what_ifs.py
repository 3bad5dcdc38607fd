"""The bar that lists a page's what-ifs, and the menu that adds to them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from dash import dcc, html

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.figures.detail_rows import finding
from paretorisk.dashboards.page.baseline import RECORDED
from paretorisk.dashboards.page.draft import Draft
from paretorisk.dashboards.page.scene import Scene
from paretorisk.dashboards.page.view import NO_LIMIT, WHAT_IFS
from paretorisk.dashboards.session.library import Site
from paretorisk.what_ifs import described
from paretorisk.what_ifs.twins import twin_sentences
from paretorisk.wording import number


def road_title(site: Site | None, road: str) -> str:
    """A street's name as it is, and a link with the street that it is part of."""
    links = site.streets.find(road) if site else []
    if not site or not links or not links[0].startswith(road.partition("~")[0].removesuffix(" back")):
        return road
    street = site.scenario.link_names.get(links[0])
    return f"{street}, link {road}" if street and street != road else f"link {road}"


class _Chip(NamedTuple):
    """One what-if, with the changes of address that find it and that take it back."""

    kind: str
    label: str
    go: parts.Change | None
    drop: parts.Change

    def drawn(self) -> html.Span:
        name = parts.button(self.label, self.go or {}, "name", title=self.label)
        about: dict[str, Any] = {"aria-label": f"Remove: {self.label}"}
        return html.Span([name, parts.button("✕", self.drop, "drop", **about)], className=f"chip {self.kind}")


def risk_words(scene: Scene, risk: float) -> str:
    """An amount of risk that cannot be taken for a share."""
    return f"{number(risk)} {scene.front.units.get('risk') or 'units of risk'}"


def _chips(scene: Scene) -> Iterator[_Chip]:
    site, draft = scene.entry.site, scene.draft
    for road in draft.close:
        yield _Chip(
            "closed", f"Closed: {road_title(site, road)}", finding("road", road), draft.reopening(road)
        )
    for region, cap in draft.caps.items():
        places = site.atlas.region_places([region]) if site else []
        name = site.atlas.region_title(places[0]) if site and places else region
        label = f"Capped: {name} ≤ {risk_words(scene, cap)}"
        yield _Chip("capped", label, finding("region", region), draft.capping(region, None))
    if (rise := draft.rise) is not None:
        most = f"{rise} of its worst region's risk" if isinstance(rise, str) else risk_words(scene, rise)
        over = scene.baseline.name_in(scene.entry) if scene.baseline else "a baseline yet to be chosen"
        yield _Chip("rise", f"Rise over {over} ≤ {most}", None, {"rise": NO_LIMIT})


def what_if_words(scene: Scene) -> list[str]:
    """Each of the page's what-ifs, as the bar has it."""
    return [chip.label for chip in _chips(scene)]


def what_if_bar(scene: Scene) -> list[Any] | None:
    """The what-ifs, each of which can be found or taken back, and whether the plans on show keep to them."""
    entry, draft, own = scene.entry, scene.draft, Draft.of(scene.entry)
    if not draft and not own:
        return None
    told = " ".join(described(entry.run, entry.site.scenario if entry.site else None))
    if entry.site is None:
        return [html.B("What-ifs"), html.Div(told, className="chips")]
    same = draft.is_applied(entry)
    state = "This run was made under them." if same else "Not applied yet: the plans on show are as before."
    closed = draft.links(entry.site)
    twins = " ".join(twin_sentences(entry.site.scenario, closed)) if closed else ""
    undo: dict[str, str | None] = dict.fromkeys(WHAT_IFS)
    if own.rise is not None and own.baseline != draft.baseline:
        undo["baseline"] = RECORDED
    return [
        html.B("What-ifs", title=told),
        html.Div([chip.drawn() for chip in _chips(scene)] or "None", className="chips"),
        html.Span(twins, className="warning", id="open-twins") if twins else None,
        html.Span(state, className="muted" if same else "warning", id="what-if-state"),
        None if same else parts.button("Undo", undo, "link"),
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
