"""From a front to a decision: choosing plans, comparing runs, and who bears the risk.

This is the only package that imports pymoo, and it does so on first use.
"""

from paretorisk.analysis.choosing import Choice, pick
from paretorisk.analysis.comparing import Comparison, Score, compare
from paretorisk.analysis.indicators import hypervolume, igd_plus
from paretorisk.analysis.landmarks import knees, shortlist
from paretorisk.analysis.merging import merge
from paretorisk.analysis.regions import gini, region_risks

__all__ = [
    "Choice",
    "Comparison",
    "Score",
    "compare",
    "gini",
    "hypervolume",
    "igd_plus",
    "knees",
    "merge",
    "pick",
    "region_risks",
    "shortlist",
]
