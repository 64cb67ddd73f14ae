"""The true value at a float's exact binary value, to as many digits as the comparison needs."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from exactks.arithmetic.enclosure import Enclosure, bits_for
from exactks.crosscheck.audit.family import INVERSES
from exactks.crosscheck.audit.results import AuditPoint

FULL_DIGITS, FEW_DIGITS = 20, 6
SMALLEST_NORMAL = Fraction(sys.float_info.min)
_QUICK = 0.05  # seconds; a dearer value is first found to FEW_DIGITS, which shows a large error
_NEGLIGIBLE = Fraction(1, 2**1100)


def _tail_of(function: str) -> str:
    return "cdf" if function in ("cdf", "ppf") else "sf"


def _capped(value: Fraction) -> float:
    most = Fraction(sys.float_info.max)
    return float(max(-most, min(value, most)))


def _region(lower: Fraction, upper: Fraction) -> str:
    small, side = (lower, "lower") if lower < upper else (upper, "upper")
    return "body" if small >= 0.01 else f"{'far ' if small < 1e-10 else ''}{side} tail"


@cache
def _vanishes_from(law: Any, tail: str) -> Fraction | None:
    """A point where the tail is proven negligible. It only falls from there outward."""
    x = law._guess(Fraction(1, 2**1400), tail)[0]
    return x if getattr(law, tail)(x, digits=1).upper < _NEGLIGIBLE else None


@dataclass(frozen=True)
class Truth:
    """One function of one law."""

    law: Any
    function: str

    def _far_out(self, x: float) -> str | None:
        """The tail that is, at a guess, far below the least float and dear or past computing."""
        if self.function not in ("cdf", "sf", "pvalue") or self.law.discrete:
            return None
        tail = _tail_of(self.function)
        if self.law._known(tail, Fraction(x)) is None:
            return tail if self.law._smallness(Fraction(x), tail) > 3000 else None
        return None

    def seconds(self, x: float, digits: int = FEW_DIGITS) -> float:
        """An estimate of the cost of the value, from the size of the request alone."""
        law, point, calls = self.law, Fraction(x), 1
        function = "pdf" if self.function == "pdf" else _tail_of(self.function)
        if self.function in INVERSES:
            if x in (0, 1):
                return 0.0
            if point > 0.5:
                point, function = 1 - point, "sf" if function == "cdf" else "cdf"
            point, calls = estimate(law, point, function), 7
        if law._known(function, point) is not None or self._far_out(x):
            return 0.0
        return calls * (3e-4 + float(law._offers(function, point, bits_for(digits))[0][0]))

    def at(self, x: float, digits: int) -> Enclosure:
        """The value."""
        value: Enclosure = getattr(self.law, self.function)(x, digits=digits)
        return value

    def _enough(self, x: float, got: float) -> tuple[Enclosure, str]:
        """An enclosure a hundred times narrower than the error of ``got``, or of 20 digits."""
        if math.isfinite(x) and (tail := self._far_out(x)):
            edge = _vanishes_from(self.law, tail)
            if edge is not None and (x > edge if tail == "sf" else x < edge):
                return Enclosure(Fraction(0), _NEGLIGIBLE, FULL_DIGITS, "monotone"), "0.0"
        if math.isfinite(x) and self.seconds(x, FULL_DIGITS) > _QUICK:
            for digits in (FEW_DIGITS, 2 * FEW_DIGITS):
                value = self.at(x, digits)
                if not math.isfinite(got) or value.lower == math.inf:
                    return value, str(value)
                if abs(Fraction(got) - value.lower) * 10 ** (digits - 2) > value.upper:
                    return value, str(value)
        value = self.at(x, FULL_DIGITS)
        return value, repr(float(value)) if value.exact in (0, 1) else str(value)

    def _place(self, x: float, value: Enclosure) -> str:
        if self.function in INVERSES:
            level = Fraction(x)
        elif not math.isfinite(x) or self.law._known("cdf", Fraction(x)) is not None:
            return "ends"
        elif value.upper < SMALLEST_NORMAL and value.upper:
            return "underflow"
        elif self.function in ("pdf", "pmf"):
            return _region(*(self._rough_tail(x, tail) for tail in ("cdf", "sf")))
        else:
            return _region(*self._both((value.lower + value.upper) / 2))
        return "ends" if level in (0, 1) else _region(*self._both(level))

    def _rough_tail(self, x: float, tail: str) -> Fraction:
        if self.law._smallness(Fraction(x), tail) > 200:
            return Fraction(0)
        return Fraction(getattr(self.law, tail)(x, digits=2).lower)

    def _both(self, level: Fraction) -> tuple[Fraction, Fraction]:
        return (level, 1 - level) if _tail_of(self.function) == "cdf" else (1 - level, level)

    def judge(self, x: float, got: float, fault: str = "") -> AuditPoint:
        """``got`` against the truth at ``x``."""
        value, text = self._enough(x, got)
        errors, right = [math.nan] * 3, got == value.lower
        if right and math.isinf(got):
            errors = [0.0] * 3
        elif math.isfinite(got) and value.lower != math.inf:
            middle = value.lower and (value.lower + value.upper) / 2
            error = Fraction(got) - middle
            ulp = Fraction(math.ulp(float(middle)))
            if float(middle) > middle and math.frexp(float(middle))[0] == 0.5:
                ulp = max(ulp / 2, Fraction(math.ulp(0.0)))  # rounded up into the next binade
            errors = [_capped(error / by) for by in (max(middle, SMALLEST_NORMAL), 1, ulp)]
            right = abs(error) <= ulp and got == float(value)
        relative, absolute, ulps = errors
        region = self._place(x, value)
        return AuditPoint(self.law.n, x, got, text, region, relative, absolute, ulps, right, fault)


def estimate(law: Any, level: Fraction, tail: str) -> Fraction:
    """About where a tail of at most 1/2 equals ``level``."""
    return Fraction(law._guess(level, tail)[0])
