"""The Cramer-von Mises, Watson and Anderson-Darling laws at finite n: docs/proofs/quadratic.md."""
