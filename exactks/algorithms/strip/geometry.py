"""A band with two straight, parallel edges, seen as a path in a strip (docs/proofs/strip.md)."""

from fractions import Fraction
from typing import NamedTuple

from exactks.algorithms.edges import ONE, ZERO, Edges, normal_edges
from exactks.arithmetic.dual import Point


class Strip(NamedTuple):
    """``points`` uniform points on (0, n), whose count up to t is N(t).

    The path ``start`` + t - N(t) must stay between 0 and ``width``. It ends ``headroom`` under
    the ceiling.
    """

    points: int
    n: int
    start: Point
    headroom: Point

    @property
    def width(self) -> Point:
        return self.start + self.headroom + (self.n - self.points)

    def edges(self, floor: bool = True, ceiling: bool = True) -> Edges:
        """The band for the order statistics on (0, 1), with either wall or both."""
        low, high = -self.start / self.n, (self.width - self.start - 1) / self.n
        ranks = [Fraction(k, self.n) for k in range(1, self.points + 1)]
        return normal_edges(
            [rank + low if floor else ZERO for rank in ranks],
            [rank + high if ceiling else ONE for rank in ranks],
        )
