import decimal
from fractions import Fraction

from hypothesis import example, given
from hypothesis import strategies as st

from exactks.arithmetic.rounding import decimal_text, simplest_between

MODES = {
    "nearest": decimal.ROUND_HALF_EVEN,
    "down": decimal.ROUND_FLOOR,
    "up": decimal.ROUND_CEILING,
}


@given(st.fractions(), st.integers(-400, 400), st.integers(1, 40), st.sampled_from(list(MODES)))
@example(Fraction(1, 8), 0, 2, "nearest")
@example(Fraction(9995, 10000), 0, 3, "nearest")
@example(Fraction(1), -15, 3, "down")
@example(1 - Fraction(1, 10**60), 23, 3, "down")
def test_agrees_with_the_decimal_module(value, shift, digits, direction):
    value *= Fraction(10) ** shift
    context = decimal.Context(prec=digits, rounding=MODES[direction])
    expected = context.divide(decimal.Decimal(value.numerator), decimal.Decimal(value.denominator))
    found = decimal.Decimal(decimal_text(value, digits, direction))
    assert found == expected
    assert value == 0 or len(found.as_tuple().digits) == digits


def test_simplest_fraction():
    assert simplest_between(Fraction(3141, 1000), Fraction(3143, 1000), 10) == Fraction(22, 7)
    assert simplest_between(Fraction(3141, 1000), Fraction(3143, 1000), 2) is None
