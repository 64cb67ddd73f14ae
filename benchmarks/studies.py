"""The published simulation studies, run again. docs/studies/ has the results.

python benchmarks/studies.py median-split   Sukkasem's (2010) size and power
python benchmarks/studies.py ranking        the power of eight statistics
"""

import argparse
import math
from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from tabulate import tabulate

from exactks.families.fitting.estimators import Array
from exactks.gof.procedures.median_split import adjusted_level
from exactks.gof.simulation.null_distribution import simulate_null
from exactks.gof.statistics import EIGHT
from exactks.runtime.workers import map_tasks

SIZES = (20, 30, 50, 100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 2000)
# The paper's cases, as (null, truth).
CASES = {
    "i": (stats.uniform(), stats.uniform()),
    "ii": (stats.uniform(), stats.norm(0.5, 12**-0.5)),
    "iii": (stats.t(10), stats.uniform(-1.9326684, 2 * 1.9326684)),
    "iv": (stats.t(10), stats.norm(0, 1.115827)),
}
# The null family with its parameters, and the alternative.
PAIRS = {
    "normal against logistic": ("normal", (0, 1), stats.logistic(0, 3**0.5 / np.pi)),
    "Weibull against gamma": ("weibull", (2, 0, 2), stats.gamma(3.12154, 0, 0.557706)),
}


_KNOWN: dict[tuple[int, float], float] = {}  # a script's functools.cache cannot go to a worker


def _critical(n: int, level: float) -> float:
    if (n, level) not in _KNOWN:
        _KNOWN[n, level] = float(stats.kstwo.isf(level, n)) if n else math.inf
    return _KNOWN[n, level]


def rejections(u: Array, alpha: float) -> tuple[Any, Any]:
    """For sorted cdf values in rows: which the classical test rejects, and which this one does.

    For simulation studies. The critical values are SciPy's, so a study is independent of our laws.
    """
    n = u.shape[1]
    ranks = np.arange(n) + 0.5
    classical = np.abs(u - ranks / n).max(axis=1) + 0.5 / n > _critical(n, alpha)
    below = u <= 0.5
    count = below.sum(axis=1, keepdims=True)
    critical = np.vectorize(lambda size: _critical(int(size), adjusted_level(alpha)))
    size = np.where(below, count, n - count)
    distance = np.abs(2 * u - ~below - np.where(below, ranks, ranks - count) / size) + 0.5 / size
    return classical, (distance > np.where(below, critical(count), critical(n - count))).any(axis=1)


def rejection_rates(replicates, seed, n):
    """For each case: the classical test, then the median-split test."""
    row = []
    for number, (null, truth) in enumerate(CASES.values()):
        rng, counts = np.random.default_rng([seed, number, n]), np.zeros(2)
        for done in range(0, replicates, 1000):
            x = truth.rvs(size=(min(1000, replicates - done), n), random_state=rng)
            counts += np.sum(rejections(null.cdf(np.sort(x)), 0.05), axis=1)
        row += list(counts / replicates)
    return [n, *row]


def median_split(replicates, seed, workers):
    rows = map_tasks(partial(rejection_rates, replicates or 10_000, seed), SIZES, workers=workers)
    headers = ["n", *(f"({case}) {test}" for case in CASES for test in ("KS", "split"))]
    print(tabulate(list(rows), headers, "github", floatfmt=".4f"))


def ranking(replicates, seed, workers):
    rows = []
    for hypothesis, estimate in (("simple", ()), ("composite", None)):
        for pair, (family, params, alternative) in PAIRS.items():
            for n in (100, 500):
                null = simulate_null(
                    family,
                    n,
                    params=params,
                    estimate=estimate,
                    replicates=replicates or 200_000,
                    seed=seed,
                    workers=workers,
                )
                power = null.power(alternative, alpha=0.1)
                rows.append([f"{pair}, {hypothesis}", n, *(power[name].value for name in EIGHT)])
    headers = ["", "n", "K", "CvM", "AD", "V", "U2", "Z_A", "Z_C", "Z_K"]
    print(tabulate(rows, headers, "github", floatfmt=".3f"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=["median-split", "ranking"])
    parser.add_argument("--replicates", type=int)
    parser.add_argument("--seed", type=int, default=2010)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    study = median_split if options.study == "median-split" else ranking
    study(options.replicates, options.seed, options.workers)
