"""The plan of an audit of a callable: hard inputs at each size, then the searches."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactks.arithmetic.effort import track
from exactks.arithmetic.errors import InputError, LimitError
from exactks.crosscheck.audit import switches
from exactks.crosscheck.audit.bench import Bench, Spent
from exactks.crosscheck.audit.family import INVERSES, Family
from exactks.crosscheck.audit.inputs import hard_inputs, quick_place
from exactks.crosscheck.audit.results import AuditSwitch
from exactks.crosscheck.audit.search import close_in
from exactks.crosscheck.audit.truth import Truth

# The smallest, round and odd ones as in tables, and ones past the usual changes of method.
SIZES = (1, 2, 3, 4, 5, 10, 20, 33, 100, 150, 1000, 10_000, 200_000)
_FEWEST_POINTS = 6  # at any size, whatever its share of the effort
_SLOW_CALL = 4.0


def _usual_seconds(bench: Bench, law: Any) -> float:
    """The least that a point at the 5% level costs."""
    x = 0.05 if bench.function in INVERSES else quick_place(law, Fraction(1, 20), "sf")
    return Truth(law, bench.function).seconds(x) + bench.target.seconds(x, law)


def _default_sizes(bench: Bench, family: Family, seconds: float) -> list[Any]:
    least, most = bench.target.sizes
    laws = family.fitting([math.inf] if least == math.inf else SIZES)
    sizes: list[Any] = []
    for law in (law for law in laws if least <= law.n <= most):
        try:
            if sizes and _usual_seconds(bench, law) > seconds / 12:
                break
        except LimitError:
            break
        sizes.append(law.n)
    if not sizes:
        raise InputError(f"no default sample size suits {bench.target.name}; give n (--n)")
    return sizes


def _grid(bench: Bench, n: Any, seed: int, seconds: float) -> None:
    """Hard inputs while the effort lasts. One that is too dear makes way for cheaper ones."""
    end, passed = bench.spent + seconds, 0
    fair = 3 * _usual_seconds(bench, bench.law(n))
    for x in hard_inputs(bench.law(n), bench.function, seed):
        if x in bench.points[n]:
            continue
        with suppress(Spent, LimitError):
            cost, needed = bench.cost(n, x), len(bench.points[n]) < _FEWEST_POINTS
            if cost <= end - bench.spent or (needed and cost <= fair):
                bench.allow(math.inf)
                bench.point(n, x)
            else:
                passed += 1
        if n in bench.stuck or (
            (passed > 12 or bench.late()) and len(bench.points[n]) >= _FEWEST_POINTS
        ):
            break


def _share_out(
    bench: Bench, tasks: Sequence[Any], seconds: float, name: str, work: Callable[[Any], Any]
) -> list[AuditSwitch]:
    """Run each task on an equal share of what the ones before it left."""
    end, found = bench.spent + seconds, []
    for done, task in enumerate(track(tasks, name)):
        bench.allow((end - bench.spent) / (len(tasks) - done))
        with suppress(Spent, LimitError):
            for switch in work(task) or ():
                found.append(switch)  # one by one, to keep what was found before a stop
    return found


def _distinct(found: Iterable[AuditSwitch]) -> tuple[AuditSwitch, ...]:
    kept: dict[Any, AuditSwitch] = {}
    for switch in found:
        kept.setdefault((switch.n, switch.variable == "x" and f"{switch.x:.5g}"), switch)
    return tuple(sorted(kept.values(), key=lambda switch: (switch.variable, switch.n, switch.x)))


def _sizes_text(sizes: Iterable[Any]) -> str:
    return ", ".join(map(str, sizes))


def explore(
    bench: Bench, family: Family, seed: int, seconds: float
) -> tuple[tuple[AuditSwitch, ...], list[str]]:
    """Fill ``bench`` with points, using about ``seconds`` of effort. Gives switches and notes."""
    planned = list(family.sizes or _default_sizes(bench, family, seconds))
    notes: list[str] = []
    sizes: list[Any] = []
    for done, n in enumerate(track(planned, "hard inputs")):
        if sizes and not family.sizes:
            last = sizes[-1]
            if bench.stuck or bench.late(0.6) or bench.slowest[last] * n / last > _SLOW_CALL * 5:
                notes.append(f"n = {_sizes_text(planned[done:])} left out: the calls were too slow")
                break
        share = (0.45 * seconds - bench.spent) / (len(planned) - done)
        _grid(bench, n, seed, share)
        if not bench.points[n]:
            raise LimitError(f"the true values for {bench.law(n)!r} are out of reach; lower n")
        sizes.append(n)

    def left(share: float) -> float:
        return max(0.0, share * (seconds - bench.spent))

    found: list[AuditSwitch] = []
    smooth = not bench.law(sizes[0]).discrete
    if bench.target.traced and smooth and bench.function not in INVERSES:
        found += _share_out(bench, sizes, left(0.3), "paths", lambda n: switches.by_path(bench, n))
    if not family.sizes and smooth:  # sizes that the caller did not name are not to be judged
        gaps = [(low, high) for low, high in pairwise(sizes) if high > low + 1]
        found += _share_out(
            bench, gaps, left(0.4), "sizes", lambda gap: switches.between_sizes(bench, *gap)
        )
    if smooth:
        found += _share_out(bench, sizes, left(0.6), "steps", lambda n: switches.by_error(bench, n))
    for done, n in enumerate(track(sizes, "more hard inputs")):
        if not bench.late():
            _grid(bench, n, seed, left(0.5) / (len(sizes) - done))
    _share_out(bench, sizes, left(1), "worst errors", lambda n: close_in(bench, n, seed))

    if bench.stuck:
        notes.append(f"n = {_sizes_text(sorted(bench.stuck))} given up after a call that hung")
    if bench.refused:
        notes.append(f"{bench.refused.total()} inputs left out: the truth there is past a limit")
    if bench.late():
        notes.append("the clock cut the audit short, so another run may differ; raise --seconds")
    return _distinct(found), notes
