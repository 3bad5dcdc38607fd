"""Hold many seeded sweeps against the oracle, each with a few of the solver's capacities shrunk.

The exit code is 1 if the oracle disagrees with any tolerance, inequality or checked figure.
"""

import argparse
import random
import sys
from collections import Counter

from tests.shrinking import CAPACITIES, assert_the_oracle_agrees, shrunken_sweep


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soundness", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed (0)")
    parser.add_argument("--sweeps", type=int, default=3000, help="how many (3000)")
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for each (5)")
    options = parser.parse_args()
    counts: Counter[str] = Counter()
    for seed in range(options.first, options.first + options.sweeps):
        dice = random.Random(seed)
        capacities = dice.sample(sorted(CAPACITIES), dice.choice([1, 2, 4])) + ["tableau"] * (seed % 2)
        scenario, run = shrunken_sweep(seed, capacities, options.time_limit)
        try:
            assert_the_oracle_agrees(scenario, run)
        except AssertionError as error:
            print(f"seed {seed} with {', '.join(capacities)} disagrees: {error}", flush=True)
            counts["disagree"] += 1
        else:
            counts.update([run.status, *(name for name in run.statistics if name.startswith("full_"))])
    for name, count in sorted(counts.items()):
        print(f"{name}: {count:,} sweeps")
    sys.exit(counts["disagree"] > 0)


if __name__ == "__main__":
    main()
