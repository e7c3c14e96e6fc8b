"""The column that tells the curves of a long table apart."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby, islice

import numpy as np

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.layout import FEWEST_POINTS, HEAD_ROWS, Column, Layout
from ivwatch_tools.readers.numbers import looks_numeric, number
from ivwatch_tools.readers.spelling import squeezed

Cells = Callable[[], Iterator[list[str]]]

_OTHER_KEYS = re.compile(r"(string|module|serial|sample|channel|mppt|input)(id|name|no|nr|number)?")


def key_column(layout: Layout, data: Cells, decimal: str) -> Column | None:
    """One that changes with every point is no key."""
    name, time = map(layout.column_of, (headings.NAME, headings.TIME))
    others = [
        Column(k) for k, title in enumerate(layout.titles) if _OTHER_KEYS.fullmatch(squeezed(title))
    ]
    for column in filter(None, (name, time, *others)):
        keys = [column.cell(cells) for cells in islice(data(), 100 * HEAD_ROWS)]
        if not any(keys) or (column in others and len(set(keys) - {""}) == 1):
            continue
        if len(set(keys)) * FEWEST_POINTS <= len(keys):
            if column == name or _each_spans_a_curve(column, layout, data, decimal):
                return column
        elif column == name and column.cell(layout.heading_row) == "curve":
            return column
    return None


def keys_are_in_runs(column: Column, points: Iterator[list[str]]) -> bool:
    """Whether each curve's points stand together, so that it can be let go when they end."""
    seen = set()
    for key, _ in groupby(filter(None, map(column.cell, points))):
        if key in seen:
            return False
        seen.add(key)
    return True


def _each_spans_a_curve(column: Column, layout: Layout, data: Cells, decimal: str) -> bool:
    """A slow sweep stamped to the second has times that repeat too, each over a few volts."""
    voltage = layout.pairs[0].voltage
    spans: dict[str, list[float]] = {}
    for cells in islice(data(), 10 * HEAD_ROWS):
        if looks_numeric(text := voltage.cell(cells)):
            spans.setdefault(column.cell(cells), []).append(number(text, decimal))
    shares = [np.ptp(volts) / (np.max(np.abs(volts)) or 1) for volts in spans.values()]
    return bool(shares) and float(np.quantile(shares, 0.25)) > 0.7
