"""The exact size and power in Sukkasem's (2010) four cases, beside the simulated study.

python benchmarks/power.py   exit status 1 if the two disagree

docs/studies/median-split.md has the results.

In brackets is the simulated rate less the exact one, in standard errors of the simulation.
"""

import math
import sys

from studies import rejection_rates
from tabulate import tabulate

from exactks.gof.power.run import power

SIZES = (20, 30, 50, 100, 200, 500)
REPLICATES, SEED = 10_000, 2010  # as in studies.py
CASES = {
    "i": ("uniform", "uniform"),
    "ii": ("uniform", "normal:0.5,0.28867513459481288"),
    "iii": ("t:10", "uniform:-1.9326684,3.8653368"),
    "iv": ("t:10", "normal:0,1.115827"),
}
TESTS = {"ks": "KS", "median-split": "split"}


def main():
    rows, scores = [], []
    for n in SIZES:
        exact = [
            power(test, n, null=null, actual=actual, digits=6)
            for null, actual in CASES.values()
            for test in TESTS
        ]
        rows.append([str(n)])
        for result, rate in zip(exact, rejection_rates(REPLICATES, SEED, n)[1:], strict=True):
            p = float(result.value.lower)
            error = math.sqrt(max(p * (1 - p), 1 / REPLICATES) / REPLICATES)
            scores.append((rate - p) / error)
            rows[-1].append(f"{result:.5f} ({scores[-1]:+.1f})")
    headers = ["n", *(f"({case}) {test}" for case in CASES for test in TESTS.values())]
    print(tabulate(rows, headers, "github", disable_numparse=True))
    largest = max(map(abs, scores))
    print(f"\nlargest difference: {largest:.1f} standard errors, of {len(scores)}")
    return largest < 4


if __name__ == "__main__":
    sys.exit(not main())
