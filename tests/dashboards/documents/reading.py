"""Reading a document as a browser would, and a small town with names to write one about."""

import json
from dataclasses import replace
from html.parser import HTMLParser

from tests.made_runs import FORMULA, MARKUP, town

HOSTILE = "\"'></svg></script></title><img src=x onerror=alert(1)>&amp;"


def named_town(**changes):
    """The direct road passes 3,000 people, and the detour 1,200."""
    known = {
        "name": "Town",
        "link_names": {"direct": "High Street", "back": "Mill Lane", "@on": "Ring Road"},
        "lengths": {"direct": 19.3, "back": 20.7, "@on": 14.7},
        "node_names": {"s": "Depot", "t": "Works"},
        "region_names": {FORMULA: "Centre", MARKUP: "Meadows"},
        "populations": {FORMULA: 3000.0, MARKUP: 1200.0},
        "units": {"cost": "EUR", "risk": "expected people exposed", "amount": "t"},
        "period": "year",
        "assumptions": ("The accident rate is a guess.", "Not applied: maxwidth on 2 links."),
        "note_kinds": {"The accident rate is a guess.": "figures"},
        "credits": ("Roads: the town's survey",),
    }
    return town(**known | changes)


def hostile_town():
    scenario = named_town()
    names = {
        part: {key: f"{HOSTILE}{key}" for key in getattr(scenario, part)}
        for part in ("link_names", "node_names", "region_names")
    }
    return replace(
        scenario,
        **names,
        name=HOSTILE,
        units=dict.fromkeys(scenario.units, HOSTILE),
        period=HOSTILE,
        assumptions=(HOSTILE,),
        credits=(HOSTILE,),
        shipments=[scenario.shipments[0]._replace(material=HOSTILE)],
    )


def given(run, *places):
    """Some of a run's plans, as `evaluate` would return them."""
    plans = tuple(run.plans[place] for place in places)
    return replace(run, plans=plans, tolerance=None, options={"command": "evaluate"})


class Reading(HTMLParser):
    """A document's shown `text`, the cells of its shown `rows`, all its `tags`, and its script's `data`."""

    def __init__(self, page):
        super().__init__()
        self.tags, self.rows, self.data, self._texts, self._open = [], [], None, [], []
        self.feed(page.partition("<script>")[0])
        self.text = " ".join("".join(self._texts).split())
        self.rows = [[" ".join(cell.split()) for cell in row] for row in self.rows if row]

    def _within(self, *tags):
        return any(tag in tags for tag in self._open)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag not in ("meta", "link"):
            self._open.append("hidden" if "hidden" in dict(attrs) else tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and not self._within("hidden"):
            self.rows[-1].append("")
        if tag != "a":
            self.handle_data(" " * (tag != "script"))

    def handle_endtag(self, tag):
        self._open.pop()

    def handle_data(self, data):
        if self._within("script"):
            self.data = json.loads(data) if data else None
        elif not self._within("hidden", "style", "head"):
            self._texts.append(data)
            if self._within("td", "th"):
                self.rows[-1][-1] += data

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]
