"""The calls made so far, and the effort that is left."""

import math
import time
from collections import Counter, defaultdict
from functools import cache
from typing import Any

from exactks.arithmetic.errors import LimitError
from exactks.crosscheck.audit.calling import TIMEOUT, Answer, Target, ask
from exactks.crosscheck.audit.family import Family
from exactks.crosscheck.audit.results import AuditPoint
from exactks.crosscheck.audit.truth import FEW_DIGITS, FULL_DIGITS, Truth


class Spent(Exception):
    """A search must stop: its share of the effort is used up, or it met a point out of reach."""


class Bench:
    """Effort is counted in estimated seconds, so that the same audit makes the same calls.

    The clock is only a safety net, for a target or a machine far slower than the estimates.
    """

    def __init__(self, family: Family, function: str, target: Target, clock_seconds: float):
        self.function, self.target = function, target
        self.law = cache(family.at)
        self.points: dict[Any, dict[float, AuditPoint]] = defaultdict(dict)
        self.slowest: dict[Any, float] = defaultdict(float)
        self.refused: Counter[Any] = Counter()
        self.stuck: set[Any] = set()
        self.spent, self.allowed, self.cut_short = 0.0, math.inf, False
        self._answers: dict[tuple[Any, float], Answer] = {}
        self._start, self._clock_seconds = time.monotonic(), clock_seconds

    def late(self, share: float = 1.0) -> bool:
        """Whether the clock has passed that share of its time."""
        return time.monotonic() - self._start > share * self._clock_seconds

    def allow(self, seconds: float) -> None:
        """From now on, raise ``Spent`` rather than pass so much more effort."""
        self.allowed = self.spent + seconds

    def _charge(self, n: Any, seconds: float) -> None:
        if self.allowed < math.inf and self.late():
            self.cut_short = True
            raise Spent
        if self.spent + seconds > self.allowed or n in self.stuck:
            raise Spent
        self.spent += seconds

    def answer(self, n: Any, x: float, again: bool = False) -> Answer:
        """The target's answer, without the truth."""
        if again or (n, x) not in self._answers:
            self._charge(n, self.target.seconds(x, self.law(n)))
            answer = self._answers[n, x] = ask(self.target, x, self.law(n))
            if not again:
                self.slowest[n] = max(self.slowest[n], answer.seconds)
            if answer.fault.startswith(TIMEOUT):
                self.stuck.add(n)
                self._judge(n, x, answer)
                raise Spent
        return self._answers[n, x]

    def cost(self, n: Any, x: float) -> float:
        """The effort that ``point`` is expected to take."""
        return self._truth_seconds(n, x) + self.target.seconds(x, self.law(n))

    def _truth_seconds(self, n: Any, x: float) -> float:
        """The truth needs many digits only if the target has been accurate at this size."""
        errors = sorted(abs(p.ulps) for p in [*self.points[n].values()][-9:] if p.measured)
        rough = bool(errors) and errors[len(errors) // 2] > 1e11
        return Truth(self.law(n), self.function).seconds(x, FEW_DIGITS if rough else FULL_DIGITS)

    def _judge(self, n: Any, x: float, answer: Answer) -> None:
        try:
            truth = Truth(self.law(n), self.function)
            self.points[n][x] = truth.judge(x, answer.got, answer.fault)
        except LimitError:
            self.refused[n] += 1
            raise Spent from None

    def point(self, n: Any, x: float) -> AuditPoint:
        """The target's answer against the truth."""
        if x not in self.points[n]:
            self._charge(n, self._truth_seconds(n, x))
            self._judge(n, x, self.answer(n, x))
        return self.points[n][x]

    def row(self, n: Any) -> list[AuditPoint]:
        """The points at one size, by rising x."""
        return [self.points[n][x] for x in sorted(self.points[n])]
