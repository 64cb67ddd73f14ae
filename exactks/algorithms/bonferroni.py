"""Bounds on the probability of a union: Bonferroni's, and those of Margolin and Maurer (1976).

S_k adds the probabilities of all intersections of k events. The standard bound of degree v is
S_1 - S_2 + ... to S_v. Theorems 3.1 and 3.2 keep, of S_v, only the intersections within one group
that involve that group's best event, and so bound the union from the other side.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from itertools import combinations
from typing import Any

from exactks.arithmetic.inputs import whole_number
from exactks.runtime.effort import require
from exactks.runtime.errors import InputError


def bonferroni_bound(
    joint: Callable[[tuple[int, ...]], Any],
    events: int,
    degree: int,
    groups: Iterable[Sequence[int]] | None = None,
) -> Any:
    r"""Bound the probability that at least one of several events occurs.

    With :math:`S_k` the sum of the probabilities of all intersections of k events, the standard
    Bonferroni bound of degree v is

    .. math:: S_1 - S_2 + \dots + (-1)^{v-1} S_v.

    It is an upper bound for an odd degree, and a lower bound for an even one. With `groups`, the
    last sum keeps only the intersections within each group that involve that group's best event
    (Margolin and Maurer 1976). That bound is upper for an even degree, and lower for an odd one.

    Parameters
    ----------
    joint : callable
        ``joint(indices)`` is the probability that all the events in the tuple ``indices`` occur.
        The events are numbered from 0.
    events : int
        The number of events.
    degree : int
        The most events in one intersection, up to `events`. It is at least 1, or 2 with `groups`.
    groups : iterable of sequences of int, optional
        A partition of the events, for Theorem 3.2 of Margolin and Maurer; a single group gives
        their Theorem 3.1. The default gives the standard bound.

    Returns
    -------
    number
        The bound, in the arithmetic of the values of `joint`: exact for Fractions, and an
        enclosure for python-flint ``arb`` balls. It may lie outside [0, 1].

    Raises
    ------
    InputError
        If `degree` is outside its range, or `groups` is no partition of the events.
    LimitError
        If the work is estimated to pass the `time_limit`.

    See Also
    --------
    ExponentialKS.bonferroni : These bounds for the tail of that law.

    Examples
    --------
    The chance of a six in four throws of a die is 671/1296, which lies between these bounds:

    >>> from fractions import Fraction
    >>> from exactks import bonferroni_bound
    >>> def sixes(indices):
    ...     return Fraction(1, 6) ** len(indices)
    >>> bonferroni_bound(sixes, events=4, degree=2)
    Fraction(1, 2)
    >>> bonferroni_bound(sixes, events=4, degree=2, groups=[range(4)])
    Fraction(7, 12)
    """
    events = whole_number(events, "events")
    degree = whole_number(degree, "degree", 1 if groups is None else 2)
    if degree > events:
        raise InputError(f"degree must be at most the number of events, {events}; got {degree}")
    require(1e-6 * intersections(events, degree), f"a bound of degree {degree} on {events} events")
    joint = cache(joint)
    whole = degree if groups is None else degree - 1
    total = sum(
        (-1) ** (k - 1) * sum(map(joint, combinations(range(events), k)))
        for k in range(1, whole + 1)
    )
    if groups is None:
        return total
    parts = [sorted(group) for group in groups]
    if sorted(i for part in parts for i in part) != list(range(events)) or not all(parts):
        raise InputError(f"groups must hold each of the events 0 to {events - 1} exactly once")
    for part in parts:
        stars = (sum(joint(c) for c in combinations(part, degree) if r in c) for r in part)
        total += (-1) ** (degree - 1) * reduce(_larger, stars)
    return total


def intersections(events: int, degree: int) -> float:
    """How many intersections of up to ``degree`` events there are, or at least 1e30."""
    total, count = 0.0, 1.0
    for k in range(degree):
        count *= (events - k) / (k + 1)
        total += count
        if total > 1e30:
            break
    return total


def _larger(first: Any, second: Any) -> Any:
    """Overlapping balls have no order, but they have a maximum."""
    return first.max(second) if hasattr(first, "overlaps") else max(first, second)
