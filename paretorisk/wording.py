"""Numbers and guarantees in the words that every table, page and report uses."""

import math
from collections.abc import Iterable, Mapping
from itertools import groupby

LABELS = {"cost": "Cost", "max_risk": "Worst region's risk", "total_risk": "Total risk"}

SIGNS_FIRST = "Signs and closures on the road come before these directions."

NOT_APPLIED = "Restrictions on the map that were not applied"

OUTSIDE_PROOFS = (
    "Plans keep off minor roads except to reach their sites, so such routes can cost less than the cheapest "
    "plan, and no proof covers them."
)

THROUGH_ADVICE = "minor roads are kept out, so build with `--minor-roads through` to use them"

SMALLEST_SHARE = 1e-6
"""A gap below this is rounding, and is shown as this."""


def unit_of(objective: str, units: Mapping[str, str]) -> str:
    """The display unit of an objective, or an empty string."""
    return units.get("cost" if objective == "cost" else "risk", "")


def number(value: float, digits: int = 6) -> str:
    """`value` to some significant digits, with no exponent unless it is very large or small."""
    if 10**digits <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"


def count(n: int, noun: str) -> str:
    """As in "1 plan" and "2 plans"."""
    return f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s"


def number_ranges(numbers: Iterable[int]) -> str:
    """As in "1, 5, 10-12", which `--plans` reads."""
    runs = ([n for _, n in run] for _, run in groupby(enumerate(sorted(numbers)), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def kilometres(km: float | None) -> str:
    """A length for a driver, without its unit: to 100 m, or to 10 m if it is short. Empty if unknown."""
    if km is None:
        return ""
    return f"{km:,.1f}" if km >= 0.995 else f"{max(km, 0.01) if km else 0:.2f}"


def proved_share(share: float) -> str:
    """A gap or a tolerance as a percentage, rounded up so that it never claims more than was proved."""
    if share <= 0:
        return "0%"
    share = max(share, SMALLEST_SHARE)
    step = 10.0 ** (math.floor(math.log10(100 * share)) - 2)
    return f"{math.ceil(100 * share / step - 1e-9) * step:,.6g}%"


def weighted_guarantee(gap: float) -> str:
    """What a weighted run's gap means, as a sentence."""
    if gap >= 1:
        return "For some weights, nothing is proved yet."
    near = f"within {proved_share(gap)} of " if gap > 0 else ""
    return f"Whatever the weights, one of these plans is {near}the best."


def guarantee(tolerance: float | None, what_ifs: bool = False) -> str:
    """What a front's tolerance means, as a sentence. Under closures or caps it holds only for such plans."""
    if tolerance is None:
        return "No tolerance is proved for this front."
    rival = "plan that keeps to the what-ifs" if what_ifs else "feasible plan"
    if tolerance == 0:
        return f"The front is complete: no {rival} beats it."
    return f"No {rival} beats this front by more than {proved_share(tolerance)}."
