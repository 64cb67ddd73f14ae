"""The cells of a file to be checked, and the layout that has one cell a row."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from exactks.arithmetic.inputs import brief
from exactks.files.reading.numbers import Number, is_number
from exactks.files.reading.sheet import Row, Sheet
from exactks.laws.core.interface import Size, sample_size
from exactks.runtime.errors import InputError, naming
from exactks.tables.model.grid import spell
from exactks.tables.reading.labels import SIZE_NAMES, coefficient, is_empty, is_limit, is_numeric

ARGUMENT_NAMES = {
    "alpha": ("alpha", "\N{GREEK SMALL LETTER ALPHA}", "level"),
    "p": ("p", "1-alpha", "1 - alpha"),
    "x": ("x",),
}
VALUE_NAMES = ("value", "printed", "quantile", "critical value", "critical_value", "critical")


@dataclass(frozen=True, slots=True)
class Entry:
    """A cell as the file has it. ``number`` is None for an infinity and for what is no number.

    ``m`` is the second sample size, if the file gives one.
    """

    line: int | None
    n: Size
    argument: str
    printed: str
    number: Number | None
    made_by: str | None = None
    m: int | None = None


@dataclass
class Listing:
    """What a file holds. ``label`` is p, alpha or x, if a heading says what the arguments are."""

    name: str
    entries: list[Entry] = field(default_factory=list)
    label: str | None = None
    warnings: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    """Each row, column or table that was left out and may hold values."""
    empty: list[int] = field(default_factory=list)
    """The line of each empty cell."""
    title: str = ""
    """The words of the heading. Tables with the same words are blocks of one table."""

    def leave_out(self, note: str) -> None:
        """Record a part of the file that is not checked."""
        if note not in self.unchecked[-50:]:
            self.unchecked.append(note)
            self.warnings.append(note)

    def add(
        self,
        sheet: Sheet,
        row: Row,
        printed: str,
        n: Size,
        argument: str,
        m: int | None = None,
        made_by: str | None = None,
    ) -> None:
        """Record the cell ``printed`` of ``row``. In a limit row, 1.36/sqrt(n) stands for 1.36."""
        if is_empty(printed):
            self.empty.append(row.line)
            return
        text = coefficient(printed) or printed if n == math.inf else printed
        number = sheet.number(Row(row.line, (text,)), 0) if is_number(text) else None
        self.entries.append(Entry(row.line, n, argument, printed, number, made_by, m))


def read_size(sheet: Sheet, row: Row, text: str) -> Size:
    """``text``, from ``row``, as a sample size."""
    if is_limit(text):
        return math.inf
    value = sheet.number(Row(row.line, (text,)), 0, "sample size").value
    with naming(sheet.where(row)):
        return sample_size(spell(value))


def read_argument(sheet: Sheet, row: Row, text: str, what: str = "label") -> str:
    """``text``, from ``row``, as the plain label of a column."""
    number = sheet.number(Row(row.line, (text,)), 0, what)
    plain = "e" in number.text.lower() and "%" not in text and number.decimals is not None
    return number.text.lower() if plain else spell(number.value, number.decimals or 0)


def holds_values(cells: Sequence[str]) -> bool:
    """Whether ``cells`` are mostly numbers, with several decimals or fractions among them."""
    filled = [coefficient(cell) or cell for cell in cells if not is_empty(cell)]
    decimals = sum(is_number(cell) and bool(re.search(r"[.,/]\d", cell)) for cell in filled)
    return decimals > 1 and 2 * sum(map(is_numeric, filled)) >= len(filled)


def refuse_values(sheet: Sheet, row: Row) -> None:
    """Raise if a row that is about to be left out is mostly decimal numbers."""
    if holds_values(row.cells):
        filled = filter(None, row.cells)
        raise InputError(
            f"{sheet.where(row)}: cannot tell which cells {brief(' '.join(filled))} are; "
            "a row of values needs a label of its own and a heading above it. Or give the "
            "labels with --levels and --sizes"
        )


def pass_over(sheet: Sheet, row: Row, listing: Listing) -> None:
    """Leave out a row below the heading that is not data, but never silently if it may be."""
    refuse_values(sheet, row)
    text = " ".join(filter(None, row.cells))
    numbers = sum(is_numeric(cell) or cell.lower() == "nan" for cell in row.cells[1:])
    if re.search(r"\d[.,/]\d|[.,]\d\d", text) or 2 * numbers >= len(row.cells):
        listing.leave_out(f"{sheet.where(row)} is not a row of the table: {brief(text)}")


def mind_other_columns(
    sheet: Sheet, heading: Row, rows: Sequence[Row], used: Collection[int | None], listing: Listing
) -> None:
    """State each column that holds decimals or fractions and is not among those ``used``."""
    for index in range(max((len(row.cells) for row in rows), default=0)):
        cells = () if index in used else (row.cell(index) for row in rows)
        if any(is_number(cell) and not cell.isdigit() for cell in cells):
            name = brief(heading.cell(index))
            listing.leave_out(f"{sheet.where(heading)}: column {index + 1}, {name}, is not checked")


def long_listing(sheet: Sheet) -> Listing | None:
    """The cells of a file with the columns n, value and p, alpha or x; None for another layout."""
    every = [name for names in ARGUMENT_NAMES.values() for name in names]
    found = sheet.header(SIZE_NAMES, every, VALUE_NAMES)
    if found is None:
        return None
    position, columns = found

    def column(names: tuple[str, ...]) -> int:
        return next(columns[name] for name in names if name in columns)

    label = next(key for key, names in ARGUMENT_NAMES.items() if columns.keys() & set(names))
    size, argument, value = map(column, (SIZE_NAMES, ARGUMENT_NAMES[label], VALUE_NAMES))
    heading, listing = sheet.rows[position], Listing(sheet.name, label=label)
    for row in sheet.rows[position + 1 :]:
        if not (is_numeric(row.cell(size)) or is_limit(row.cell(size))):
            pass_over(sheet, row, listing)
            continue
        check_length(sheet, row, len(heading.cells))
        n, point = read_size(sheet, row, row.cell(size)), row.cell(argument)
        level = read_argument(sheet, row, point, label)
        if label == "alpha" and "p" in columns:
            total = sheet.number(row, argument).value + sheet.number(row, columns["p"], "p").value
            if total != 1:
                raise InputError(f"{sheet.where(row)}: alpha and p do not add up to 1")
        made_by = row.cell(columns["method"]) if "method" in columns else ""
        listing.add(sheet, row, row.cell(value), n, level, made_by=made_by or None)
    used = {size, argument, value, columns.get("p") if label == "alpha" else None}
    mind_other_columns(sheet, heading, sheet.rows[position + 1 :], used, listing)
    return listing


def check_length(sheet: Sheet, row: Row, expected: int) -> None:
    """Refuse a row whose cells cannot be matched with their headings."""
    if sheet.delimiter == " " and len(row.cells) != expected:
        advice = "Spaces do not show which cell is empty, so write - for it"
    elif any(map(is_numeric, row.cells[expected:])):
        advice = "Give each column a heading, and quote a number that has a decimal comma"
    else:
        return
    advice = advice if sheet.delimiter != " " or len(row.cells) < expected else "Mend the row"
    raise InputError(
        f"{sheet.where(row)} has {len(row.cells)} cells where the heading has {expected}. {advice}"
    )
