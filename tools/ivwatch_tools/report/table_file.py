"""Writes a table that never replaces another file, and in which text stays text."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError
from ivwatch_tools.terminal import printable

Cell = str | int | float | None

_MOST_SHEET_ROWS = 1_048_576
_WIDEST_COLUMN = 60
_WHOLE_NUMBER = re.compile(r"0|[1-9]\d{0,10}")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NUMBER_OR_DATE = re.compile(
    rf"[\d\s.,:/%()$-]*\d[\d\s.,:/%()$-]*|[\d.,]+e[+-]?\d+|true|false"
    rf"|{_MONTH}[ ./-]?\d+|\d+[ ./-]?{_MONTH}",
    re.IGNORECASE,
)
_LONGEST_NUMBER = 40
_FULL_DATE = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d)?)?")


def check_new(path: Path | None, option: str = "--out") -> None:
    """Refuses before the work what `write_table` would refuse after it."""
    if path and path.exists():
        raise InputError(f"{path}: exists already; give {option} another name")


def write_table(path: Path, rows: Iterable[Sequence[object]], encoding: str = "utf-8") -> None:
    try:
        with path.open("x", newline="", encoding=encoding) as file:
            csv.writer(file).writerows(rows)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return "'" * name.lstrip().startswith(tuple("=+-@")) + name


def write_for_spreadsheet(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """A CSV file whose texts a spreadsheet neither runs nor rewrites."""
    table = [[_guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    plain = all(cell.isascii() for row in table for cell in row if isinstance(cell, str))
    write_table(path, table, "utf-8" if plain else "utf-8-sig")  # Excel needs the mark


def _guarded(text: str) -> str:
    """A spreadsheet would make 7 of 007, 1.1 of 1.10, and a date of 1-2."""
    text = printable(text)
    unharmed = _WHOLE_NUMBER.fullmatch(text) or _FULL_DATE.fullmatch(text)
    if not unharmed and _NUMBER_OR_DATE.fullmatch(text[:_LONGEST_NUMBER]):
        return f"'{text}"
    return as_text(text)


def write_workbook(path: Path, sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> None:
    """The first row of each sheet holds its headings."""
    from openpyxl import Workbook

    if any(len(rows) > _MOST_SHEET_ROWS for rows in sheets.values()):
        raise InputError(f"{path}: a workbook cannot hold so many rows; write a .csv file")
    try:
        with path.open("xb") as file:
            workbook = Workbook(write_only=True)
            for title, rows in sheets.items():
                _fill(workbook.create_sheet(title), rows)
            workbook.save(file)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _fill(sheet: Any, rows: Sequence[Sequence[Cell]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, printable(text))
        cell.data_type = "s"  # or a leading = would make it a formula
        if _guarded(text) != text:
            cell.number_format = "@"  # so that it stays text when someone edits it
        return cell

    for place, column in enumerate(zip(*rows[:200], strict=True), 1):
        width = max(len(str(cell or "")) for cell in column) + 2
        sheet.column_dimensions[get_column_letter(place)].width = min(width, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    headings = [text_cell(str(heading)) for heading in rows[0]]
    for heading in headings:
        heading.font = Font(bold=True)
    sheet.append(headings)
    for row in rows[1:]:
        sheet.append([(text_cell(x) if x else None) if isinstance(x, str) else x for x in row])
