from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from exactks import Band, InputError, KolmogorovSmirnov, LimitError


def classical(n, d):
    return [(i + 1) / Fraction(n) - d for i in range(n)], [Fraction(i, n) + d for i in range(n)]


@pytest.mark.parametrize(
    "method", [None, "schellhaas", "steck", "steck-elimination", "fixed-point"]
)
def test_equals_the_classical_law(method):
    band, law = Band(*classical(90, Fraction(3, 10))), KolmogorovSmirnov(90)
    assert str(band.probability(40, method)) == str(law.cdf("0.3", 40))
    assert str(band.complement(40, method)) == str(law.sf("0.3", 40))


def test_tiny_probabilities_keep_their_digits():
    d = Fraction(3, 4000)
    found = Band(*classical(1000, d)).probability(method="fixed-point")
    assert str(found) == str(KolmogorovSmirnov(1000).cdf(d))


def test_plain_cases():
    assert Band([0.5, 0], [1, 0.25]).probability().exact == 0
    assert Band([-np.inf] * 3, np.full(3, 2.0)).complement().exact == 0
    assert Band([0, 0], [1, "1/3"]).evaluate("steck", "rational") == Fraction(1, 9)


def test_edges_as_enclosures():
    with ctx.workprec(200):
        edge = 1 / arb(2).sqrt()
    assert str(Band([0, 0], [edge, edge]).probability()) == "0." + "5".ljust(30, "0")
    law = KolmogorovSmirnov(25, "greater")
    d = law.isf("0.05", 50)
    lower = [(Fraction(i, 25) - d.upper, Fraction(i, 25) - d.lower) for i in range(1, 26)]
    found = Band(lower, [1] * 25).complement(35)
    assert found.lower < Fraction(1, 20) < found.upper
    assert Band([0], [d]).probability().guarantee == "certified"


def test_wide_edges_say_what_can_be_had():
    band = Band([0, ("0.3", "0.3000001")], ["0.8", 1])
    assert str(band.probability(3)) == "0.870"
    with pytest.raises(LimitError, match="fixes about 5 digits"):
        band.probability()


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [
        ([0, 0], [1], "same length"),
        ([], [], "at least one"),
        ([0, float("nan")], [1, 1], r"lower\[1\] is NaN"),
        ("01", "11", "sequence"),
        ([(1, 0)], [1], "first end"),
    ],
)
def test_bad_edges(lower, upper, cause):
    with pytest.raises(InputError, match=cause):
        Band(lower, upper)
