"""The laws that have a name. A new law is its file and one line here."""

from importlib import import_module

from exactks.laws.core.law import Law

_CLASSES = (
    "kolmogorov_smirnov:KolmogorovSmirnov",
    "uniform:UniformKS",
    "exponential.unweighted:ExponentialKS",
    "normal:NormalKS",
    "kuiper:Kuiper",
    "discrete.law:DiscreteKS",
    "two_sample.smirnov:TwoSampleKS",
    "two_sample.kuiper:TwoSampleKuiper",
    "two_sample.cramer_von_mises:TwoSampleCramerVonMises",
    "zhang_k:ZhangK",
    "cramer_von_mises:CramerVonMises",
    "anderson_darling:AndersonDarling",
    "watson:Watson",
    "exponential.weighted:WeightedExponentialKS",
)


def _imported(place: str) -> type[Law]:
    module, _, name = place.partition(":")
    return getattr(import_module(f"exactks.laws.{module}"), name)


LAWS = {kind.name: kind for kind in map(_imported, _CLASSES)}
