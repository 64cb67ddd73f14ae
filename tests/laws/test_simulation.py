"""Each law's band, against its statistic computed from raw samples by the definition."""

import numpy as np
import pytest

from exactks import (
    AndersonDarling,
    CramerVonMises,
    ExponentialKS,
    KolmogorovSmirnov,
    Kuiper,
    UniformKS,
    Watson,
    WeightedExponentialKS,
    ZhangK,
)

N, SIDES = 6, ["two-sided", "greater", "less"]
RANKS = np.arange(1, N + 1)
UNIFORM = np.sort(np.random.default_rng(1).uniform(3, 5, (100_000, N)))
EXPONENTIAL = np.sort(np.random.default_rng(2).exponential(7, (100_000, N)))
FITTED = -np.expm1(-EXPONENTIAL / EXPONENTIAL.mean(axis=1, keepdims=True))
SPECIFIED = (UNIFORM - 3) / 2


def distance(cdf, side, plus=1, minus=1):
    above = (plus * (RANKS / N - cdf)).max(axis=1)
    below = (minus * (cdf - (RANKS - 1) / N)).max(axis=1)
    return {"greater": above, "less": below, "two-sided": np.maximum(above, below)}[side]


def fits(law, statistics):
    """At five quantiles, the cdf is within 4.5 standard errors of the share of statistics."""
    points = np.quantile(statistics, [0.03, 0.25, 0.5, 0.75, 0.97]) + 1e-9
    shares = np.array([np.mean(statistics <= x) for x in points])
    truth = np.array([float(law.cdf(x, 8).lower) for x in points])
    return all(abs(shares - truth) < 4.5 * np.sqrt(shares * (1 - shares) / len(statistics)))


@pytest.mark.parametrize("side", SIDES)
def test_classical(side):
    assert fits(KolmogorovSmirnov(N, side), distance(SPECIFIED, side))


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("unknown", ["both", "lower", "upper"])
def test_uniform(unknown, side):
    low = 3 if unknown == "upper" else UNIFORM[:, :1]
    high = 5 if unknown == "lower" else UNIFORM[:, -1:]
    assert fits(UniformKS(N, unknown, side), distance((UNIFORM - low) / (high - low), side))


@pytest.mark.parametrize("side", SIDES)
def test_exponential(side):
    assert fits(ExponentialKS(N, side), distance(FITTED, side))


def test_weighted():
    plus, minus = [7, 3, 0, 2, 3, 7], [4, 3, 2, 2, 3, 9]
    statistics = distance(FITTED, "two-sided", np.array(plus), np.array(minus))
    assert fits(WeightedExponentialKS(N, plus, minus), statistics)


def test_kuiper():
    assert fits(Kuiper(N), distance(SPECIFIED, "greater") + distance(SPECIFIED, "less"))


def test_zhang():
    p, u = (RANKS - 0.5) / N, SPECIFIED
    assert fits(
        ZhangK(N), N * (p * np.log(p / u) + (1 - p) * np.log((1 - p) / (1 - u))).max(axis=1)
    )


def test_quadratic_limits():
    n = 300
    u, p = np.sort(np.random.default_rng(3).random((20_000, n))), (np.arange(n) + 0.5) / n
    squares = ((u - p) ** 2).sum(axis=1) + 1 / (12 * n)
    assert fits(CramerVonMises(), squares)
    assert fits(Watson(), squares - n * (u.mean(axis=1) - 0.5) ** 2)
    assert fits(AndersonDarling(), -n - 2 * (p * np.log(u) + (1 - p) * np.log1p(-u)).sum(axis=1))


def test_a_wrong_law_is_seen():
    assert not fits(ExponentialKS(N, "less"), distance(FITTED, "greater"))
    assert not fits(UniformKS(N), distance(SPECIFIED, "two-sided"))
