"""The Kolmogorov-Smirnov statistic under a null with jumps (docs/proofs/discrete.md)."""
