"""Curves that stand in columns: a whole curve in each row's cells, or a point in each row."""

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import headings, preamble
from ivwatch_tools.readers.layout import HEAD_ROWS, Column, Layout, Pair
from ivwatch_tools.readers.numbers import NotANumber, looks_numeric, number, number_list
from ivwatch_tools.readers.record import MOST_POINTS, ReadOptions, Record, Row, Sheet
from ivwatch_tools.readers.spelling import is_totals_row

_SENSORS = (headings.IRRADIANCE, headings.TEMPERATURE)
_FEWEST_POINTS = 5


def too_many_points(sheet: Sheet, line: int) -> InputError:
    return InputError(
        f"{sheet.place}: {sheet.at(line)}: a curve has more than the limit of "
        f"{MOST_POINTS:,} points"
    )


@dataclass
class _OpenCurve:
    """The points of one curve of a long table, as they arrive."""

    record: Record
    v: "array[float]" = field(default_factory=lambda: array("d"))
    i: "array[float]" = field(default_factory=lambda: array("d"))
    sensors: dict[str, list[float]] = field(default_factory=dict)


class ColumnReader:
    def __init__(self, sheet: Sheet, layout: Layout, decimal: str, options: ReadOptions) -> None:
        self._sheet = sheet
        self._layout = layout
        self._decimal = decimal
        self._warn = options.warn

    def records(self) -> Iterator[Record]:
        return self._curve_per_row() if self._layout.lists else self._point_per_row()

    def _data(self) -> Iterator[Row]:
        return (row for row in self._sheet.rows() if row[0] >= self._layout.first_row)

    def _text(self, quantity: str, cells: list[str]) -> str:
        column = self._layout.extras.get(quantity)
        return column.cell(cells) if column else ""

    def _stamp(self, record: Record, cells: list[str]) -> None:
        record.time = self._text(headings.TIME, cells) or None
        record.time_heading = self._text(headings.TIME, self._layout.titles)

    def _scalar(self, column: Column, cells: list[str]) -> float:
        return number(column.cell(cells), self._decimal) * column.gain + column.offset

    def _readings(self, cells: list[str]) -> dict[str, float]:
        extras = self._layout.extras
        values = {name: self._scalar(extras[name], cells) for name in _SENSORS if name in extras}
        return {name: value for name, value in values.items() if math.isfinite(value)}

    def _is_heading(self, pair: Pair, cells: list[str]) -> bool:
        found = [headings.parse(column.cell(cells)) for column in (pair.voltage, pair.current)]
        return all(found)

    def _check_width(self, cells: list[str]) -> None:
        width = len(self._layout.titles)
        if width and any(cells[width:]):
            raise ValueError(f"{len(cells)} cells under {width} headings; is a comma unquoted?")

    def _curve_per_row(self) -> Iterator[Record]:
        for line, cells in self._data():
            for pair in self._layout.pairs:
                texts = pair.voltage.cell(cells), pair.current.cell(cells)
                if self._is_heading(pair, cells) or (cells[0].startswith("#") and not any(texts)):
                    continue
                name = self._text(headings.NAME, cells) or f"{self._sheet.name}:{line}"
                record = Record(f"{name}/{pair.tag}" if pair.tag else name)
                self._stamp(record, cells)
                try:
                    self._check_width(cells)
                    record.v = number_list(texts[0], self._decimal) * pair.voltage.gain
                    record.i = number_list(texts[1], self._decimal) * pair.current.gain
                    readings = self._readings(cells)
                    record.irradiance, record.temperature = map(readings.get, _SENSORS)
                    if len(record.v) != len(record.i):
                        raise ValueError(f"{len(record.v)} voltages but {len(record.i)} currents")
                    if not len(record.v):
                        raise ValueError("no points")
                except ValueError as error:
                    record.problem = f"{self._sheet.at(line)}: {error}"
                if len(record.v) > MOST_POINTS:
                    raise too_many_points(self._sheet, line)
                yield record

    def _point_per_row(self) -> Iterator[Record]:
        key_column = self._key_column()
        in_runs = key_column is None or self._keys_are_in_runs(key_column)
        open_curves: dict[tuple[str, int], _OpenCurve] = {}
        key, block, blocks = "", 0, 0
        head = islice(self._sheet.rows(), HEAD_ROWS)
        stated = self._stated([cells for line, cells in head if line < self._layout.first_row])
        notes: list[Row] = []  # rows without numbers since the last point

        for line, cells in self._data():
            pairs = self._layout.pairs
            if not any(_has_point(pair, cells) for pair in pairs):
                notes = [*notes[-HEAD_ROWS:], (line, cells)]
                continue
            if any(self._is_heading(pairs[0], note) for _, note in notes):
                # The headings again: another export follows, with its own preamble.
                notes_above = [note for _, note in notes]
                if key_column is None and open_curves:
                    blocks = block = block + 1
                    yield from self._close(open_curves, stated)
                    stated = self._stated(notes_above)
            else:
                self._skipped(notes)
            notes = []
            new_key = (key_column.cell(cells) or key) if key_column else ""
            if new_key != key and in_runs:
                yield from self._close(open_curves, stated)
            key = new_key
            for index, pair in enumerate(pairs):
                if (key, index) not in open_curves:
                    parts = (key or self._sheet.name, pair.tag, str(block + 1) if blocks else "")
                    record = Record("/".join(part for part in parts if part))
                    self._stamp(record, cells)
                    open_curves[key, index] = _OpenCurve(record)
                self._add_point(open_curves[key, index], pair, line, cells)
        self._skipped(notes)
        yield from self._close(open_curves, stated)

    def _stated(self, rows: list[list[str]]) -> dict[str, float]:
        return preamble.conditions(rows, self._decimal)

    def _skipped(self, notes: list[Row]) -> None:
        pair = self._layout.pairs[0]
        for line, cells in notes:
            if pair.voltage.cell(cells) or pair.current.cell(cells):
                where = f"{self._sheet.place}: {self._sheet.at(line)}"
                self._warn(f"{where}: left out, for it holds no point")
                return

    def _add_point(self, curve: _OpenCurve, pair: Pair, line: int, cells: list[str]) -> None:
        try:
            self._check_width(cells)
            volts, amps = self._scalar(pair.voltage, cells), self._scalar(pair.current, cells)
            for name, value in self._readings(cells).items():
                curve.sensors.setdefault(name, []).append(value)
        except (NotANumber, ValueError) as error:
            curve.record.problem = curve.record.problem or f"{self._sheet.at(line)}: {error}"
            return
        if math.isnan(volts) or math.isnan(amps):
            if len(self._layout.pairs) == 1:  # side by side, curves simply differ in length
                where = f"{self._sheet.place}: {self._sheet.at(line)}"
                self._warn(f"{where}: left out, for it holds half a point")
            return
        if len(curve.v) == MOST_POINTS:
            raise too_many_points(self._sheet, line)
        curve.v.append(volts)
        curve.i.append(amps)

    def _close(
        self, curves: dict[tuple[str, int], _OpenCurve], stated: dict[str, float]
    ) -> Iterator[Record]:
        for curve in curves.values():
            record = curve.record
            record.v, record.i = np.array(curve.v), np.array(curve.i)
            if not (curve.v or record.problem):
                record.problem = f"{self._sheet.at(self._layout.first_row)}: no whole point follows"
            readings = stated | {name: float(np.median(x)) for name, x in curve.sensors.items()}
            record.irradiance, record.temperature = map(readings.get, _SENSORS)
            yield record
        curves.clear()

    def _key_column(self) -> Column | None:
        """The column that tells curves apart. One that changes with every point does not."""
        for quantity in (headings.NAME, headings.TIME):
            column = self._layout.extras.get(quantity)
            if column is None:
                continue
            keys = [column.cell(cells) for _, cells in islice(self._data(), 100 * HEAD_ROWS)]
            if not any(keys):
                continue
            if len(set(keys)) * _FEWEST_POINTS <= len(keys):
                if quantity == headings.NAME or self._each_spans_a_curve(column):
                    return column
            elif quantity == headings.NAME and self._layout.titles[column.index :][:1] == ["curve"]:
                return column
        return None

    def _each_spans_a_curve(self, column: Column) -> bool:
        """A slow sweep stamped to the second has times that repeat too, each over a few volts."""
        voltage = self._layout.pairs[0].voltage
        spans: dict[str, list[float]] = {}
        for _, cells in islice(self._data(), 10 * HEAD_ROWS):
            if looks_numeric(voltage.cell(cells)):
                spans.setdefault(column.cell(cells), []).append(self._scalar(voltage, cells))
        shares = [np.ptp(volts) / (np.max(np.abs(volts)) or 1) for volts in spans.values()]
        return bool(shares) and float(np.quantile(shares, 0.25)) > 0.7

    def _keys_are_in_runs(self, column: Column) -> bool:
        """Whether each curve's points stand together, so that it can be let go when they end."""
        seen = set()
        points = (cells for _, cells in self._data() if _has_point(self._layout.pairs[0], cells))
        for key, _ in groupby(filter(None, map(column.cell, points))):
            if key in seen:
                return False
            seen.add(key)
        return True


def _has_point(pair: Pair, cells: list[str]) -> bool:
    if is_totals_row(cells):
        return False
    texts = pair.voltage.cell(cells), pair.current.cell(cells)
    # A name and its value, as in a preamble or a footer, is no point.
    return looks_numeric(texts[0]) or (looks_numeric(texts[1]) and not texts[0][:1].isalpha())
