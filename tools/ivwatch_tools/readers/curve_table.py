"""A table with a whole curve in each row's cells."""

import math
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.annotator import Annotator
from ivwatch_tools.readers.conditions import Reading
from ivwatch_tools.readers.layout import Layout, Pair, too_many_points
from ivwatch_tools.readers.numbers import number, number_list
from ivwatch_tools.readers.preamble import Preamble
from ivwatch_tools.readers.record import MOST_POINTS, ReadOptions, Record, Sheet
from ivwatch_tools.readers.shape import Values
from ivwatch_tools.readers.side_columns import SideColumns
from ivwatch_tools.readers.spelling import is_totals_row


def table_records(
    sheet: Sheet, layout: Layout, decimal: str, options: ReadOptions
) -> Iterator[Record]:
    annotator = Annotator(sheet, options)
    side = SideColumns(layout, decimal, options, annotator)
    above = [cells for _, cells in takewhile(lambda row: row[0] < layout.first_row, sheet.rows())]
    stated = Preamble.read(layout.without_headings(above), sheet, decimal)
    width = len(layout.heading_row)
    for line, cells in sheet.rows():
        if line < layout.first_row:
            continue
        for pair, sensors in zip(layout.pairs, side.sensors, strict=True):
            texts = pair.voltage.cell(cells), pair.current.cell(cells)
            is_remark = not any(texts) and (cells[0].startswith("#") or is_totals_row(cells))
            if is_remark or all(map(headings.parse, texts)):
                continue
            name = side.name(cells) or f"{sheet.name}:{line}"
            record = Record(f"{name}/{pair.tag}" if pair.tag else name)
            side.stamp(record, cells)
            readings = []
            try:
                if width and any(cells[width:]):
                    raise ValueError(
                        f"{len(cells)} cells under {width} headings; is a comma unquoted?"
                    )
                if layout.across:
                    record.v, record.i = _points_across(layout.across, cells, decimal)
                else:
                    record.v = number_list(texts[0], decimal) * pair.voltage.gain
                    record.i = number_list(texts[1], decimal) * pair.current.gain
                for sensor in sensors:
                    if math.isfinite(value := side.value(sensor, cells)):
                        readings.append(Reading(sensor.quantity, sensor.title, sensor.rank, value))
                if len(record.v) != len(record.i):
                    raise ValueError(f"{len(record.v)} voltages but {len(record.i)} currents")
                if not len(record.v):
                    raise ValueError("no points")
            except ValueError as error:
                record.problem = f"{sheet.at(line)}: {error}"
            if len(record.v) > MOST_POINTS:
                raise too_many_points(sheet, line)
            annotator.complete(
                record,
                stated,
                readings,
                side.results(cells),
                pair.current.per_area,
                pair.unit_stated,
            )
            yield record


def _points_across(pairs: list[Pair], cells: list[str], decimal: str) -> tuple[Values, Values]:
    v = np.array([number(pair.voltage.cell(cells), decimal) * pair.voltage.gain for pair in pairs])
    i = np.array([number(pair.current.cell(cells), decimal) * pair.current.gain for pair in pairs])
    whole = ~np.isnan(v + i)
    return v[whole], i[whole]
