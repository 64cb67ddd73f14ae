"""A sample: its values in order, as floats and exactly, and where each came from."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactks.arithmetic.inputs import brief, exact_number
from exactks.arithmetic.rounding import nearest_double
from exactks.families.fitting.estimators import Array
from exactks.files.reading.numbers import is_missing
from exactks.runtime.errors import InputError

LARGEST = 1e300
"""Leaves room for differences of values, and for draws from a fitted law."""


@dataclass(frozen=True, eq=False)
class Sample:
    r"""A sorted sample, as `read_sample` returns it and `goodness_of_fit` takes it.

    ``len(sample)`` is the number of values, without the missing ones. To index them or iterate over
    them, use ``values``.

    Attributes
    ----------
    values : numpy.ndarray
        The values as floats, in rising order.
    n_missing : int
        The number of missing values that were left out.
    source : str
        Where the values were read: the file, and the column if one was chosen.
    warnings : tuple of str
        The guesses made in reading the file. `goodness_of_fit` passes them on in its result.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from exactks import read_sample
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "weights.csv")
    ...     _ = path.write_text("id,weight\na,2.5\nb,NA\nc,1.1\nd,2.5\n")
    ...     sample = read_sample(path, column="weight")
    >>> len(sample), sample.n_missing
    (3, 1)
    >>> sample.exact
    [Fraction(11, 10), Fraction(5, 2), Fraction(5, 2)]
    """

    values: Array = field(repr=False)
    n_missing: int
    source: str
    warnings: tuple[str, ...]
    _given: Sequence[Any] = field(repr=False)
    _places: Any = field(repr=False)
    _unit: str = field(repr=False)

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def exact(self) -> list[Fraction]:
        """The sorted values as a list of Fractions, with every digit that was given."""
        numbers = (exact_number(item) for item in self._given)
        return [number for _, number in sorted(zip(self.values.tolist(), numbers, strict=True))]

    def items(self, chosen: NDArray[Any] | None = None) -> Counter[Any]:
        r"""Count how often each value occurs, as it was given.

        Parameters
        ----------
        chosen : numpy.ndarray of int, optional
            The positions in ``values`` to count among. By default all.

        Returns
        -------
        collections.Counter
            The count of each value. Those from a file are text, so ``"2.5"`` and ``"2.50"`` are
            counted apart.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> from exactks import read_sample
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "weights.csv")
        ...     _ = path.write_text("id,weight\na,2.5\nb,NA\nc,1.1\nd,2.5\n")
        ...     sample = read_sample(path, column="weight")
        >>> sample.items()
        Counter({'2.5': 2, '1.1': 1})
        """
        if isinstance(self._given, np.ndarray):
            given = self._given if chosen is None else self._given[chosen]
            values, counts = np.unique(given, return_counts=True)
            return Counter(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        ranks = range(len(self)) if chosen is None else chosen.tolist()
        return Counter(self._given[rank] for rank in ranks)

    def describe(self, rank: int) -> str:
        r"""Name one value and its place in the file, for a message.

        Parameters
        ----------
        rank : int
            The position in ``values``, so 0 for the least value.

        Returns
        -------
        str
            The value as it was given, with its line or row.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> from exactks import read_sample
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "weights.csv")
        ...     _ = path.write_text("id,weight\na,2.5\nb,NA\nc,1.1\nd,2.5\n")
        ...     sample = read_sample(path, column="weight")
        >>> sample.describe(0)
        '1.1 (line 4)'
        """
        return f"{self._given[rank]} ({self._unit} {self._places[rank]})"


def pooled_ranks(first: Sample, second: Sample) -> list[NDArray[Any]]:
    """For each sample, the rank of each value among the distinct values of both, from 0.

    Doubles give the order, unless some values that differ have the same double.
    """
    samples = first, second
    pooled = np.concatenate([first.values, second.values])
    order = np.argsort(pooled, kind="stable")
    ranks = np.empty(len(pooled), np.int64)
    ranks[order] = np.r_[0, np.cumsum(np.diff(pooled[order]) != 0)]
    parts, tied = np.split(ranks, [len(first)]), np.bincount(ranks) > 1
    spellings = {
        item
        for sample, part in zip(samples, parts, strict=True)
        for item in sample.items(np.flatnonzero(tied[part]))
    }
    if tied.sum() == len(spellings) or tied.sum() == len({*map(exact_number, spellings)}):
        return parts
    points = sorted({*first.exact, *second.exact}, key=lambda x: (float(x), x))
    rank = {x: k for k, x in enumerate(points)}
    return [np.array([rank[x] for x in sample.exact]) for sample in samples]


def make_sample(
    given: Any, places: Any, unit: str, n_missing: int, source: str, warnings: Iterable[str] = ()
) -> Sample:
    """A sample from plain spellings, fractions or an array, and the place of each."""
    if not len(given):
        raise InputError(
            f"{source} has no values" + f": all {n_missing} are missing" * bool(n_missing)
        )
    values = (
        given.astype(float) if isinstance(given, np.ndarray) else np.array([*map(_float, given)])
    )
    for at in np.flatnonzero(np.abs(values) > LARGEST)[:1]:
        raise InputError(
            f"{source}, {unit} {places[at]}: the value is infinite or past the range (1e300)"
        )
    order = np.argsort(values, kind="stable")
    given = given[order] if isinstance(given, np.ndarray) else [given[at] for at in order]
    places = np.asarray(places)[order]
    return Sample(values[order], n_missing, source, tuple(warnings), given, places, unit)


def _float(item: Any) -> float:
    try:
        return float(item)
    except (OverflowError, ValueError):  # too large, or a hex float or a fraction as text
        return nearest_double(exact_number(item))


def _absent(item: Any) -> bool:
    if isinstance(item, float):
        return math.isnan(item)
    return not isinstance(item, int | Fraction) and is_missing(str(item).strip())


def as_sample(data: Any, source: str = "the sample") -> Sample:
    """A sample from a sequence or array. None, NaN, NA and masked entries are missing."""
    if isinstance(data, Sample):
        return data
    if isinstance(data, str | bytes | Mapping) or not isinstance(data, Iterable):
        raise InputError(
            f"{source} must be a sequence of numbers, not {brief(data)}; "
            "for a file, use read_sample(path)"
        )
    if hasattr(data, "__array__"):
        # np.asarray drops subclasses such as np.matrix, which has no one-dimensional form.
        mask = np.ma.getmask(data) if isinstance(data, np.ma.MaskedArray) else np.ma.nomask
        data = np.ma.masked_array(np.asarray(data), mask)
        if sum(size > 1 for size in data.shape) > 1:
            raise InputError(f"{source} has the shape {data.shape}; give one column")
        data = data.ravel()
        if data.dtype.kind in "fiu":
            places = np.flatnonzero(~(np.ma.getmaskarray(data) | np.isnan(data.data)))
            return make_sample(data.data[places], places, "index", len(data) - len(places), source)
    items = list(data)
    present = [at for at, item in enumerate(items) if not _absent(item)]
    for at in present:
        exact_number(items[at], f"{source}'s value at index {at}")
    given = [items[at] for at in present]
    return make_sample(given, present, "index", len(items) - len(present), source)
