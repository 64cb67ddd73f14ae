"""Exponential data with unknown scale: the alternating sum with its equal terms merged.

Take a band for the n values 1 - exp(-X_i / mean). Expand Steck's determinant with each survival
value v = 1 - edge as v^s. That is a sum of integers c_q times q^s with q rational, and

    P(band) = sum over q of c_q (1 + log(q) / total)_+^(n-1)      (docs/proofs/exponential.md).

Cost: up to about 1.85^n terms. They alternate, and about 2n bits cancel.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import comb, inf, lcm, prod
from typing import Any

from exactks.algorithms.edges import Edges
from exactks.arithmetic.dual import Dual, slope_of, value_of
from exactks.arithmetic.systems import System
from exactks.runtime.effort import track

_OVER_E = Fraction(27182818285, 10**10)


def _steck_factors(k: int, high: list[Any], low: list[Any]) -> Iterator[tuple[int, Any, int]]:
    """(r, factor, weight): the monomials by which minor k - r enters minor k."""
    for r in range(1, k + 1):
        if low[k - r] >= high[k - 1]:
            break
        for j in range(r + 1 if low[k - r] != 0 else 1):
            weight = (-1) ** (r - 1 + j) * comb(k, r) * comb(r, j)
            yield r, high[k - 1] ** (r - j) * low[k - r] ** j, weight


def _first_failure_factors(
    k: int, high: list[Any], low: list[Any]
) -> Iterator[tuple[int, Any, int]]:
    """The same with no lower edges: 1, less the chance that point k - r + 1 fails first."""
    for r in range(1, k + 1):
        if low[k - r] != 0:
            yield r, low[k - r] ** r, -comb(k, r)


def terms(edges: Edges, total: int, most_steps: float = inf) -> tuple[dict[Any, int], int] | None:
    """The coefficients c_q by the numerator of q, and the common denominator.

    A partial product that must end at or under exp(-total) adds nothing, and is dropped early.
    Gives None as soon as the work passes ``most_steps``.
    """
    n, every = len(edges.lower), edges.lower + edges.upper
    unit = lcm(*(part(edge).denominator for edge in every for part in (value_of, slope_of)))

    def numerator(edge: Any) -> Any:
        value, slope = int((1 - value_of(edge)) * unit), int(-slope_of(edge) * unit)
        return Dual(value, slope) if slope else value

    high, low = ([numerator(edge) for edge in side] for side in edges)
    upper_only = edges.lower[-1] == 0
    factors = _first_failure_factors if upper_only else _steck_factors
    negligible = unit**n * _OVER_E.denominator**total // _OVER_E.numerator**total
    minors: list[dict[Any, int]] = [{1: 1}]
    for k in track(range(1, n + 1), "merging terms"):
        minor: dict[Any, int] = defaultdict(int, {unit**k: 1} if upper_only else {})
        # The most that the points after the k-th can multiply a term by.
        rest = prod(value_of(low[k] if upper_only else high[i]) for i in range(k, n))
        if rest == 0:
            minors.append({})
            continue
        smallest = negligible // rest
        for r, factor, weight in factors(k, high, low):
            least = smallest // value_of(factor)
            if (most_steps := most_steps - 1 - len(minors[k - r])) < 0:
                return None
            for q, coefficient in minors[k - r].items():
                if value_of(q) > least:
                    minor[q * factor] += weight * coefficient
        minors.append({q: coefficient for q, coefficient in minor.items() if coefficient})
    return minors[-1], unit**n


def probability(edges: Edges, system: System, total: int) -> Any:
    """P(band) in ``system``, for points whose sum is ``total``."""
    n = len(edges.lower)
    coefficients, denominator = terms(edges, total) or ({}, 1)
    value = system.number(0)
    for q, coefficient in track(coefficients.items(), "adding terms"):
        base = 1 + system.log(system.ratio(q, denominator)) / total
        value = value + system.number(coefficient) * system.positive_power(base, n - 1)
    return value
