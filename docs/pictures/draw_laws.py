"""Draw the picture of each law: the statistic of one small sample, and its p-value.

python docs/pictures/draw_laws.py [LAW ...]
"""

import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import exactks as ks

FOLDER = Path(__file__).resolve().parent / "laws"
SAMPLE = np.array([0.06, 0.11, 0.19, 0.24, 0.31, 0.38, 0.72, 0.95])
SECOND = np.array([0.15, 0.35, 0.44, 0.51, 0.58, 0.66, 0.81])
COUNTS = np.array([0, 0, 0, 0, 1, 1, 2, 3])
N, M = len(SAMPLE), len(SECOND)
RANKS = np.arange(1, N + 1)
GRID = np.linspace(-0.1, 1.1, 2401)
BLUE, GREY, RED, GREEN = "#1f62a8", "#555555", "#c8321e", "#2a8a5c"


def empirical(sample):
    return lambda x: np.searchsorted(np.sort(sample), x, side="right") / len(sample)


def two_curves(axes, cdf, label, sample=SAMPLE, grid=GRID):
    axes.plot(grid, empirical(sample)(grid), color=BLUE, lw=2.5, label="empirical cdf")
    axes.plot(grid, cdf(grid), color=GREY, label=label)
    axes.set(xlabel="observation", ylabel="cumulative probability")


def largest_gaps(axes, cdf, label, both=False, sample=SAMPLE, grid=GRID):
    """Mark D, or with ``both`` D+ and D-. Gives D, or their sum."""
    two_curves(axes, cdf, label, sample, grid)
    places = np.sort(np.concatenate([sample, sample - 1e-12, SECOND, SECOND - 1e-12]))
    gaps = empirical(sample)(places) - cdf(places)
    marks = (
        {"$D^+$": gaps.argmax(), "$D^-$": gaps.argmin()} if both else {"$D$": abs(gaps).argmax()}
    )
    for (name, i), colour in zip(marks.items(), (RED, GREEN), strict=False):
        axes.vlines(places[i], cdf(places[i]), cdf(places[i]) + gaps[i], colour, lw=4, label=name)
    return sum(abs(gaps[i]) for i in marks.values())


def squared_gaps(axes, weight=None, centred=False):
    """Shade the integrand of a quadratic statistic. Gives its integral."""
    u = (np.arange(200_000) + 0.5) / 200_000
    gap = empirical(SAMPLE)(u) - u
    integrand = N * (gap - centred * gap.mean()) ** 2 * (weight(u) if weight else 1)
    axes.fill_between(u[::100], integrand[::100], color=RED, alpha=0.5, label="area: the statistic")
    axes.plot(SAMPLE, 0 * SAMPLE, "o", color=BLUE, clip_on=False, label="sample")
    axes.set(xlabel="null cdf of the observation", ylabel="integrand", ylim=0)
    return integrand.mean()


def terms(axes, values, ylabel):
    """A statistic that is the largest of one term for each rank."""
    axes.bar(RANKS, values, color=BLUE)
    axes.bar(values.argmax() + 1, values.max(), color=RED, label="the statistic")
    axes.set(xlabel="rank $i$", ylabel=ylabel, ylim=(0, 1.2 * values.max()))
    return values.max()


def uniform_cdf(x):
    return np.clip(x, 0, 1)


def exponential_cdf(x):
    return stats.expon.cdf(x, scale=SAMPLE.mean())


def zhang_terms(axes):
    p = (RANKS - 0.5) / N
    return terms(
        axes, N * (p * np.log(p / SAMPLE) + (1 - p) * np.log((1 - p) / (1 - SAMPLE))), "term"
    )


def weighted_terms(axes):
    u = exponential_cdf(SAMPLE)
    gaps = np.maximum(RANKS / N - u, u - (RANKS - 1) / N)
    return terms(axes, gaps * np.array(WEIGHTS, float), "weighted gap")


def squares_of_two(axes):
    two_curves(axes, empirical(SECOND), "second sample")
    pooled = np.concatenate([SAMPLE, SECOND])
    first, second = empirical(SAMPLE)(pooled), empirical(SECOND)(pooled)
    axes.vlines(pooled, first, second, RED, lw=2, label="gaps that are squared")
    return N * M / (N + M) ** 2 * ((first - second) ** 2).sum()


def gaps_from(cdf, label, **options):
    return partial(largest_gaps, cdf=cdf, label=label, **options)


WEIGHTS = [Fraction(min(i, 4), 4) for i in range(1, N + 1)]
CLASSICAL = {"ks: nothing estimated": ks.KolmogorovSmirnov(N)}
# For each law: what draws the statistic, the range of x, the law itself, and others beside it.
PICTURES = {
    "ks": (
        gaps_from(uniform_cdf, "null cdf"),
        (0, 0.7),
        ks.KolmogorovSmirnov(N),
        {"n = 30": ks.KolmogorovSmirnov(30), "n = 100": ks.KolmogorovSmirnov(100)},
    ),
    "uniform": (
        gaps_from(stats.uniform(SAMPLE[0], SAMPLE[-1] - SAMPLE[0]).cdf, "fitted cdf"),
        (0, 0.7),
        ks.UniformKS(N),
        CLASSICAL,
    ),
    "exponential": (
        gaps_from(exponential_cdf, "fitted cdf"),
        (0, 0.6),
        ks.ExponentialKS(N),
        CLASSICAL,
    ),
    "weighted-exponential": (
        weighted_terms,
        (0, 0.5),
        ks.WeightedExponentialKS(N, WEIGHTS, WEIGHTS),
        {"all weights 1": ks.ExponentialKS(N)},
    ),
    "normal": (
        gaps_from(stats.norm(SAMPLE.mean(), SAMPLE.std(ddof=1)).cdf, "fitted cdf"),
        (0, 0.4),
        ks.NormalKS(N),
        CLASSICAL,
    ),
    "discrete": (
        gaps_from(stats.binom(3, 0.5).cdf, "null cdf", sample=COUNTS, grid=4 * GRID - 0.5),
        (0, 0.7),
        ks.DiscreteKS(N, "binom:3,0.5"),
        {"ks: no jumps": ks.KolmogorovSmirnov(N)},
    ),
    "kuiper": (
        gaps_from(uniform_cdf, "null cdf", both=True),
        (0, 0.8),
        ks.Kuiper(N),
        {"n = 30": ks.Kuiper(30), "n = 100": ks.Kuiper(100)},
    ),
    "zhang-k": (zhang_terms, (0, 5), ks.ZhangK(N), {"n = 100": ks.ZhangK(100)}),
    "cramer-von-mises": (
        squared_gaps,
        (0, 0.7),
        ks.CramerVonMises(N),
        {"limit": ks.CramerVonMises()},
    ),
    "watson": (partial(squared_gaps, centred=True), (0, 0.3), ks.Watson(N), {"limit": ks.Watson()}),
    "anderson-darling": (
        partial(squared_gaps, weight=lambda u: 1 / (u * (1 - u))),
        (0, 3),
        ks.AndersonDarling(N),
        {"limit": ks.AndersonDarling()},
    ),
    "two-sample": (
        gaps_from(empirical(SECOND), "second sample"),
        (0, 1),
        ks.TwoSampleKS(N, M),
        {"n = m = 8": ks.TwoSampleKS(N, N)},
    ),
    "two-sample-kuiper": (
        gaps_from(empirical(SECOND), "second sample", both=True),
        (0, 1),
        ks.TwoSampleKuiper(N, M),
        {"n = m = 8": ks.TwoSampleKuiper(N, N)},
    ),
    "two-sample-cramer-von-mises": (
        squares_of_two,
        (0, 0.7),
        ks.TwoSampleCramerVonMises(N, M),
        {"limit": ks.CramerVonMises()},
    ),
}


def pvalue(law, x):
    """P(T >= x) to three digits. A tiny step down keeps a float from missing its atom."""
    return float(str(law.pvalue(Fraction(f"{x - 1e-8 * law.discrete:.10f}"), digits=3)))


def draw_law(name, left, right):
    statistic, (low, high), law, others = PICTURES[name]
    observed = statistic(left)
    size = f"n = {N}, m = {M}" if name.startswith("two-sample") else f"n = {N}"
    curves = {f"this law, {size}": law, **others}
    for (label, each), colour in zip(curves.items(), (BLUE, GREY, GREEN), strict=False):
        x = np.linspace(low, high, 700 if each.discrete else 61)
        right.plot(x, [pvalue(each, point) for point in x], color=colour, label=label)
    p = pvalue(law, observed)
    right.plot(observed, p, "o", color=RED, label=f"this sample: p = {p:.2f}")
    right.axhline(0.05, color=GREY, lw=0.6, ls=":")
    right.set(title="Its p-value", xlabel="statistic", ylabel="p-value", ylim=(0, 1.02))
    left.set_title("The statistic of a sample")


def draw_band(left, right):
    def edges(width):
        centres = [Fraction(i, N + 1) for i in range(1, N + 1)]
        return [max(c - width, 0) for c in centres], [min(c + width, 1) for c in centres]

    lower, upper = np.array(edges(Fraction(1, 4)), float)
    left.vlines(RANKS, lower, upper, GREY, lw=8, alpha=0.4, label="limits, half-width 0.25")
    inside = (lower < SAMPLE) & (SAMPLE <= upper)  # noqa: SIM300
    left.plot(RANKS[inside], SAMPLE[inside], "o", color=BLUE, label="inside")
    left.plot(RANKS[~inside], SAMPLE[~inside], "o", color=RED, label="outside")
    left.set(title="A band and a sample", xlabel="rank $i$", ylabel="$U_{(i)}$")
    widths = [Fraction(k, 100) for k in range(61)]
    chances = [float(ks.Band(*edges(width)).probability()) for width in widths]
    right.plot(np.array(widths, float), chances, color=BLUE, label=f"n = {N}")
    right.set(title="The chance that all are inside", xlabel="half-width", ylabel="probability")


def main():
    FOLDER.mkdir(exist_ok=True)
    for name in sys.argv[1:] or [*PICTURES, "band"]:
        figure = Figure((9, 3.3), layout="constrained")
        panels = figure.subplots(1, 2)
        (draw_band if name == "band" else partial(draw_law, name))(*panels)
        for axes in panels:
            axes.legend(frameon=False, fontsize=9)
            axes.spines[["top", "right"]].set_visible(False)
        figure.savefig(FOLDER / f"{name}.png", dpi=110)
        print(name, flush=True)


if __name__ == "__main__":
    main()
