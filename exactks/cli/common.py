"""Options and output that the commands share."""

import json
import sys
from typing import Annotated, Any

import typer

from exactks.laws import NAMES

LawName = Annotated[str, typer.Argument(metavar="LAW", help=f"One of {', '.join(NAMES)}.")]
Alternative = Annotated[
    str | None,
    typer.Option("--alternative", metavar="A", help="two-sided (default), greater or less."),
]
Unknown = Annotated[
    str | None,
    typer.Option("--unknown", metavar="U", help="For uniform: both (default), lower or upper."),
]
SecondSize = Annotated[
    str | None, typer.Option("--m", metavar="M", help="For two-sample: the second sample's size.")
]
Ties = Annotated[
    str | None,
    typer.Option(
        "--ties",
        metavar="SIZES",
        help="For two-sample: how often each value of the pooled sample occurs, in order: 1,3,2.",
    ),
]
MethodName = Annotated[
    str | None, typer.Option("--method", metavar="NAME", help="Default: the quickest.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="K", help="Processes. Default: one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]


def print_json(document: Any) -> None:
    """Write ``document`` to standard output as strict JSON."""
    print(json.dumps(document, indent=2, allow_nan=False))


def warn(message: str) -> None:
    """Write a warning to standard error."""
    print(f"warning: {message}", file=sys.stderr)
