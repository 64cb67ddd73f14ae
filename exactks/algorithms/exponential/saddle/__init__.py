"""Far tails for exponential data, by inversion through a saddle point (docs/proofs/saddle.md)."""
