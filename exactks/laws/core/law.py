"""The interface of every law. CONTRIBUTING.md says how to add one."""

import math
import random
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, ClassVar, NamedTuple, Self

from exactks.algorithms.edges import Edges
from exactks.arithmetic.dual import Point
from exactks.arithmetic.elements import is_array
from exactks.arithmetic.enclosure import DEFAULT_DIGITS, Bounds, Enclosure, certify, settle, sign
from exactks.arithmetic.inputs import (
    digit_count,
    exact_number,
    infinity_sign,
    one_of,
    probability,
    whole_number,
)
from exactks.arithmetic.refiners import Refiner
from exactks.arithmetic.rounding import clamped, log2, simplest_between
from exactks.laws.core.arguments import beyond_numbers, is_plain, widened
from exactks.laws.core.arrays import raw_array
from exactks.laws.core.engine import EXACT_BITS, Engine
from exactks.laws.core.logarithms import log_tail
from exactks.laws.core.method import CLOSED_FORM, TAILS, Batch, Function, Tail, smaller_tail
from exactks.laws.core.method import INVERSES as INVERSES
from exactks.laws.core.method import tail_of as tail_of
from exactks.laws.core.method import work_behind as work_behind
from exactks.laws.core.options import declared_options
from exactks.laws.core.quantile import Search
from exactks.runtime.errors import InputError

FUNCTIONS = ("cdf", "sf", "pdf", "ppf", "isf", "pvalue", "pmf")
_HUGE = Fraction(10**400)  # stands for an infinite argument in raw arithmetic

Size = int | float
"""A sample size, or ``math.inf``."""


def sample_size(n: Any, least: int = 1, name: str = "n") -> Any:
    """``n`` as an integer, or ``math.inf`` for a limit law."""
    return math.inf if infinity_sign(n) > 0 else whole_number(n, name, least)


class Support(NamedTuple):
    """The least and the greatest value of a statistic; None if there is no greatest."""

    least: Bounds
    greatest: Bounds | None


def rational_support(least: Fraction | int, greatest: Fraction | int | None) -> Support:
    """A support whose ends are known exactly."""
    low, high = (Bounds(Fraction(e or 0), Fraction(e or 0), CLOSED_FORM) for e in (least, greatest))
    return Support(low, None if greatest is None else high)


class Law(Engine):
    """The null distribution of a test statistic: the members that all laws share.

    Make a law from one of its subclasses, such as `KolmogorovSmirnov`. It is immutable, and can
    be pickled. Below, D stands for the law's statistic. `cdf` explains the arguments and results
    that the functions have in common. A discrete law has ``pmf`` in place of `pdf`.

    Attributes
    ----------
    n : int or float
        The sample size, or ``math.inf`` for a limit law.
    name : str
        The law's name on the command line, and in functions that take a law by name.
    discrete : bool
        True for `DiscreteKS` and the two-sample laws.

    Examples
    --------
    >>> from exactks import KolmogorovSmirnov
    >>> law = KolmogorovSmirnov(20)
    >>> print(law.pvalue("0.3", digits=4), law.isf("0.05", digits=4))
    0.04307 0.2941
    """

    n: Any
    name: ClassVar[str]
    """The law's name on the command line."""
    discrete: ClassVar[bool] = False
    rational_checks: ClassVar[tuple[tuple[int, int], ...]] = ((2, 5), (6, 12))
    """``exactks verify`` draws an n from each range, and compares the methods in rationals."""
    ball_checks: ClassVar[tuple[tuple[int, int] | float, ...]] = ((2, 5), (6, 12), math.inf)
    """The same in balls. A size that the law does not take is skipped."""
    checked_digits: ClassVar[int] = 30
    """The digits to which those balls are compared."""

    def __init_subclass__(cls) -> None:
        """A law writes its own functions for one number. They take arrays and Enclosures too."""
        for name in FUNCTIONS:
            if name in vars(cls):
                setattr(cls, name, widened(name, vars(cls)[name]))

    def __post_init__(self) -> None:
        for name, option in declared_options(self).items():
            object.__setattr__(self, name, option.read(getattr(self, name), name))
        object.__setattr__(self, "n", self._read_size())

    # What every law supplies, besides ``_build_methods``.

    def support_bounds(self, bits: int) -> Support:
        """The ends of the support, to ``bits`` bits."""
        raise NotImplementedError

    def _rough_log_tail(self, x: float, tail: Tail) -> float:
        """A quick estimate of -log(tail) inside the support, where that tail is the smaller.

        Its constants are fitted to the true tails, as ``benchmarks/refit.py tails`` measures.
        """
        raise NotImplementedError

    # Defaults that a law may replace.

    def _read_size(self) -> Any:
        """The given n, checked against the options."""
        return sample_size(self.n)

    @classmethod
    def examples(cls, n: Size, draw: random.Random) -> Iterator[Self]:
        """The laws of size n that ``exactks verify`` checks: one for each choice of options."""
        choices = {name: o.choices for name, o in declared_options(cls).items() if o.choices}
        for chosen in product(*choices.values()):
            yield cls(**dict(zip(choices, chosen, strict=True), n=n))

    @property
    def default_digits(self) -> int:
        """The significant digits of a call that gives no ``digits``.

        It is 30, but fewer for `NormalKS` and, at a finite n above 1, for `CramerVonMises`,
        `Watson` and `AndersonDarling`.
        """
        return int(DEFAULT_DIGITS)

    def has_atom(self) -> bool:
        """Whether D takes its least value with positive probability."""
        return False

    def breakpoints(self) -> list[Fraction]:
        """Points where the cdf changes its formula, in order; only the first few thousand."""
        return []

    def edges_at(self, x: Point) -> Edges:
        """The band behind the event D <= x: limits on each uniform order statistic."""
        raise InputError(f"{self!r} is not the probability of a band")

    def shared_work(self, tail: Tail, points: list[Fraction], bits: int) -> Iterable[Batch]:
        """Runs of the rising ``points``, all inside the support, that are quicker together."""
        return ()

    def identify(self, refine: Any) -> tuple[Hashable, Refiner | None]:
        """For a refiner of this law: a key that equal values share, and that of 1 minus it."""
        name, arguments = refine.func.__name__, refine.args
        if name not in ("enclose", "_quantile"):
            return None, None
        try:
            hash(self)
        except TypeError:
            return None, None
        other = None
        if name == "enclose" and arguments[0] in TAILS:
            other = partial(self.enclose, "sf" if arguments[0] == "cdf" else "cdf", *arguments[1:])
        return (self, name, arguments), other

    def closed_form(self, function: Function, x: Fraction) -> Fraction | None:
        least, greatest = self.support_bounds(0)
        if greatest is not None and x >= greatest.upper:
            return Fraction(function == "cdf")
        flat = self.n == math.inf if function == "pdf" else not self.has_atom()
        if x < least.lower or (x == least.lower and flat):
            return Fraction(function == "sf")
        return None

    def tail_bits(self, x: Fraction, tail: Tail) -> float:
        return max(0.0, self._rough_log_tail(clamped(x, 1e-300), tail) / math.log(2))

    def guess_quantile(self, p: Fraction, tail: Tail) -> tuple[Fraction, float]:
        """``rough_quantile``, improved where that saves more than it costs."""
        return self.rough_quantile(p, tail)

    def _rough_support(self) -> tuple[float, float | None]:
        """Two points inside the support and near its ends. Unproven."""
        least, greatest = self.support_bounds(4)
        return float(least.upper), greatest and float(greatest.lower)

    def rough_quantile(self, p: Fraction, tail: Tail) -> tuple[Fraction, float]:
        """About where a tail of at most 1/2 equals p, and d log(tail) / dx there. Unproven."""
        start, end = self._rough_support()
        span = None if end is None else end - start
        goal = -log2(p) * math.log(2)

        def at(v: float) -> float:
            return start + (math.exp(v) if span is None else span / (1 + math.exp(-v)))

        low, high = -25.0, 25.0
        for _ in range(26):
            middle = (low + high) / 2
            beyond = (self._rough_log_tail(at(middle), tail) > goal) == (tail == "sf")
            low, high = (low, middle) if beyond else (middle, high)
        x, near = at(low), at(low - 1e-3)
        slope = (self._rough_log_tail(near, tail) - self._rough_log_tail(x, tail)) / max(
            x - near, 1e-300
        )
        return Fraction(x), max(abs(slope), 1e-3) * (1 if tail == "cdf" else -1)

    # The public functions.

    def cdf(self, x: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the distribution function, P(D <= x).

        Parameters
        ----------
        x : number, str, Enclosure or array_like
            The value of the statistic, which is read exactly. Text (``"0.1"``, ``"1/3"`` or a hex
            float), an int, a Fraction and a Decimal mean what they say. A float or an mpf means
            its binary value, so ``0.1`` and ``"0.1"`` differ slightly. An `Enclosure` stands for
            its true value. A list, tuple, range, NumPy array or pandas Series is read element by
            element.
        digits : int, optional
            The significant digits of the result, in the far tails too. The default is
            `default_digits`, which is 30 for most laws. Fewer digits can be much quicker.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest. The choice never
            changes the digits.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven probability; for an array, an array of Enclosures in the same shape.

        Raises
        ------
        InputError
            If an argument is invalid, such as a NaN or an unknown method.
        LimitError
            If the digits are out of reach, or the work is estimated to pass the `time_limit`.

        See Also
        --------
        sf : The upper tail.
        ppf : The inverse.

        Notes
        -----
        ``numpy.asarray(values, float)`` turns an array of results into correctly rounded doubles.
        Without `digits`, the elements are at first enclosed only narrowly enough for that, and
        their other digits are computed on demand. The time limit applies to the whole array.

        Examples
        --------
        >>> import numpy as np
        >>> from exactks import KolmogorovSmirnov
        >>> law = KolmogorovSmirnov(20)
        >>> print(law.cdf("0.2", digits=6))
        0.647280
        >>> np.asarray(law.cdf([0.1, 0.2, 0.3]), float).round(4).tolist()
        [0.0237, 0.6473, 0.9569]
        """
        if not is_plain(x):
            return beyond_numbers(self, "cdf", x, digits, method)
        return self._value("cdf", x, digits, method)

    def sf(self, x: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the survival function, P(D > x).

        It keeps all its digits however small it is. For a test use `pvalue`, which also counts
        the probability that D equals `x`.

        Parameters
        ----------
        x : number, str, Enclosure or array_like
            The value of the statistic, read as in `cdf`.
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven probability, or an array of them in the shape of `x`.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> print(KolmogorovSmirnov(1000).sf("0.3", digits=5))
        2.5907e-80
        """
        if not is_plain(x):
            return beyond_numbers(self, "sf", x, digits, method)
        return self._value("sf", x, digits, method)

    def pdf(self, x: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the probability density at x.

        This is the derivative of `cdf` from the right, so it has a value at a kink too. An atom
        (a value with positive probability) is no part of it.

        Parameters
        ----------
        x : number, str, Enclosure or array_like
            The value of the statistic, read as in `cdf`. An Enclosure must be exact.
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven density, or an array of them in the shape of `x`.

        Raises
        ------
        InputError
            If the law is discrete (use its ``pmf``), or `method` gives no density.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> KolmogorovSmirnov(2).pdf("3/8").exact
        Fraction(2, 1)
        """
        if not is_plain(x):
            return beyond_numbers(self, "pdf", x, digits, method)
        return self._value("pdf", x, digits, method)

    def pvalue(self, x: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the p-value of an observed statistic, P(D >= x).

        It differs from `sf` only at an atom, a value that D takes with positive probability.
        A float can miss an atom by a rounding error, so give such a value exactly: as a
        fraction, or as the result of `DiscreteKS.statistic`. The discrete laws warn of a near
        miss.

        Parameters
        ----------
        x : number, str, Enclosure or array_like
            The observed value of the statistic, read as in `cdf`.
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven probability, or an array of them in the shape of `x`.

        See Also
        --------
        exactks.goodness_of_fit : Compute the statistic and its p-value from data.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov, TwoSampleKS
        >>> print(KolmogorovSmirnov(20).pvalue("0.3", digits=4))
        0.04307
        >>> law = TwoSampleKS(3, 4)
        >>> print(law.pvalue("3/4").exact, law.sf("3/4").exact)
        8/35 2/35
        """
        if not is_plain(x):
            return beyond_numbers(self, "pvalue", x, digits, method)
        if self.has_atom() and not infinity_sign(x):
            x = -math.inf if exact_number(x) <= self.support_bounds(0).least.lower else x
        return self._value("sf", x, digits, method)

    def ppf(self, p: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the quantile: the least x with P(D <= x) >= p.

        Parameters
        ----------
        p : number, str, Enclosure or array_like
            A probability from 0 to 1, read as the argument of `cdf` is. 0 gives the least value
            of D, and 1 the greatest, which may be infinite.
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven quantile, or an array of them in the shape of `p`.

        See Also
        --------
        isf : The quantile for an upper tail.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> print(KolmogorovSmirnov(20).ppf("0.95", digits=6))
        0.294075
        """
        if not is_plain(p):
            return beyond_numbers(self, "ppf", p, digits, method)
        return self._inverse("cdf", p, digits, method)

    def isf(self, p: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the critical value: the least x with P(D > x) <= p.

        The test that rejects when D exceeds this value has a size of at most `p`.

        Parameters
        ----------
        p : number, str, Enclosure or array_like
            The level, from 0 to 1, read as the argument of `cdf` is. 1 gives the least value of
            D, and 0 the greatest, which may be infinite.
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven critical value, or an array of them in the shape of `p`.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> for value in KolmogorovSmirnov(20).isf(["0.05", "0.01"], digits=4):
        ...     print(value)
        0.2941
        0.3524
        """
        if not is_plain(p):
            return beyond_numbers(self, "isf", p, digits, method)
        return self._inverse("sf", p, digits, method)

    def logcdf(self, x: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the natural logarithm of P(D <= x).

        It keeps all its digits near 0 too, where the probability is near 1.

        Parameters
        ----------
        x : number, str, Enclosure or array_like
            The value of the statistic, read as in `cdf`.
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven logarithm, or an array of them. It is ``-inf`` where the probability is 0.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> print(KolmogorovSmirnov(1000).logcdf("0.3", digits=5))
        -2.5907e-80
        """
        return log_tail(self, "cdf", x, digits, method)

    def logsf(self, x: Any, digits: int = DEFAULT_DIGITS, method: str | None = None) -> Any:
        """Return the natural logarithm of P(D > x).

        It keeps all its digits near 0 too, where the probability is near 1.

        Parameters
        ----------
        x : number, str, Enclosure or array_like
            The value of the statistic, read as in `cdf`.
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.
        method : str, optional
            One of `methods`. The default is the one estimated to be quickest.

        Returns
        -------
        Enclosure or numpy.ndarray
            The proven logarithm, or an array of them. It is ``-inf`` where the probability is 0.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> law = KolmogorovSmirnov(1000)
        >>> print(law.logsf("0.9", digits=6), law.logsf(1))
        -2301.51 -inf
        """
        return log_tail(self, "sf", x, digits, method)

    def support(self, digits: int = DEFAULT_DIGITS) -> tuple[Enclosure, Enclosure]:
        """Return the least and the greatest value of the statistic.

        Parameters
        ----------
        digits : int, optional
            Significant digits, as in `cdf`. The default is `default_digits`.

        Returns
        -------
        least : Enclosure
            The lower end, ``ppf(0)``.
        greatest : Enclosure
            The upper end, ``ppf(1)``. It may be infinite.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> least, greatest = KolmogorovSmirnov(10).support()
        >>> print(least.exact, greatest.exact)
        1/20 1
        """
        return self.ppf(0, digits), self.ppf(1, digits)

    def to_scipy(self, digits: int | None = None) -> Any:
        """Return the law as a frozen SciPy distribution, with floats in and out.

        Its ``cdf``, ``sf``, ``pdf`` or ``pmf``, ``logcdf``, ``logsf``, ``ppf``, ``isf``,
        ``median`` and ``support`` give correctly rounded doubles. Its moments, ``expect``,
        ``entropy`` and ``logpdf`` are not proven. The double nearest to a jump of the cdf, such
        as ``1 / 3``, stands for that jump.

        Parameters
        ----------
        digits : int, optional
            Round each value to so many significant digits, and give the double nearest to that.
            The default is the full accuracy of a double. A law whose `default_digits` fall short
            of a double takes those instead, with a warning.

        Returns
        -------
        frozen distribution
            An object like ``scipy.stats.kstwo(n)``. Its attribute ``digits`` has the digits in
            use, or None for correctly rounded doubles.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> frozen = KolmogorovSmirnov(2).to_scipy()
        >>> frozen.cdf([0.5, 0.75]).tolist(), float(frozen.median())
        ([0.5, 0.875], 0.5)
        """
        from exactks.laws.core.scipy_view import frozen

        return frozen(self, digits)

    def evaluate(
        self, x: Any, method: str | None = None, arithmetic: str = "binary64", function: str = "cdf"
    ) -> Any:
        """Return the raw cdf, sf or pdf from one method in one arithmetic.

        Only rational arithmetic is exact. The others carry no guarantee at all. They serve to
        study rounding error, and as a quick route for laws whose proven values are slow.

        Parameters
        ----------
        x : number, str, Enclosure or array_like
            The value of the statistic, read as in `cdf`. An Enclosure must be exact.
        method : str, optional
            One of `methods`. By default the law chooses one that runs in `arithmetic`.
        arithmetic : str, default "binary64"
            ``"rational"``, ``"binary32"``, ``"binary64"``, or ``"mpmath:BITS"`` with a precision
            in bits, such as ``"mpmath:200"``.
        function : {"cdf", "sf", "pdf"}, default "cdf"
            The function to evaluate.

        Returns
        -------
        Fraction, numpy.float32, float, mpmath.mpf or numpy.ndarray
            A number of the chosen arithmetic, or an array of them in the shape of `x`.

        Raises
        ------
        InputError
            If the law, or `method`, does not give `function` in that arithmetic.

        Examples
        --------
        >>> from exactks import KolmogorovSmirnov
        >>> law = KolmogorovSmirnov(10)
        >>> law.evaluate("0.274", arithmetic="rational")
        Fraction(599364867645744586275603, 953674316406250000000000)
        >>> round(law.evaluate("0.274", method="durbin", function="sf"), 6)
        0.37152
        """
        if is_array(x):
            kind = one_of(function, ("cdf", "sf", "pdf"), "function")
            return raw_array(self, x, method, arithmetic, kind)
        return self.evaluate_named(x, method, arithmetic, function)[0]

    def evaluate_named(
        self, x: Any, method: str | None, arithmetic: str, function: str
    ) -> tuple[Any, str]:
        """The result of ``evaluate``, and the name of the method that gave it."""
        kind: Any = one_of(function, ("cdf", "sf", "pdf"), "function")
        return self._raw(kind, self._raw_point(x), method, arithmetic)

    @staticmethod
    def _raw_point(x: Any) -> Fraction:
        if isinstance(x, Enclosure) and x.lower == x.upper:
            x = x.lower
        return infinity_sign(x) * _HUGE or exact_number(x)

    @classmethod
    def check_function(cls, function: str) -> str:
        """``function``, which must be one of those that this law has."""
        if one_of(function, FUNCTIONS, "the function") == ("pdf" if cls.discrete else "pmf"):
            kind, own = ("discrete", "pmf") if cls.discrete else ("continuous", "pdf")
            raise InputError(
                f"the law {cls.name} is {kind} and has no {function}; its function is {own}"
            )
        return function

    def compute(self, function: str, x: Any, digits: int, method: str | None = None) -> Enclosure:
        """The function with the name ``function``, at x."""
        return getattr(self, self.check_function(function))(x, digits, method)

    def _value(self, function: Function, x: Any, digits: int, method: str | None) -> Enclosure:
        self.check_method(method)
        digits = self.default_digits if digits is DEFAULT_DIGITS else digits
        if side := infinity_sign(x):
            value = Fraction(function == ("cdf" if side > 0 else "sf"))
            return Enclosure(value, value, digit_count(digits), CLOSED_FORM)
        point = exact_number(x)
        refine = partial(self.enclose, function, point, method)
        return self._certify(function, point, method, refine, digits)

    def _inverse(self, tail: Tail, p: Any, digits: int, method: str | None) -> Enclosure:
        self.check_method(method)
        digits = self.default_digits if digits is DEFAULT_DIGITS else digits
        tail, level = smaller_tail(tail, probability(p))
        if level == 0 and tail == "sf" and self.support_bounds(0).greatest is None:
            infinity: Any = math.inf
            return Enclosure(infinity, infinity, digit_count(digits), CLOSED_FORM)
        return certify(partial(self._quantile, tail, level, method), digits, self.costly_bits)

    def side_of(
        self, tail: Tail, x: Fraction, p: Fraction, method: str | None, bits: int = 24
    ) -> tuple[int, str]:
        """The proven sign of cdf(x) minus the cdf where ``tail`` is p, and the method behind it."""
        refine = partial(self.enclose, tail, x, method)
        bounds = refine(bits, False)
        bounds = settle(bounds, refine, bits, lambda value: sign(value, p), sparing=True)
        return sign(bounds.lower, p) * (1 if tail == "cdf" else -1), bounds.method

    def _quantile(
        self, tail: Tail, p: Fraction, method: str | None, bits: int, insist: bool = False
    ) -> Bounds:
        least, greatest = self.support_bounds(4 if p else bits)
        if p == 0:
            return least if tail == "cdf" or greatest is None else greatest
        # An atom far lighter than p is not weighed: the search below is valid with or without it.
        light = self.tail_bits(least.lower, "cdf") > 1000 - 4 * log2(p)
        if self.has_atom() and not light and self.side_of(tail, least.lower, p, method)[0] >= 0:
            return least
        self.choose_method(tail, self.rough_quantile(p, tail)[0], bits, method, calls=4)
        least, greatest = self.support_bounds(int(min(bits + 8, 8 - log2(p))))
        found = Search(
            lambda x, *more: self.enclose(tail, x, method, *more),
            rising=tail == "cdf",
            p=p,
            start=least.lower,
            end=greatest and greatest.upper,
            bits=bits,
            sparing=self.costly_bits,
        ).run(*self.guess_quantile(p, tail))
        # If the bracket holds a surprisingly simple fraction, test whether that is the quantile.
        if insist or self._exact_bits(Fraction(1)) <= EXACT_BITS:
            room = -log2(found.upper - found.lower or Fraction(1)) / 2 - 6
            x = simplest_between(found.lower, found.upper, room)
            if x is not None and self._exact_bits(x) < math.inf:
                exact = self.enclose(tail, x, method, bits, insist)
                if exact.lower == exact.upper == p:
                    return Bounds(x, x, found.method)
        return found
