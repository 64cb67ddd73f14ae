"""A few points on a sphere: the probability of a band, by a recursion over the band's faces.

docs/proofs/faces.md has the proof. Labels such as (F3) are its equations.
"""

from exactks.algorithms.normal.faces.band import probability, seconds

__all__ = ["probability", "seconds"]
