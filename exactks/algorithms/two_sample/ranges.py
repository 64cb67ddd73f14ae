"""Orderings of two samples whose walk has a small range (docs/proofs/two-sample.md).

With g = gcd(n, m), the walk rises by m/g at a point of the first sample and falls by n/g at one of
the second.
"""

import math

from exactks.algorithms.two_sample import lattice_paths, rows
from exactks.runtime.effort import track


def _returns(n: int, m: int, most: int, first_only: bool) -> list[int]:
    """For p = 0 to g, the walks within [0, most] that are at 0 after p (n + m)/g steps."""
    g = math.gcd(n, m)
    up, down = m // g, n // g
    counts, row, first = [1] + [0] * g, [1], 0
    for i in track(range(1, n + 1), "counting paths"):
        low, high = max(-((most - i * up) // down), 0), i * up // down
        if not (row := rows.following_row(row, low - first, high - low + 1)):
            break
        first = low
        if i % down == 0:
            counts[i // down] = row[-1]
            if first_only:
                row[-1] = 0
    return counts


def by_rotation(n: int, m: int, most: int) -> int:
    """The orderings with a range of at most ``most``, by turning a lowest point to 0: (M7)."""
    walks, excursions = (_returns(n, m, most, first_only) for first_only in (False, True))
    g = len(walks) - 1
    return (n + m) // g * sum(p * excursions[p] * walks[g - p] for p in range(1, g + 1))


def by_strips(n: int, m: int, most: int) -> int:
    """The same, by the depth of the lowest point, with Steck's determinant for each strip: (M8)."""
    g, total = math.gcd(n, m), n + m

    def strip(depth: int, height: int) -> int:
        limits = [
            (
                max(0, t - m, -((depth * g - t * n) // total)),
                min(n, t, (height * g + t * n) // total),
            )
            for t in range(total + 1)
        ]
        return lattice_paths.by_determinant(n, limits) if depth >= 0 else 0

    depths = track(range(most + 1), "adding strips")
    return sum(strip(depth, most - depth) - strip(depth - 1, most - depth) for depth in depths)
