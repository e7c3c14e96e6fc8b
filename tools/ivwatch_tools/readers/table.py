"""A small table of named columns, such as a life test's or a datasheet's."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.layout import Column
from ivwatch_tools.readers.numbers import NotANumber, looks_numeric, number
from ivwatch_tools.readers.record import ReadOptions, Row, Sheet
from ivwatch_tools.readers.sheets import decimal_of, sheets_of
from ivwatch_tools.readers.spelling import conversion_of, is_totals_row, squeezed
from ivwatch_tools.readers.units import Units

MOST_ROWS = 200_000
_HEAD_ROWS = 50


class NoSuchColumns(InputError):
    """The file holds some other table."""


@dataclass(frozen=True)
class Field:
    name: str
    spellings: str  # a pattern, for a heading in lower case with only its letters and digits
    units: Units | None = None
    required: bool = True

    def optional(self) -> "Field":
        return replace(self, required=False)

    def column(self, index: int, title: str) -> Column | None:
        conversion = conversion_of(title, self.spellings, self.units or {})
        return Column(index, *conversion) if conversion else None


class Table:
    def __init__(
        self, sheet: Sheet, columns: dict[str, Column], rows: list[Row], options: ReadOptions
    ) -> None:
        self._sheet, self._columns, self._rows, self._options = sheet, columns, rows, options

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __len__(self) -> int:
        return len(self._rows)

    def texts(self, name: str, default: str = "") -> list[str]:
        column = self._columns.get(name)
        return [(column.cell(cells) if column else "") or default for _, cells in self._rows]

    def numbers(self, name: str, lowest: float, highest: float) -> NDArray[np.float64]:
        every = [
            each.cell(cells) for _, cells in self._rows[:300] for each in self._columns.values()
        ]
        decimal, column = decimal_of(self._sheet, every, self._options), self._columns[name]
        values = np.empty(len(self))
        for row, text in enumerate(self.texts(name)):
            try:
                values[row] = number(text.removesuffix("%"), decimal) * column.gain + column.offset
            except NotANumber as error:
                raise self.refusal(row, f"{name}: {error}") from None
            if not lowest <= values[row] <= highest:
                raise self.refusal(
                    row, f"{name} is {text[:20]!r}; it must be {lowest:g} to {highest:g}"
                )
        return values

    def refusal(self, row: int, why: str) -> InputError:
        return InputError(f"{self._sheet.place}: {self._sheet.at(self._rows[row][0])}: {why}")


def read_table(path: Path, fields: Sequence[Field], options: ReadOptions | None = None) -> Table:
    required = {field.name for field in fields if field.required}
    options = replace(
        options or ReadOptions(),
        is_heading_row=lambda cells: required <= set(_columns(cells, fields)),
    )
    lacking = f"{path}: it is empty"
    for sheet in sheets_of(path, options):
        head = list(islice(sheet.rows(), _HEAD_ROWS))
        if not head:
            continue
        first, titles = max(head, key=lambda row: len(_columns(row[1], fields)))
        below = next((row for row in head if row[0] > first), (first, []))
        if _is_unit_row(below[1], fields):
            units = [unit if squeezed(unit) else "" for unit in below[1]]
            first, titles = (
                below[0],
                [" ".join(pair) for pair in zip_longest(titles, units, fillvalue="")],
            )
        columns = _columns(titles, fields)
        absent = [field.name for field in fields if field.required and field.name not in columns]
        if not absent:
            return Table(sheet, columns, _rows(sheet, first, titles, columns), options)
        among = ", ".join(titles)[:100]
        lacking = f"{sheet.place}: {sheet.at(first)}: no column '{absent[0]}' among {among!r}"
    raise NoSuchColumns(lacking)


def _columns(titles: list[str], fields: Sequence[Field]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for field in fields:
        found = [field.column(index, title) for index, title in enumerate(titles[:200])]
        if column := next(filter(None, found), None):
            columns[field.name] = column
    return columns


def _is_unit_row(cells: list[str], fields: Sequence[Field]) -> bool:
    known = {""} | {unit for field in fields for unit in field.units or ()}
    return bool(cells) and all(squeezed(cell) in known for cell in cells)


def _rows(sheet: Sheet, first: int, titles: list[str], columns: dict[str, Column]) -> list[Row]:
    rows = []
    for line, cells in sheet.rows():
        texts = [column.cell(cells) for column in columns.values()]
        is_note = sum(map(bool, cells)) == 1 and not any(map(looks_numeric, texts))
        is_comment = cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?", cells[0])
        is_heading = (
            cells[0] and titles[0].startswith(cells[0]) and not any(map(looks_numeric, texts))
        )
        if line <= first or is_heading or is_comment or is_note or is_totals_row(cells):
            continue
        if any(cells[len(titles) :]):
            where = f"{sheet.place}: {sheet.at(line)}"
            raise InputError(f"{where}: {len(cells)} cells under {len(titles)} headings")
        rows.append((line, cells))
        if len(rows) > MOST_ROWS:
            raise InputError(f"{sheet.place}: more than the limit of {MOST_ROWS:,} rows")
    if not rows:
        raise InputError(f"{sheet.place}: there are headings but no rows under them")
    return rows
