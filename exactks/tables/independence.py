"""Which method should prove a cell again, and how much its agreement is worth."""

from exactks.arithmetic.effort import allowed_seconds
from exactks.tables.proof import NO_METHOD

REACH_SECONDS = 20.0
"""A second method reaches a cell if one value is estimated to take at most this long..."""
REACH_RATIO = 10.0
"""...or at most this many times as long as by the quickest."""

# Methods that rest on one formula: an error in that formula would show in neither.
_RELATED = (
    {"steck", "steck-elimination"},
    {"smirnov", "birnbaum-tingey", "far-tail"},
    {"residues", "generating-function"},
    {"fixed-point", "schellhaas"},
    {"series", "theta", "hypergeometric"},
)
RELATIONS = ("independent", "related", "same")


def relation(made_by: str, checked_by: str) -> str:
    """One of ``RELATIONS``. Where several methods are joined by ``+``, the closest pair counts."""
    first, second = (set(names.split("+")) for names in (made_by, checked_by))
    if first & second or NO_METHOD in second:
        return "same"
    return "related" if any(first & kin and second & kin for kin in _RELATED) else "independent"


def second_method(offers: list[tuple[float, str]], made_by: str | None) -> str | None:
    """Of (seconds, method), the quickest of the most independent that reach. None: any will do."""
    if made_by is None or not offers:
        return None
    reach = min(max(REACH_SECONDS, REACH_RATIO * offers[0][0]), allowed_seconds() / 5)
    ranked = [
        (RELATIONS.index(relation(made_by, name)), seconds, name)
        for seconds, name in offers
        if seconds <= reach and seconds != float("inf")
    ]
    return min(ranked)[2] if ranked else None
