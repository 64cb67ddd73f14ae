"""The laws of statistics that compare two samples (docs/proofs/two-sample.md)."""

from exactks.laws.two_sample.smirnov import TwoSampleKS

__all__ = ["TwoSampleKS"]  # pickles of release 0.1.0 look for it here
