"""Each bound of docs/proofs/quadratic.md, with parameters so coarse that it is what counts."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from flint import acb, arb

from exactks import AndersonDarling, CramerVonMises, Watson
from exactks.algorithms.quadratic.hyperbola import blocks, power_series
from exactks.algorithms.quadratic.hyperbola.gaussian_chain import GaussianChain
from exactks.algorithms.quadratic.hyperbola.rule import Rule
from exactks.algorithms.quadratic.line import doubles, inversion, sweep, tails, transforms
from exactks.algorithms.quadratic.line.chains import Chains, LogitChain
from exactks.algorithms.quadratic.statistic import entropy, least, radius_squared
from exactks.arithmetic import balls

LAWS = {"W2": CramerVonMises, "U2": Watson, "A2": AndersonDarling}


@pytest.fixture(autouse=True)
def precision():
    with balls.precision(192):
        yield


def true_transform(kind, n, s):
    """L(s) by the methods in balls."""
    if kind == "A2":
        terms = power_series.terms_for(n, 1.3 * float(abs(s)), 100)
        with balls.precision(200 + terms):
            s = s.mid()
            shift = s * (least(kind, n) + n - n * arb(4).log())
            return power_series.transform(n, s, terms) * shift.exp()
    return blocks.Transform(kind, n, n**3, 70).at(0, s / n**2)((-s / (4 * n * n)).exp())


def true_cdf(kind, n, x):
    return balls.ball(LAWS[kind](n).cdf(x, 12).lower)


def bites(ball, truth, slack):
    """The ball holds the truth, its middle is far off, and its radius is not absurd."""
    error = abs(ball.mid() - truth.mid())
    return ball.contains(truth) and error > 1e-9 and ball.rad() < slack * error


@pytest.mark.parametrize(("kind", "n", "x"), [("W2", 2, "0.179"), ("U2", 3, "0.089")])
def test_the_rule_on_blocks(kind, n, x):
    y, truth = radius_squared(n, Fraction(x)), true_cdf(kind, n, x)
    plan = blocks.Transform(kind, n, 3, 40)
    enough = plan.rule.count(plan.envelope(y), 1, 40)
    assert bites(plan.value(y, 1, enough * 2 // 3), truth, 1e7)
    plan = blocks.Transform(kind, n, 3, 40)
    plan.rule = Rule(plan.rule.scale, Fraction(1, 3))
    assert bites(plan.value(y, 1, 40), truth, 1e4)


@pytest.mark.parametrize("power", [0, 1])
def test_the_rule_on_the_power_series(power):
    x, plan = Fraction(2), power_series.Transform(1, 20, 40)
    fall = 4 * arb(-3).exp()
    truth = (1 - fall).sqrt() if power else fall / (2 * (1 - fall).sqrt())
    assert bites(plan.value(x, power, 40, 40), truth, 1e6)
    plan = power_series.Transform(1, 20, 40)
    plan.rule = Rule(plan.rule.scale, Fraction(1, 2))
    assert bites(plan.value(x, power, 10, 40), truth, 1e6)


def test_blocks_refuse_an_argument_past_their_lags():
    with pytest.raises(ArithmeticError, match="lacks terms"):
        blocks.Transform("W2", 4, 2, 20).value(Fraction(201, 100), 1, 5)


@pytest.mark.parametrize("delta", [acb(0.05), acb(0.3, 0.6), acb(2, 5)])
def test_a_short_gaussian_series(delta):
    rough, fine = GaussianChain(3, 4), GaussianChain(60, 4)
    for k in range(1, 5):
        assert rough.wall_block(delta, k).contains(fine.wall_block(delta, k))
        assert rough.free_block(delta, k).contains(fine.free_block(delta, k))
    truth = arb.pi().sqrt() / 2 * (delta**2 / 4).exp() * (delta / 2).erfc() / delta
    assert fine.wall_block(delta, 1).overlaps(truth)
    assert 1e-5 < abs(rough.wall_block(delta, 1).mid() - truth) * abs(delta) < 1e-1


@pytest.mark.parametrize("s", [acb(0.5), acb(-2, 3), acb(-15 / 16)])
def test_a_short_power_series(s):
    rough, fine = power_series.transform(3, s, 24), power_series.transform(3, s, 200)
    assert rough.contains(fine)
    assert rough.rad() < 1e3 * abs(rough.mid() - fine)
    assert not power_series.transform(3, acb(-20, 30), 24).is_finite()


def test_the_size_of_the_power_series_beside_its_poles():
    plan = power_series.Transform(2, 20, 20)
    height = 1.5 * np.cos(1.4) ** 2 / np.sin(1.4)
    sizes = [abs(power_series.transform(2, acb(-k / 4, height), 120)) for k in range(16)]
    assert all(size < plan.size for size in sizes)
    assert any(1000 * size > plan.size for size in sizes)


def test_the_exponentials_and_the_modulus():
    x = np.random.default_rng(1).uniform(-1, 1, 600) * np.repeat([1e-3, 1, 800], 200)
    worst = 0.0
    for at, turn, power in zip(x, doubles.turned(x), doubles.power_of_two(x), strict=True):
        worst = max(worst, float(abs(acb(complex(turn)) - acb(2 * float(at)).exp_pi_i())))
        worst = max(worst, float(abs(arb(float(power)) / arb(2) ** arb(float(at)) - 1)))
    assert doubles.UNIT < worst < 6 * doubles.UNIT
    z = x * doubles.turned(x)
    assert np.all(
        (doubles.modulus(z) / np.abs(z) > 1 - 1e-15) & (doubles.modulus(z) < 1.07 * abs(z))
    )
    assert doubles.power_of_two(np.array([901.0, -5000.0])).tolist() == [np.inf, 0]
    with pytest.raises(ArithmeticError):
        doubles.doubles([arb(1, 1e-10)])


@pytest.mark.parametrize(("logit", "left", "right"), [(False, 0.5, 0.75), (True, -2.0, -1.25)])
def test_one_wide_panel(logit, left, right):
    chains = LogitChain(3, 1e-9) if logit else Chains(3, range(1, 4), 3, 0.0, 1.5)
    band = sweep.Band(0.5, 0.5, 32 if logit else 160, 1)

    def across(ends):
        state, error = np.zeros((1, 4, sweep.ROW), complex), np.zeros((1, 4, sweep.ROW))
        state[:, 0] = 1
        for a, b in pairwise(ends):
            panel = sweep.Panel(chains, band, a, b)
            error = panel.advance(state, error, panel.truncation())
        return state, error

    (rough, bound), (fine, small) = across([left, right]), across(np.linspace(left, right, 33))
    assert small.max() < 1e-13
    assert np.all(np.abs(rough - fine) <= bound + small)
    assert np.abs(rough - fine).max() > 1e-7


@pytest.mark.parametrize("tolerance", [0.1, 1e-16])
@pytest.mark.parametrize(
    ("kind", "first"), [("W2", 0), ("W2", 640), ("U2", 0), ("U2", 320), ("A2", 32)]
)
def test_the_transform_in_doubles(kind, first, tolerance):
    band = sweep.Band(inversion.GAMMA[kind], 0.25, first, 1)
    values = transforms.on_band(kind, 4, band, tolerance)
    for index in (0, 31):
        value, bound = values[index]
        error = abs(value - true_transform(kind, 4, transforms.node(band, index)))
        assert error < bound
        assert kind == "U2" or bound < max(3 * tolerance, 1e-12)  # U2 is tight only from n = 10
        assert tolerance < 0.1 or first == 0 or error > 1e-13


@pytest.mark.parametrize(
    ("kind", "height", "least_ratio"),
    [("W2", 300, 0.4), ("U2", 300, 0.4), ("A2", 5, 1e-3), ("A2", 100, 0.15)],
)
def test_the_decay(kind, height, least_ratio):
    gamma, p = inversion.GAMMA[kind], 1 if kind == "U2" else 1.5
    size = tails.decay(kind, 3, gamma, arb(height))
    ratios = [
        float(abs(true_transform(kind, 3, acb(gamma, height * k))) * k**p / size)
        for k in (1, 1.1, 1.3, 1.7, 2.5)
    ]
    assert least_ratio < max(ratios) < 1


@pytest.mark.parametrize("height", [1, 30, 3000])
@pytest.mark.parametrize("c", [0.02, 0.5, 0.9])
def test_the_path_of_one_point(c, height):
    """For one point the block is a beta function, and at a great height (Q41) is nearly equal."""
    s, c = acb(0.125, height), arb(c)
    first, second = 1 + 2 * s * c, 1 + 2 * s * (1 - c)
    block = (first.lgamma() + second.lgamma() - (first + second).lgamma() + s * entropy(c)).exp()
    assert (
        (0.85 if height == 3000 else 0) < abs(block) / tails.logit_path(c, 0.125, arb(height)) < 1
    )


@pytest.mark.parametrize(("kind", "x"), [("W2", "0.8"), ("U2", "0.2"), ("A2", "12")])
def test_the_far_tail(kind, x):
    bound, truth = tails.far_tail(kind, 3, arb(x)), 1 - true_cdf(kind, 3, x)
    assert truth < bound < 1000 * truth


@pytest.mark.parametrize(
    ("kind", "x", "frequency", "rows"),
    [("W2", "0.2", 1, 1), ("W2", "0.2", 2, 4), ("U2", "0.1", 4, 1), ("A2", "2", 0.25, 4)],
)
def test_a_short_period_and_few_nodes(kind, x, frequency, rows):
    found = inversion.Transform(inversion.Plan(kind, 3, 24, frequency, rows)).cdf(Fraction(x))
    assert bites(found, true_cdf(kind, 3, x), 1e5)


def test_past_the_period_only_the_tail_is_bounded():
    found = inversion.Transform(inversion.Plan("A2", 3, 10, 0.25, 1)).cdf(Fraction(6))
    assert bites(found, true_cdf("A2", 3, 6), 100)
