"""Exponential data with unknown scale, by the formulas of Margolin and Maurer (1976).

Y_(i) is the i-th smallest observation over the sum of all. ``survival`` is the probability that
every Y_(i) exceeds its C_i, by (2.13) in 2^(n-1) terms or by (2.12) in about 4^n. (2.11) needs it
at the 2^n corners of a box. All three alternate. docs/studies/errata.md has the two indices that
differ from the text we have.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, combinations_with_replacement, pairwise, product
from math import comb, factorial, prod
from typing import Any

from exactks.algorithms.edges import Edges
from exactks.arithmetic.systems import System
from exactks.runtime.effort import track

Survival = Callable[[Sequence[Any], System], Any]


def limits(edges: Edges, system: System, total: int) -> tuple[list[Any], list[Any]]:
    """L and U of (2.9): the band on the scale of Y, cut to where Y_(i) can lie."""
    n, one = len(edges.lower), system.number(1)

    def level(edge: Any) -> Any:
        return one if edge == 1 else -system.log(system.number(1 - edge)) / total

    lower = [level(edge) for edge in edges.lower]
    lower[-1] = system.maximum(lower[-1], one / n)
    upper = [-system.maximum(-level(edge), -one / (n - i)) for i, edge in enumerate(edges.upper)]
    return lower, upper


def _compositions(n: int) -> Iterator[list[int]]:
    """The partial sums r_1, r_1 + r_2, ..., n of each composition of n."""
    for chosen in product((False, True), repeat=n - 1):
        yield [i for i, cut in enumerate(chosen, 1) if cut] + [n]


def by_compositions(levels: Sequence[Any], system: System) -> Any:
    """(2.13): n! sum of (-1)^(n-m) (1 - sum r_i C_(r_1+...+r_i))_+^(n-1) / (r_1! ... r_m!)."""
    n, total = len(levels), system.number(0)
    for sums in _compositions(n):
        parts = [end - start for start, end in pairwise([0, *sums])]
        weight = (-1) ** (n - len(parts)) * factorial(n) // prod(map(factorial, parts))
        used = sum(levels[end - 1] * part for end, part in zip(sums, parts, strict=True))
        total = total + system.number(weight) * system.positive_power(1 - used, n - 1)
    return total


def by_nested_sums(levels: Sequence[Any], system: System) -> Any:
    """(2.12): the sum over 0 = a_0 <= a_1 <= ... <= a_n = n with a_j >= j.

    a_j counts the observations above the j-th largest level, so C_(n+1-j) goes with a_j - a_(j-1).
    """
    n, total = len(levels), system.number(0)
    for inner in combinations_with_replacement(range(1, n + 1), n - 1):
        a = (0, *inner, n)
        if any(a[j] < j for j in range(n)):
            continue
        steps = [high - low for low, high in pairwise(a)]
        weight = (-1) ** (n * (n + 1) // 2 + sum(a)) * factorial(n) // prod(map(factorial, steps))
        for j, step in enumerate(steps, 1):
            weight *= comb(step - 1, a[j] - j) if step else (-1) ** (a[j] - j)  # C(-1, k) = (-1)^k
        if weight:
            used = sum(level * step for level, step in zip(reversed(levels), steps, strict=True))
            total = total + system.number(weight) * system.positive_power(1 - used, n - 1)
    return total


def survival(levels: Sequence[Any], system: System, formula: Survival = by_compositions) -> Any:
    """P(Y_(i) > levels[i] for all i), with the levels made to rise as in (2.10)."""
    return formula(list(accumulate(levels, system.maximum)), system)


def probability(
    edges: Edges, system: System, total: int, formula: Survival = by_compositions
) -> Any:
    """P(band) by (2.11). A corner that takes an upper limit which cannot be passed adds 0."""
    lower, upper = limits(edges, system, total)
    choices = [(0, 1) if edge < 1 else (0,) for edge in edges.upper]
    value = system.number(0)
    for corner in track(product(*choices), "corners", prod(map(len, choices))):
        levels = [(lower, upper)[side][i] for i, side in enumerate(corner)]
        value = value + (-1) ** sum(corner) * survival(levels, system, formula)
    return value
