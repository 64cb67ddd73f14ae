"""What a sweep measures, and its text and picture."""

import os
from dataclasses import asdict, dataclass
from textwrap import shorten
from typing import Any

from exactks.files.figures import new_figure, save_figure
from exactks.files.markup import for_json, lay_out
from exactks.laws.core.interface import Size
from exactks.laws.spec import law_text


@dataclass(frozen=True)
class ConditioningRow:
    """One cell of a table of quantiles, as one method finds it in one arithmetic.

    `conditioning` lists these in its result's ``rows``. They are measurements, not proofs.
    ``digits_lost`` and ``shift`` are medians over five points about the quantile.

    Attributes
    ----------
    n : int
        The sample size.
    p : float
        The probability of the quantile.
    method : str
        The method that computed the cdf.
    arithmetic : str
        The arithmetic that it ran in, such as ``"binary64"``.
    digits_lost : float or None
        The decimal digits of the working precision that the cdf loses. None on overflow.
    cancellation : float
        The largest ratio of the sum of absolute terms to the absolute sum, over the sums that the
        method forms. It is 1 if nothing cancels.
    shift : float or None
        The error of the cdf over the density, which is the quantile's error to first order. None
        on overflow, and for a discrete law.
    found : str or None
        The cell that bisection on the floating-point cdf gives. None on overflow.
    right : str
        The correctly rounded cell.

    Examples
    --------
    >>> from exactks import conditioning
    >>> sweep = conditioning("uniform", 20, methods="steck", arithmetics="mpmath:24")
    >>> row = sweep.rows[0]
    >>> row.right, row.found == row.right, round(row.cancellation)
    ('0.3699', False, 341)
    """

    n: Size
    p: float
    method: str
    arithmetic: str
    digits_lost: float | None
    cancellation: float
    shift: float | None
    found: str | None
    right: str


@dataclass(frozen=True)
class SteckCondition:
    """The condition numbers of Steck's matrix M and of its determinant, at one quantile.

    `conditioning` lists these in its result's ``steck``. The digits that Steck's method loses
    follow ``determinant``; ``matrix`` overstates the loss.

    Attributes
    ----------
    n : int
        The sample size.
    p : float
        The probability of the quantile.
    matrix : float
        The condition number of M in the 1-norm. Past the range of floats it is ``inf``.
    determinant : float
        The condition number of det M under relative changes of the entries: the sum of all
        ``abs(M[i, j] * W[j, i])``, where W is the inverse of M. It too may be ``inf``.

    Examples
    --------
    >>> from exactks import conditioning
    >>> sweep = conditioning("uniform", 20, methods="steck", arithmetics="mpmath:24")
    >>> condition = sweep.steck[0]
    >>> print(f"{condition.matrix:.1e} {condition.determinant:.1e}")
    1.9e+16 3.0e+05
    """

    n: int
    p: float
    matrix: float
    determinant: float


@dataclass(frozen=True)
class Conditioning:
    """What the methods of a law lose in floating point, as `conditioning` returns it.

    ``str(sweep)`` is the report: a table for each method, and then a summary.

    Attributes
    ----------
    law : str
        The name of the law.
    options : dict
        The law's options, such as ``alternative``.
    decimals : int
        The decimal places of the table of quantiles.
    rows : tuple of ConditioningRow
        One for each method, arithmetic, size and probability, sorted in that order.
    steck : tuple of SteckCondition
        The condition numbers at the cells swept by Steck's determinant; empty if there are none.
    least_bits : dict
        By method, the least precision in bits that keeps every cell right, or None if none was
        found. It is empty after ``least_bits=False``.

    Examples
    --------
    >>> from exactks import conditioning
    >>> sweep = conditioning("uniform", 20, methods="steck", arithmetics="mpmath:24")
    >>> sweep.first_wrong
    {('steck', 'mpmath:24'): 20}
    >>> sweep.least_bits["steck"] > 24
    True
    """

    law: str
    options: dict[str, Any]
    decimals: int
    rows: tuple[ConditioningRow, ...]
    steck: tuple[SteckCondition, ...]
    least_bits: dict[str, int | None]

    @property
    def first_wrong(self) -> dict[tuple[str, str], Any]:
        """A dict from (method, arithmetic) to the least n swept that has a wrong cell.

        The value is None if every cell is right.
        """
        first: dict[tuple[str, str], Any] = {}
        for row in self.rows:
            if first.get((row.method, row.arithmetic)) is None:
                first[row.method, row.arithmetic] = row.n if row.found != row.right else None
        return first

    def to_dict(self) -> dict[str, Any]:
        """Give the sweep as ``exactks conditioning --json`` prints it.

        Returns
        -------
        dict
            The fields in types that JSON takes, with ``"first_wrong"`` and ``"guarantee"``.

        Examples
        --------
        >>> from exactks import conditioning
        >>> sweep = conditioning("uniform", 20, methods="steck", arithmetics="mpmath:24")
        >>> sweep.to_dict()["first_wrong"]
        [{'method': 'steck', 'arithmetic': 'mpmath:24', 'n': 20}]
        """

        def plain(item: Any) -> dict[str, Any]:
            return {key: for_json(value) for key, value in asdict(item).items()}

        return {
            "law": self.law,
            "options": self.options,
            "decimals": self.decimals,
            "guarantee": "none",
            "rows": [plain(row) for row in self.rows],
            "steck": [plain(item) for item in self.steck],
            "first_wrong": [
                {"method": method, "arithmetic": arithmetic, "n": for_json(n)}
                for (method, arithmetic), n in self.first_wrong.items()
            ],
            "least_bits": self.least_bits,
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw the digits lost against n, with a panel for each arithmetic and wrong cells marked.

        Parameters
        ----------
        path : str or path-like, optional
            A file to save the figure to, such as a .png, .svg or .pdf.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. It is made without pyplot, so no window opens; a notebook shows it.

        Raises
        ------
        InputError
            If matplotlib (``exactks[plot]``) is missing, or `path` cannot be written.

        Examples
        --------
        >>> from exactks import conditioning
        >>> sweep = conditioning("uniform", 20, methods="steck", arithmetics="mpmath:24")
        >>> [axes.get_title() for axes in sweep.plot().axes]
        ['mpmath:24']
        """
        figure = _picture(self)
        if path is not None:
            save_figure(figure, path)
        return figure

    def __str__(self) -> str:
        return _text(self)


def _picture(sweep: Conditioning) -> Any:
    """A panel for each arithmetic. A line follows the worst column of each method."""
    kinds = list(dict.fromkeys(row.arithmetic for row in sweep.rows))
    figure = new_figure(2.5 + 3.5 * len(kinds), 4.2)
    panels = figure.subplots(1, len(kinds), sharey=True, squeeze=False)[0]
    for axes, kind in zip(panels, kinds, strict=True):
        rows = [row for row in sweep.rows if row.arithmetic == kind]
        lost = [min(r.digits_lost, 400) for r in sweep.rows if r.digits_lost is not None]
        top = 1.05 * max(lost, default=0) + 1  # where an overflow is drawn
        marks: dict[bool, list[tuple[Size, float]]] = {True: [], False: []}
        for method in dict.fromkeys(row.method for row in rows):
            worst: dict[Size, float] = {}
            for row in (row for row in rows if row.method == method):
                height = top if row.digits_lost is None else min(row.digits_lost, top)
                worst[row.n] = max(worst.get(row.n, 0), height)
                if row.found != row.right:
                    marks[row.digits_lost is None].append((row.n, height))
            axes.plot(list(worst), list(worst.values()), marker=".", label=method)
        for overflow, label in ((False, "a wrong cell"), (True, "overflow")):
            style = {"marker": "^" if overflow else "x", "color": "black", "ls": ""}
            if places := marks[overflow]:
                axes.plot(*zip(*places, strict=True), label=label, **style)
        axes.set(title=kind, xlabel="n")
    panels[0].set_ylabel("decimal digits lost")
    lines = {line.get_label(): line for axes in panels for line in axes.lines}
    figure.legend(lines.values(), lines, loc="outside right center", frameon=False)
    title = f"{law_text(sweep.law, sweep.options)}: quantiles to {sweep.decimals} decimals"
    figure.suptitle(shorten(title, 90))
    return figure


def _number(value: float | None, spec: str) -> str | None:
    return None if value is None else format(value, spec).replace("inf", ">1e308")


def _text(sweep: Conditioning) -> str:
    """A table for each method, with the arithmetics side by side, and then the conclusions."""
    kinds = list(dict.fromkeys(row.arithmetic for row in sweep.rows))
    parts = [
        f"{law_text(sweep.law, sweep.options)}: quantiles to {sweep.decimals} decimals in floats "
        "(guarantee: none; * marks a wrong cell)"
    ]
    searched = bool(sweep.least_bits)
    summary: list[list[object]] = []
    for method in dict.fromkeys(row.method for row in sweep.rows):
        lines: dict[object, list[object]] = {}
        own = [row for row in sweep.rows if row.method == method]
        for row in own:
            start: list[object] = [row.n, row.p, row.right, f"{row.cancellation:.2g}"]
            cell = f"{'*' if row.found != row.right else ''}{row.found or 'overflow'}"
            measured = [_number(row.digits_lost, ".1f"), _number(row.shift, ".0e"), cell]
            lines.setdefault((row.n, row.p), start).extend(measured)
        headers = [word for kind in kinds for word in (f"{kind}\ndigits lost", "\nshift", "\ncell")]
        table = lay_out(
            ["\nn", "\np", "\nright", "cancel-\nlation", *headers], lines.values(), "text"
        )
        parts.append(f"{method}\n{table}")
        firsts = [sweep.first_wrong[method, kind] or f"none to {own[-1].n}" for kind in kinds]
        summary.append([method, *firsts, *[sweep.least_bits.get(method)] * searched])
    if sweep.steck:
        rows: list[list[object]] = [
            [item.n, item.p, _number(item.matrix, ".1e"), _number(item.determinant, ".1e")]
            for item in sweep.steck
        ]
        table = lay_out(["n", "p", "matrix", "determinant"], rows, "text")
        parts.append(f"Steck's condition numbers\n{table}")
    headers = [f"first wrong n\nin {kind}" for kind in kinds]
    headers += ["least bits\nfor this table"] * searched
    parts.append(lay_out(["\nmethod", *headers], summary, "text"))
    return "\n\n".join(parts)
