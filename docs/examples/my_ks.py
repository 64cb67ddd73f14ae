"""A program to audit: the one-sided tail of Birnbaum and Tingey (1951), in two versions."""

from math import comb, floor


def sf(x, n):
    """P(D+ > x) as one minus a short alternating sum. It has a flaw for the audit to find."""
    if not 0 < x < 1:
        return float(x <= 0)
    return 1 - sum(term(x, n, j) for j in range(floor(n * (1 - x)) + 1, n + 1))


def better_sf(x, n):
    """The same tail, as the sum of the other terms. They are all positive."""
    if not 0 < x < 1:
        return float(x <= 0)
    return (1 - x) ** n + sum(term(x, n, j) for j in range(1, floor(n * (1 - x)) + 1))


def term(x, n, j):
    return x * comb(n, j) * (1 - x - j / n) ** (n - j) * (x + j / n) ** (j - 1)
