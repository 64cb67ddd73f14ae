from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactks import InputError, LimitError
from exactks.arithmetic.inputs import exact_number, whole_number


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.1", Fraction(1, 10)),
        (" .25E+1 ", Fraction(5, 2)),
        ("-3/4", Fraction(-3, 4)),
        ("5.", 5),
        ("0e999999999", 0),
        (Decimal("1e-400"), Fraction(1, 10**400)),
        (0.1, Fraction(3602879701896397, 2**55)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.int64(3), 3),
        (mpmath.mpf(-0.375), Fraction(-3, 8)),
        pytest.param("0." + "3" * 5000, Fraction(10**5000 // 3, 10**5000), id="long"),
    ],
)
def test_reads_exactly(value, expected):
    assert exact_number(value) == expected


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_hex_floats(value):
    assert exact_number(value.hex()) == Fraction(value)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((nan, "NaN") for nan in ("nan", float("nan"), Decimal("NaN"), mpmath.nan)),
        *((text, "cannot read") for text in ("", ".", "0,5", "1e", "abc", "1/2/3", "0x")),
        ("1/0", "zero"),
        (float("inf"), "infinite"),
        (True, "True"),
        (None, "NoneType"),
        ([0.5], "list"),
        (1j, "complex"),
    ],
)
def test_names_the_cause(value, cause):
    with pytest.raises(InputError, match=cause):
        exact_number(value)


@pytest.mark.parametrize(
    "value", ["1e-999999999", "0x1p999999999", Decimal("1e999999999"), mpmath.mpf("1e-999999999")]
)
def test_absurd_sizes_are_refused(value):
    with pytest.raises(LimitError, match="past the limit"):
        exact_number(value)


@pytest.mark.parametrize("value", [0, -1, 2.5, "ten", True, float("nan"), None])
def test_sizes_are_positive_integers(value):
    with pytest.raises(InputError, match="n must be a positive integer"):
        whole_number(value, "n")
