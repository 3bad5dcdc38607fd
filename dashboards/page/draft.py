"""The what-ifs on a page: those of its run, as the address has edited them for the next sweep."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from paretorisk.dashboards.documents import parts
from paretorisk.dashboards.session.library import RunEntry, Site
from paretorisk.plan import Plan


@dataclass(frozen=True)
class Draft:
    """What-ifs as they are asked of `sweep`.

    Attributes:
        close: Links' ids and streets' names.
        caps: By region id, where the scenario is there to tell.
        baseline: What a rise is measured from.
    """

    close: tuple[str, ...] = ()
    caps: Mapping[str, float] = field(default_factory=dict)
    rise: float | str | None = None
    baseline: Plan | None = None

    def __bool__(self) -> bool:
        return bool(self.close or self.caps) or self.rise is not None

    @classmethod
    def of(cls, entry: RunEntry) -> "Draft":
        """Those that a run was made under."""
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
        return cls(tuple(run.options.get("close") or run.closed), caps, rise, run.baseline)

    def is_applied(self, entry: RunEntry) -> bool:
        """Whether a run was made under just these."""
        own = Draft.of(entry)
        same_rise = self.rise == own.rise and (self.rise is None or self.baseline == own.baseline)
        return same_rise and set(self.close) == set(own.close) and self.caps == own.caps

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
