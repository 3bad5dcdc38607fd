"""One plan against another, in a sentence."""

from paretorisk.analysis.fronts import NOISE
from paretorisk.plan import Plan
from paretorisk.wording import number

NOUNS = {"cost": "cost", "max_risk": "risk in the worst region", "total_risk": "risk overall"}


def _percentage(share: float) -> str:
    """Whole percents, with more digits where rounding would say "none" or "all"."""
    percent = 100 * share
    if percent < 0.01:
        return "under 0.01%"
    if percent < 1:
        return f"{percent:.1g}%"
    if 99.5 <= percent < 100:
        return "over 99%"
    return f"{percent:,.0f}%"


def _change(value: float, base: float, noun: str) -> str:
    if abs(value - base) <= NOISE * base:
        return f"the same {noun}"
    if base == 0:
        return f"{number(value)} {noun} instead of none"
    return f"{_percentage(abs(value - base) / base)} {'more' if value > base else 'less'} {noun}"


def explain(plan: Plan, base: Plan) -> str:
    """As in "6% more cost, 41% less risk in the worst region, 3% more risk overall"."""
    return ", ".join(map(_change, plan.values, base.values, NOUNS.values()))
