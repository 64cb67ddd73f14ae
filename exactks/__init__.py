"""Proven values of Kolmogorov-Smirnov-type distributions at any precision.

The public interface is the names below and ``exactks.testing``. The subpackages are private.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Each name is imported on first use, so that a single cdf call never pays for SciPy or sympy.
_HOMES = {
    "KolmogorovSmirnov": "laws.kolmogorov_smirnov",
    "UniformKS": "laws.uniform",
    "ExponentialKS": "laws.exponential",
    "WeightedExponentialKS": "laws.weighted_exponential",
    "Kuiper": "laws.kuiper",
    "TwoSampleKS": "laws.two_sample",
    "ZhangK": "laws.zhang_k",
    "CramerVonMises": "laws.cramer_von_mises",
    "AndersonDarling": "laws.anderson_darling",
    "Watson": "laws.watson",
    "Band": "laws.band",
    "bonferroni_bound": "algorithms.bonferroni",
    "verify": "crosscheck.verify",
    "audit": "crosscheck.audit.run",
    **dict.fromkeys(
        ("Audit", "AuditPoint", "AuditFinding", "AuditSwitch"), "crosscheck.audit.results"
    ),
    **dict.fromkeys(("vectors", "Vectors", "Vector"), "crosscheck.vectors"),
    **dict.fromkeys(
        ("conditioning", "Conditioning", "ConditioningRow", "SteckCondition"),
        "crosscheck.conditioning",
    ),
    "InputError": "arithmetic.errors",
    "LimitError": "arithmetic.errors",
    "time_limit": "arithmetic.effort",
    "Enclosure": "arithmetic.enclosure",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactks' has no attribute {name!r}")
    return getattr(import_module(f"exactks.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
