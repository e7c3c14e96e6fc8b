"""Curves that run along rows: a labelled row of voltages next to one of currents."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.annotator import Annotator
from ivwatch_tools.readers.layout import HEAD_ROWS, column_for, row_label, too_many_points
from ivwatch_tools.readers.numbers import NotANumber, looks_numeric, number
from ivwatch_tools.readers.preamble import Preamble
from ivwatch_tools.readers.record import MOST_POINTS, ReadOptions, Record, Sheet


@dataclass(frozen=True)
class _LabelledRow:
    line: int
    quantity: str
    name: str
    values: NDArray[np.float64]
    problem: str | None
    per_area: bool = False


def row_records(sheet: Sheet, decimal: str, options: ReadOptions) -> Iterator[Record]:
    waiting: _LabelledRow | None = None
    notes: list[list[str]] = []
    annotator = Annotator(sheet, options)
    stated = Preamble()
    # The last curve is held back, for what is stated under a sheet's only curve belongs to it.
    held: tuple[_LabelledRow, _LabelledRow] | None = None
    curves = 0
    for line, cells in sheet.rows():
        label = row_label(cells)
        if label is None:
            notes = [*notes[-HEAD_ROWS:], cells]
            continue
        if label[1].corrected:
            continue
        row = _labelled_row(sheet, line, cells, *label, decimal, options)
        if waiting is None or waiting.quantity == row.quantity:
            if waiting:
                if held:
                    yield _record(sheet, *held, stated, annotator)
                    held = None
                yield _unpaired(sheet, waiting)
            waiting = row
            continue
        if held:
            yield _record(sheet, *held, stated, annotator)
        stated = stated.followed_by(Preamble.read(notes, sheet, decimal))
        held, waiting, notes, curves = (waiting, row), None, [], curves + 1
    if held:
        stated = annotator.with_footer(stated, Preamble.read(notes, sheet, decimal), curves == 1)
        yield _record(sheet, *held, stated, annotator)
    if waiting:
        yield _unpaired(sheet, waiting)


def _labelled_row(
    sheet: Sheet,
    line: int,
    cells: list[str],
    index: int,
    heading: headings.Heading,
    decimal: str,
    options: ReadOptions,
) -> _LabelledRow:
    rest = cells[index + 1 :]
    if len(rest) > MOST_POINTS:
        raise too_many_points(sheet, line)
    if rest[0] and not looks_numeric(rest[0]):  # the unit, in a cell of its own
        heading = headings.parse(f"{cells[index]} [{rest[0].strip('[]()')}]") or heading
        rest[0] = ""
    column = column_for(index, heading, f"{sheet.place}: {sheet.at(line)}", options)
    name = " ".join(cell for cell in cells[:index] if cell) or heading.tag
    try:
        values = np.array([number(cell, decimal) for cell in rest]) * column.gain
    except NotANumber as error:
        return _LabelledRow(line, heading.quantity, name, np.empty(0), f"{sheet.at(line)}: {error}")
    filled = np.flatnonzero(~np.isnan(values))
    values = values[filled[0] : filled[-1] + 1]
    return _LabelledRow(line, heading.quantity, name, values, None, column.per_area)


def _record(
    sheet: Sheet, first: _LabelledRow, second: _LabelledRow, stated: Preamble, annotator: Annotator
) -> Record:
    v, i = (first, second) if first.quantity == headings.VOLTAGE else (second, first)
    record = Record(first.name or second.name or f"{sheet.name}:{first.line}")
    record.problem = first.problem or second.problem
    if len(v.values) == len(i.values):
        whole = ~(np.isnan(v.values) | np.isnan(i.values))
        record.v, record.i = v.values[whole], i.values[whole]
    elif not record.problem:
        counts = f"{len(v.values)} voltages but {len(i.values)} currents"
        record.problem = f"{sheet.at(first.line)}: {counts}"
    annotator.complete(record, stated, per_area=i.per_area)
    return record


def _unpaired(sheet: Sheet, row: _LabelledRow) -> Record:
    lacking = "currents" if row.quantity == headings.VOLTAGE else "voltages"
    problem = f"{sheet.at(row.line)}: no row of {lacking} goes with this one"
    return Record(row.name or f"{sheet.name}:{row.line}", problem=problem)
