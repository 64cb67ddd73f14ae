"""The one function that tests data."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from scipy import stats

from exactks.arithmetic.inputs import digit_count, one_of
from exactks.families.model import Estimator, is_frozen, make_model
from exactks.gof import plot as plotting
from exactks.gof.data.sample import Sample, as_sample
from exactks.gof.procedures import jumps, two_sample
from exactks.gof.procedures.one_sample import Procedure, choose_statistics
from exactks.gof.procedures.ties import tie_warnings, too_many_ties
from exactks.gof.reduction.jumps import from_jumps, from_rounded
from exactks.gof.reduction.nulls import from_cdf, from_model
from exactks.gof.reduction.reduced import ReducedSample
from exactks.gof.reduction.truncation import from_truncated
from exactks.gof.results import GoodnessOfFit, withheld
from exactks.gof.simulation.engine import make_plan
from exactks.gof.simulation.null_distribution import significance_level
from exactks.laws.two_sample.smirnov import TwoSampleKS
from exactks.runtime.errors import InputError


def _refuse(options: dict[str, Any], what: str) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} does not apply to {what}")


def _band(alpha: Fraction, guarantee: str) -> str:
    return f"{float(100 * (1 - alpha)):g}% band ({guarantee})"


def _reduce(
    sample: Sample, null: Any, params: Any, estimator: Any, truncated: str | None
) -> ReducedSample:
    if truncated is not None:
        one_of(truncated, ("both", "lower", "upper"), "truncated")
        _refuse({"an estimator": estimator}, "a truncated test")
    in_scipy = isinstance(null, stats.rv_continuous | stats.rv_discrete) or is_frozen(null)
    if not in_scipy and (callable(null) or hasattr(null, "cdf")):
        _refuse({"params": params, "an estimator": estimator}, "a null that is given by its cdf")
        cdf = getattr(null, "cdf", null)
        return from_truncated(sample, cdf, truncated) if truncated else from_cdf(sample, cdf)
    model = make_model(null, params, estimator)
    return from_truncated(sample, model, truncated) if truncated else from_model(sample, model)


def goodness_of_fit(
    sample: Any,
    family: Any,
    *,
    params: Any = None,
    statistics: str | Iterable[str] | None = None,
    truncated: str | None = None,
    estimator: Estimator | None = None,
    method: str = "auto",
    alpha: Any = 0.05,
    digits: int = 6,
    replicates: int | None = None,
    accuracy: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    plot: Any = None,
    resolution: Any = None,
) -> GoodnessOfFit:
    """Test whether ``sample`` comes from ``family``, by an exact law wherever there is one.

    ``family`` is a name, a SciPy distribution (frozen or not), a cdf, or a second sample.
    ``params`` fixes parameters, in SciPy's order or by name; None marks one to estimate. Without
    it they are estimated, by maximum likelihood or by ``estimator(sample)``. ``truncated`` (both,
    lower, upper) cuts a given law at unknown ends.

    ``method`` is auto, exact or simulate. A proven p-value has ``digits`` digits. A simulation
    draws ``replicates`` samples (9,999), or runs until each p-value is within ``accuracy``; a
    ``seed`` gives the same result for any ``workers`` or Dask ``scheduler``. ``plot`` is a path or
    matplotlib Axes for the empirical cdf with its band at level ``alpha``.

    For counts, ``family`` may be a discrete family or any other null of ``DiscreteKS``; a bare cdf
    with jumps is refused. ``resolution`` is the step to which continuous data were rounded. Without
    it, and with so many ties that a continuous law cannot describe the sample, ``rejected`` is None
    and the guarantee is ``none``.
    docs/reference/testing-data.md lists the families and statistics.

    >>> report = goodness_of_fit(["0.1", "0.2", "0.25", "0.3", "0.9"], "uniform")
    >>> result = report["D"]
    >>> result.value, result.pvalue, result.guarantee
    (0.55, 0.0425, 'exact')
    """
    data = as_sample(sample)
    level, digits = significance_level(alpha), digit_count(digits)
    one_of(method, ("auto", "exact", "simulate"), "method")
    plan = make_plan(replicates, seed, workers, scheduler, accuracy)
    if plot is not None:
        plotting.check_target(plot)

    grouped = from_jumps(data, family, params)
    if grouped is not None:
        unused = {"truncated": truncated, "an estimator": estimator, "a resolution": resolution}
        _refuse(unused | {"a plot": plot}, "a null with jumps")
    elif isinstance(family, Sample | Iterable) and not isinstance(family, str):
        unused = {"params": params, "truncated": truncated, "an estimator": estimator}
        _refuse(unused | {"a resolution": resolution}, "two samples, whose tests allow for ties")
        second = as_sample(family, "the second sample")
        names = two_sample.choose_statistics(statistics)
        pooled = two_sample.pool(data, second)
        report = two_sample.compare(data, second, pooled, names, method, plan, level, digits)
        if plot is not None:
            critical = TwoSampleKS(pooled.n, pooled.m, ties=pooled.ties).isf(level)
            label = _band(level, critical.guarantee)
            plotting.plot_two(plot, data, second, report.results, float(critical), label)
        return report
    elif resolution is not None:
        _refuse({"truncated": truncated, "a plot": plot}, "rounded data")
        grouped = from_rounded(data, family, params, estimator, resolution)
    if grouped is not None:
        return jumps.report(data, grouped, statistics, method, plan, level, digits)

    reduced = _reduce(data, family, params, estimator, truncated)
    names, notes = choose_statistics(reduced, statistics)
    meaningless = too_many_ties(reduced)
    if meaningless and method == "auto" and reduced.refit is not None:
        method = "simulate"  # the exact laws are slow here, and would prove nothing
    procedure = Procedure(reduced, method, plan, level, digits)
    results = procedure.results(names)
    ties = tie_warnings(data, exactly=not reduced.conditional)
    if meaningless:
        results, ties = [withheld(result) for result in results], [*ties, meaningless]
    if plot is not None:
        half_width, guarantee = procedure.critical_distance()
        label = _band(level, "none: too many ties" if meaningless else guarantee)
        plotting.plot_one(plot, data, reduced, results, half_width, label)
    null = reduced.family, reduced.parameters, reduced.estimated
    warnings = *data.warnings, *ties, *reduced.warnings, *notes, *procedure.warnings
    n, missing = len(data), data.n_missing
    return GoodnessOfFit(n, missing, *null, tuple(results), warnings, procedure.simulation)
