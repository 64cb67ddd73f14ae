"""Options and output that the commands share.

A command's parameter annotated with a ``Flag`` is an option. ``options: Group`` stands for the
options of all the laws, and ``reading: Group`` for those of the file reader.
"""

import sys
from collections.abc import Iterator
from inspect import Parameter
from json import dumps
from typing import Annotated, Any, NamedTuple

import typer

from exactks.arithmetic.inputs import one_of
from exactks.laws.core.options import declared_options
from exactks.laws.registry import LAWS
from exactks.runtime.errors import InputError


class Flag(NamedTuple):
    """How an option appears in the help. Its name is that of its parameter."""

    metavar: str | None
    help: str


def _law_flags() -> dict[str, Flag]:
    """Each option of any law, with its meaning for each law that takes it."""
    meanings: dict[tuple[str, str], dict[str, list[str]]] = {}
    for law in LAWS.values():
        for name, option in declared_options(law).items():
            meanings.setdefault((name, option.metavar), {}).setdefault(option.help, []).append(
                law.name
            )
    return {
        name: Flag(metavar, " ".join(f"For {', '.join(laws)}: {text}" for text, laws in by.items()))
        for (name, metavar), by in meanings.items()
    }


GROUPS = {
    "options": _law_flags(),
    "reading": {
        "delimiter": Flag("D", "comma, semicolon, tab, space, bar or none. Default: found."),
        "decimal": Flag("MARK", "The decimal mark: point or comma. Default: found."),
        "encoding": Flag("CODEC", "The text encoding, such as cp1251. Default: found."),
        "sheet": Flag("NAME", "The sheet of an .xlsx workbook."),
    },
}
Group = dict[str, Any]
Text = str | None
_LAW_HELP = (
    f"One of {', '.join(LAWS)}. The laws uniform, exponential and normal are for estimated "
    "parameters; a continuous null that is given in full takes ks."
)
LawName = Annotated[str, typer.Argument(metavar="LAW", help=_LAW_HELP)]
MethodName = Annotated[Text, Flag("NAME", "Default: the quickest.")]
Json = Annotated[bool, Flag(None, "Print JSON.")]
Seed = Annotated[int, Flag("S", "The seed of the random choices.")]
Workers = Annotated[int | None, Flag("K", "Processes. Default: one a core.")]
Scheduler = Annotated[Text, Flag("ADDRESS", "Run on this Dask cluster.")]


def for_typer(parameter: Parameter) -> Iterator[Parameter]:
    """The keyword parameters from which typer builds the options behind ``parameter``."""
    parameter = parameter.replace(kind=Parameter.KEYWORD_ONLY)
    if parameter.name in GROUPS:
        for name, flag in GROUPS[parameter.name].items():
            member = parameter.replace(name=name, default=None, annotation=Annotated[Text, flag])
            yield from for_typer(member)
    elif isinstance(flag := parameter.annotation.__metadata__[0], Flag):
        name = f"--{parameter.name.replace('_', '-')}"
        option = typer.Option(name, metavar=flag.metavar, help=flag.help)
        yield parameter.replace(annotation=Annotated[parameter.annotation.__origin__, option])
    else:
        yield parameter


def wanted_format(format: Text, json: bool, *choices: str) -> Text:
    """What ``--format``, one of ``choices``, and ``--json`` ask for together."""
    if format is not None and one_of(format, choices, "--format") != "json" and json:
        raise InputError(f"--json and --format {format} disagree; give one, not both")
    return "json" if json else format


def warn(message: str) -> None:
    """Write a warning to standard error."""
    print(f"warning: {message}", file=sys.stderr)


def print_json(document: Any) -> None:
    """Write ``document`` to standard output as strict JSON."""
    print(dumps(document, indent=2, allow_nan=False))


def show(result: Any, json: bool) -> None:
    """Print a result, as JSON or as its text."""
    print_json(result.to_dict()) if json else print(result)
