"""Time, memory and right digits of the laws, beside R and SciPy. Run it on an idle machine.

    python benchmarks/laws.py [SECTION ...]

Each case runs in a process of its own, so that its peak memory is its own and no cache helps it.
"""

import math
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from flint import arb, ctx
from tabulate import tabulate

import exactks
from exactks.laws.spec import make_law

Rows = Iterator[list[Any]]

# A sample whose statistic is d, so that ks.test itself does the work on any version of R.
R_SCRIPT = """
a <- as.numeric(commandArgs(TRUE)); n <- a[1]
x <- (seq_len(n) - 0.5) / (n - 0.5) * (1 - a[2])
k <- ceiling(1e4 / n)
seconds <- system.time(for (i in 1:k) r <- ks.test(x, "punif", exact = TRUE))[["elapsed"]] / k
cat(sprintf("%a %a %f", r$statistic, r$p.value, seconds))
"""


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The median time of up to 9 calls, fewer when they are slow, and the result."""
    times: list[float] = []
    while len(times) < 9 and sum(times) < 1.5:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def _measured(work: Callable[..., Any], *arguments: Any) -> tuple[float, float, Any]:
    seconds, result = timed(work(*arguments))
    status = Path("/proc/self/status")  # getrusage would report the parent's peak
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return seconds, int(peak[1]) // 1024 if peak else math.nan, result


def apart(work: Callable[..., Any], *arguments: Any) -> tuple[float, float, Any]:
    """Seconds, peak megabytes and result of the call that ``work(*arguments)`` prepares."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, work, *arguments).result()


def law_call(law: Any, function: str, x: Any, digits: int) -> Callable[[], Any]:
    return lambda: getattr(law, function)(x, digits)


def band_call(n: int, shape: str) -> Callable[[], Any]:
    with ctx.workprec(200):
        places = [(arb(i) + 0.5) / n for i in range(n)]
        if shape == "curved, as balls":
            halves = [3.2 * (u * (1 - u) / n).sqrt() + arb(2) / n for u in places]
        else:
            halves = [arb(1.36) / arb(n).sqrt()] * n
        lower = [u - half for u, half in zip(places, halves, strict=True)]
        upper = [u + half for u, half in zip(places, halves, strict=True)]
    if shape == "one-sided, as balls":
        upper = [1] * n
    return lambda: exactks.Band(lower, upper).probability(30)


def near(scaled: float, n: int) -> str:
    return f"{scaled / math.sqrt(n):.4g}"


def right_digits(value: float, truth: Any) -> str:
    error = abs(Fraction(value) / truth.lower - 1)
    return f"{min(-math.log10(error or 1e-17), 17):.1f}"


def by_r(n: int, x: str) -> list[str]:
    """The statistic and p-value that R finds near x, as hex floats, and its seconds."""
    command = ["Rscript", "-e", R_SCRIPT.strip().replace("\n", ";"), str(n), x]
    return subprocess.check_output(command, text=True).split()


def peers() -> Rows:
    """Two-sided sf near the 5% point: 50 certified digits, beside the peers' doubles."""
    from scipy.stats import kstwo

    yield [
        "n",
        "ks, s",
        "MB",
        "uniform, s",
        "R, s",
        "R digits",
        "R / ks",
        "SciPy, s",
        "SciPy digits",
    ]
    for n in (150, 300, 500, 700, 1000, 3000, 10**4, 10**5, 10**6):
        law, x = make_law("ks", n), near(1.36, n)
        seconds, memory, _ = apart(law_call, law, "sf", x, 50)
        uniform = apart(law_call, make_law("uniform", n), "sf", x, 50)[0]
        in_r: list[Any] = ["", "", ""]
        if n <= 10**5 and shutil.which("Rscript"):
            d, p, spent = by_r(n, x)
            digits = right_digits(float.fromhex(p), law.sf(d))
            in_r = [float(spent), digits, f"{float(spent) / seconds:.3g}"]
        quick, value = timed(lambda x=x, n=n: kstwo.sf(float(x), n))
        yield [
            str(n),
            seconds,
            memory,
            uniform,
            *in_r,
            quick,
            right_digits(value, law.sf(float(x))),
        ]


def reach() -> Rows:
    """Certified values near the 5% point."""
    yield ["work", "digits", "s", "MB", "method"]
    cases: list[tuple[Any, str, Any, int]] = [
        (make_law("ks", 10**6, alternative="greater"), "sf", near(1.22, 10**6), 30),
        (make_law("kuiper", 10**4), "sf", near(1.75, 10**4), 30),
        (make_law("zhang-k", 1000), "sf", "5.3", 30),
        (make_law("two-sample", 3000, m=4000), "pvalue", "0.033", 30),
        (make_law("two-sample", 3000, m=4000, alternative="less"), "pvalue", "0.03", 30),
    ]
    for name in ("ks", "kuiper", "watson", "cramer-von-mises", "anderson-darling"):
        cases.append((make_law(name, math.inf), "isf", "0.05", 30))
    for n, digits in ((10, 30), (100, 8), (100, 20)):
        weights = [Fraction(min(2 * i, n), n) for i in range(1, n + 1)]
        law = make_law("weighted-exponential", n, plus=weights, minus=weights)
        cases.append((law, "sf", near(1, n), digits))
    for law, function, x, digits in cases:
        seconds, memory, value = apart(law_call, law, function, x, digits)
        yield [f"{law!r}.{function}", digits, seconds, memory, value.method]
    for shape in ("straight, as balls", "curved, as balls", "one-sided, as balls"):
        seconds, memory, value = apart(band_call, 10**4, shape)
        yield [f"Band, n = 10000, {shape}", 30, seconds, memory, value.method]
    command = [sys.executable, "-m", "exactks", "cdf", "ks", "0.274", "--n", "10"]
    seconds = timed(lambda: subprocess.check_output(command))[0]
    yield ["exactks cdf ks 0.274 --n 10, whole process", 30, seconds, "", ""]


def small() -> Rows:
    """Every n from 3 to 150, 30 digits, at a short decimal and at a float near the 5% point."""
    yield ["law", "median ms", "slowest ms", "at n"]
    for name in ("ks", "uniform"):
        times = [
            (timed(law_call(make_law(name, n), "cdf", x, 30))[0] * 1000, n)
            for n in range(3, 151)
            for x in (near(1.3, n + 1), 1.3 / math.sqrt(n + 1))
        ]
        yield [name, statistics.median(seconds for seconds, _ in times), *max(times)]


def quantiles() -> Rows:
    """A 30-digit isf(0.05), in calls of the cdf at the answer."""
    yield ["law", "isf, s", "cdf calls"]
    sizes = {"ks": (10, 150, 10**4, 10**6), "uniform": (10, 150, 10**5), "exponential": (5, 12, 30)}
    for law in (make_law(name, n) for name, each in sizes.items() for n in each):
        seconds, x = timed(law_call(law, "isf", "0.05", 30))
        fresh = (Fraction(str(x)) + Fraction(k, 10**31) for k in range(1, 100))  # past any cache
        yield [repr(law), seconds, seconds / timed(lambda law=law, at=fresh: law.cdf(next(at)))[0]]


def tails() -> Rows:
    """The slowest of cdf and sf to 30 digits, over 33 values of n x^2 from 0.01 to 400."""
    yield ["law", "median s", "slowest s", "at n x^2", "function", "method"]
    for name, side in (("ks", "two-sided"), ("uniform", "two-sided"), ("ks", "greater")):
        for n in (10**3, 10**4, 10**5):
            law, found = make_law(name, n, alternative=side), []
            for square in (0.01 * 40_000 ** (k / 32) for k in range(33)):
                for function in ("cdf", "sf"):
                    start = time.perf_counter()
                    value = getattr(law, function)(near(math.sqrt(square), n))
                    found.append((time.perf_counter() - start, square, function, value.method))
            yield [f"{name}, {side}, n = {n}", statistics.median(f[0] for f in found), *max(found)]


def crossovers() -> Rows:
    """Whether the default is the quickest method, among those estimated at under 3 s."""
    yield ["law", "points", "default is quickest", "worst default / quickest"]
    sizes = {
        "ks": (20, 150, 1000, 10**4),
        "kuiper": (150, 10**4),
        "zhang-k": (10, 50, 200),
        "exponential": (6, 12, 16, 20),
    }
    for name, each in sizes.items():
        ratios = []
        for law in (make_law(name, n) for n in each):
            for p, tail in ((1e-3, "cdf"), (0.5, "sf"), (0.05, "sf"), (1e-6, "sf")):
                x = law.rough_quantile(Fraction(p), tail)[0]
                offers = [
                    way
                    for k, (cost, way, _) in enumerate(law.costs(tail, x, 62))
                    if cost < 3 or not k
                ]
                times = [timed(partial(getattr(law, tail), x, 15, way))[0] for way in offers[:3]]
                ratios.append(times[0] / min(times))
        yield [name, len(ratios), sum(ratio == 1 for ratio in ratios), max(ratios)]


SECTIONS = {f.__name__: f for f in (peers, reach, small, quantiles, tails, crossovers)}


def main(sections: dict[str, Callable[[], Rows]]) -> None:
    """Print the sections that the command line names, or all."""
    if not shutil.which("Rscript"):
        print("Rscript is not installed, so R's columns stay empty.", file=sys.stderr)
    for section in sys.argv[1:] or sections:
        headers, *rows = sections[section]()
        table = tabulate(rows, headers, "github", floatfmt=".3g", disable_numparse=[0])
        print(f"{sections[section].__doc__}\n\n{table}\n", flush=True)


if __name__ == "__main__":
    main(SECTIONS)
