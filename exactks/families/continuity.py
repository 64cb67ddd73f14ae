"""Telling a cdf with jumps from a steep continuous one (docs/reference/testing-data.md)."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from exactks.families.fitting.estimators import Array
from exactks.families.registry import is_scipys_own
from exactks.runtime.errors import InputError

LEAST_JUMP = 5e-6
"""Smaller jumps are not looked for. A cdf that is rounded to six decimals has none larger."""

_CELLS = 32
_WINDOW = 1024  # doubles on each side of a jump, over which the cdf must be nearly flat
_FLAT = 1e-3  # x^a rises by 7a of its first step over that window, so it passes for a > 0.0002


def _values(cdf: Callable[[Any], Any], x: Array) -> Array:
    """The cdf at each point, and NaN where it fails."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        try:
            if (values := np.asarray(cdf(x.copy()), dtype=float)).shape == x.shape:
                return values
        except Exception:  # it may be written for one number at a time
            pass
        values = np.full(len(x), np.nan)
        for at, point in enumerate(x.tolist()):
            try:
                values[at] = float(cdf(point))
            except Exception:
                continue
    return values


def _nodes(cdf: Callable[[Any], Any], x: Array, beyond: bool) -> tuple[Array, Array]:
    """The ends of the cells to search, and the cdf there."""
    distinct, counts = np.unique(x, return_counts=True)
    spread = x[np.linspace(0, len(x) - 1, _CELLS).astype(int)]
    suspects = np.r_[spread, distinct[np.argsort(-counts, kind="stable")[:_CELLS]]]
    suspects = np.r_[suspects, [0.0] * int(beyond or x[0] <= 0 <= x[-1])]
    parts = [suspects, np.nextafter(suspects, -np.inf), np.nextafter(suspects, np.inf)]
    parts.append(np.linspace(x[0], x[-1], _CELLS))
    if beyond:
        steps = (x[-1] - x[0] or abs(x[0]) or 1.0) * 2.0 ** np.arange(-4, 5)
        parts += [x[0] - steps, x[-1] + steps]
    nodes = np.unique(np.concatenate(parts))
    u = _values(cdf, nodes)
    inside = (nodes >= x[0]) & (nodes <= x[-1])
    for point in nodes[inside & np.isnan(u)][:1]:
        raise InputError(
            f"the cdf has no value at {point}, between points where it has one; "
            "these tests need a continuous distribution"
        )
    if beyond:  # outside the sample, a formula counts only as far as it behaves as a cdf
        first, last = np.flatnonzero(inside)[[0, -1]]
        rising = (np.diff(u) >= -1e-12) & (u[:-1] >= 0) & (u[1:] <= 1)
        inside[:first] = np.logical_and.accumulate(rising[:first][::-1])[::-1]
        inside[last + 1 :] = np.logical_and.accumulate(rising[last:])
    return nodes[inside], u[inside]


def find_jumps(
    cdf: Callable[[Any], Any], x: Array, least: float = LEAST_JUMP, beyond: bool = True
) -> list[tuple[float, float]]:
    """(place, size) of jumps over ``least``, among the sorted points ``x`` and ``beyond`` them.

    Each cell is halved, keeping the half that rises more, until it rises too little or its ends are
    neighbouring doubles. A steep cdf goes on rising beside that step, and one with a jump does not.

    >>> find_jumps(lambda x: 0.75 * np.clip(x, 0, 1) + 0.25 * (x >= 0.3), np.array([0.1, 0.9]))
    [(0.3, 0.25)]
    """
    nodes, u = _nodes(cdf, x, beyond)
    cells = np.array([nodes[:-1], nodes[1:], u[:-1], u[1:]])
    while True:
        cells = cells[:, cells[3] - cells[2] > least]
        left, right, low, high = cells
        middle = left + (right - left) / 2
        wide = np.flatnonzero((left < middle) & (middle < right))
        if not wide.size:
            break
        value = _values(cdf, middle[wide])
        end = (value - low[wide] >= high[wide] - value).astype(int)  # 1 moves the right end
        cells[end, wide], cells[end + 2, wide] = middle[wide], value
    if not left.size:
        return []
    # A cdf that subtracts a location resolves x no better than the larger points of the sample.
    reach = np.maximum(np.abs(right), np.quantile(np.abs(x), 0.9)) * (left != 0) * (right != 0)
    sides = [right + way * _WINDOW * np.spacing(reach) for way in (-1, 1)]
    before, after = (_values(cdf, side if beyond else side.clip(x[0], x[-1])) for side in sides)
    size = high - low
    isolated = ~(np.fmax(low - before, after - high) > _FLAT * size)
    with np.errstate(over="ignore"):  # the small stairs of a cdf in single precision are no atoms
        stair = (left.astype(np.float32) != right.astype(np.float32)) & (size < 200 * least)
    found = isolated & ~stair
    return list(zip(right[found].tolist(), size[found].round(15).tolist(), strict=True))


def owner_of(cdf: Any) -> Any:
    """The distribution whose ``cdf`` method this is, or else the argument itself."""
    return getattr(cdf, "__self__", cdf) if getattr(cdf, "__name__", "") == "cdf" else cdf


def is_discrete(given: Any) -> bool:
    """Whether ``given`` says that it is discrete. SciPy's newer classes have a pmf and a pdf."""
    if hasattr(given, "pmf") and not hasattr(given, "pdf"):
        return True
    classes = (kind for kind in type(given).__mro__ if kind.__module__.startswith("scipy."))
    return any("discrete" in kind.__name__.lower() for kind in classes)


def require_continuous(
    cdf: Callable[[Any], Any], x: Array, least: float = LEAST_JUMP, beyond: bool = True
) -> None:
    """Refuse a null whose cdf has jumps. The arguments are those of ``find_jumps``."""
    owner = owner_of(cdf.func if isinstance(cdf, partial) else cdf)
    need = (
        "these tests need a continuous distribution. goodness_of_fit also takes a discrete "
        "distribution itself, or the pair (cdf, places of its jumps)"
    )
    if is_scipys_own(owner) and not is_discrete(owner):
        return  # it is continuous, though it may step where its approximation changes
    if jumps := sorted(find_jumps(cdf, x, least, beyond), key=lambda jump: -jump[1]):
        named = ", ".join(f"by {size:.3g} at {place:.10g}" for place, size in jumps[:3])
        raise InputError(f"the null's cdf jumps {named}{' and more' * (len(jumps) > 3)}; {need}")
    if is_discrete(owner):
        raise InputError(f"the null is discrete, so its cdf jumps; {need}")
