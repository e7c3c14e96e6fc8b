"""The numbers under a row of headings, read ahead to see which columns hold a curve."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ivwatch_tools.readers.layout import Column
from ivwatch_tools.readers.numbers import NotANumber, decimal_mark, is_list, number, number_list
from ivwatch_tools.readers.record import MOST_POINTS
from ivwatch_tools.readers.shape import Shape, Values, shape_of, tidied

_MOST_CELLS = 1_000_000


class Sample:
    """Nothing is read until there is a choice to make."""

    def __init__(self, rows: Callable[[], Iterator[list[str]]], decimal: str | None) -> None:
        self._source, self._given_decimal = rows, decimal
        self._values: dict[int, Values] = {}

    @cached_property
    def _rows(self) -> list[list[str]]:
        rows, cells_read = [], 0
        for cells in self._source():
            rows.append(cells)
            cells_read += len(cells)
            is_curve = any(len(cell) > 80 and is_list(cell) for cell in cells)
            if is_curve or cells_read > _MOST_CELLS or len(rows) == MOST_POINTS:
                break
        return rows

    @cached_property
    def decimal(self) -> str:
        cells = (cell for row in self._rows[:50] for cell in row[:50])
        return self._given_decimal or decimal_mark(cells)[0] or ","

    def points(self, voltage: Column, current: Column) -> tuple[Values, Values]:
        v, i = self._column(voltage.index), self._column(current.index)
        if len(v) != len(i):
            return np.empty(0), np.empty(0)
        whole = np.isfinite(v) & np.isfinite(i)
        return tidied(v[whole] * voltage.gain, i[whole] * current.gain)

    def shape(self, voltage: int, current: int) -> Shape:
        return shape_of(*self.points(Column(voltage), Column(current)))

    def _column(self, index: int) -> Values:
        if index not in self._values:
            values: list[float] = []
            for text in map(Column(index).cell, self._rows):
                try:
                    values.append(number(text, self.decimal))
                except NotANumber:
                    try:
                        values.extend(
                            number_list(text, self.decimal) if is_list(text) else [math.nan]
                        )
                    except NotANumber:
                        values.append(math.nan)
            self._values[index] = np.array(values)
        return self._values[index]
