"""A band given the sufficient statistics, by Fourier inversion (docs/proofs/conditioned.md)."""
