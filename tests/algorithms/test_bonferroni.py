from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactks import InputError, LimitError, bonferroni_bound

OUTCOMES = range(12)
EVENTS = st.lists(st.sets(st.sampled_from(OUTCOMES)), min_size=2, max_size=6)


@given(EVENTS, st.data())
def test_bounds_hold_for_any_events(events, data):
    def joint(indices):
        return Fraction(len(set.intersection(*(events[i] for i in indices))), len(OUTCOMES))

    n, truth = len(events), Fraction(len(set.union(*events)), len(OUTCOMES))
    degree, cut = data.draw(st.integers(2, n)), data.draw(st.integers(1, n - 1))
    side = (-1) ** degree
    assert side * bonferroni_bound(joint, n, degree) <= side * truth
    for groups in ([range(n)], [range(cut), range(cut, n)]):
        bound = bonferroni_bound(joint, n, degree, groups)
        assert side * truth <= side * bound <= side * bonferroni_bound(joint, n, degree - 1)
    assert bonferroni_bound(joint, n, n) == truth


def test_bad_requests():
    with pytest.raises(InputError, match="exactly once"):
        bonferroni_bound(len, 3, 2, [[0, 1], [1, 2]])
    with pytest.raises(InputError, match="at most"):
        bonferroni_bound(len, 3, 4)
    with pytest.raises(LimitError):
        bonferroni_bound(len, 1000, 500)
