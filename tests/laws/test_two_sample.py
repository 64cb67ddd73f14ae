import warnings
from collections import Counter
from fractions import Fraction
from itertools import accumulate, combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactks import InputError, LimitError, TwoSampleKS


def enumerate_orderings(n, ties, side):
    total, counts = sum(ties), Counter()
    for first in combinations(range(total), n):
        taken = [(sum(i < t for i in first), t) for t in accumulate(ties)]
        gaps = [Fraction(i, n) - Fraction(t - i, total - n) for i, t in taken]
        sides = {"greater": max(gaps), "less": -min(gaps), "two-sided": max(map(abs, gaps))}
        counts[sides[side]] += 1
    return {value: Fraction(counts[value], counts.total()) for value in sorted(counts)}


@given(
    st.lists(st.sampled_from([1, 1, 1, 2, 3]), min_size=2, max_size=7),
    st.sampled_from(["two-sided", "greater", "less"]),
    st.sampled_from(["lattice-paths", "steck"]),
    st.data(),
)
def test_against_all_orderings(ties, side, method, data):
    n = data.draw(st.integers(1, sum(ties) - 1))
    law = TwoSampleKS(n, sum(ties) - n, side, ties if max(ties) > 1 else None)
    masses, below = enumerate_orderings(n, ties, side), 0
    for value, mass in masses.items():
        assert law.pvalue(value, method=method).exact == 1 - below
        assert law.pmf(value, method=method).exact == mass
        assert law.ppf(below + mass / 2).exact == value
        below += mass
        assert law.cdf(value, method=method).exact == below
        assert law.ppf(below).exact == law.isf(1 - below).exact == value
    assert law.ppf(0).exact == min(masses)


def test_a_float_near_a_lattice_point_is_warned_of_and_taken_as_given():
    law = TwoSampleKS(10, 10)
    with pytest.warns(UserWarning, match="below the lattice point 3/10"):
        assert law.sf(0.3).exact == law.pvalue("0.3").exact
    with warnings.catch_warnings(action="error"):
        assert law.sf(0.5).exact < law.sf(0.35).exact


def test_bad_requests():
    with pytest.raises(InputError, match="pmf"):
        TwoSampleKS(3, 4).pdf("0.5")
    with pytest.raises(InputError, match="add to n \\+ m = 7"):
        TwoSampleKS(3, 4, ties=[3, 3])
    with pytest.raises(LimitError, match="would take"):
        TwoSampleKS(10**7, 10**7).sf("0.001")
