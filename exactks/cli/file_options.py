"""The options of every command that reads a user's file; pass them on to ``read_sheet``."""

from typing import Annotated

import typer

_PANEL = "Reading the file (needed only when a message asks)"

Delimiter = Annotated[
    str | None,
    typer.Option(help="comma, semicolon, tab, space, bar or none.", rich_help_panel=_PANEL),
]
DecimalMark = Annotated[
    str | None, typer.Option(help="The decimal mark: point or comma.", rich_help_panel=_PANEL)
]
Encoding = Annotated[
    str | None, typer.Option(help="The text encoding, such as cp1251.", rich_help_panel=_PANEL)
]
SheetName = Annotated[
    str | None, typer.Option(help="The sheet of an .xlsx workbook.", rich_help_panel=_PANEL)
]
