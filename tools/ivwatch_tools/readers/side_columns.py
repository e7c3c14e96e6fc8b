"""The columns beside voltage and current: sensors, stated results, and the string's make-up."""

import math
import statistics
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.annotator import Annotator
from ivwatch_tools.readers.conditions import WORD, Reading, given
from ivwatch_tools.readers.facts import COUNTS, fact_of, says_nothing
from ivwatch_tools.readers.layout import Column, Layout
from ivwatch_tools.readers.numbers import NotANumber, is_list, number, number_list
from ivwatch_tools.readers.record import ReadOptions, Record
from ivwatch_tools.readers.results import Result, figure_of, result_of
from ivwatch_tools.readers.sensors import Rank, conversion_for, sensor_of
from ivwatch_tools.readers.spelling import is_called


@dataclass(frozen=True)
class SensorColumn:
    quantity: str
    title: str
    rank: Rank
    column: Column
    strict: bool  # text in it is an error, not just a reading less

    def over_a_sweep(self, beside_points: Sequence[float], elsewhere: Sequence[float]) -> Reading:
        """A column that runs on changing after the curve has ended belongs to another sweep."""
        middle = statistics.median(beside_points or elsewhere)
        values = [*beside_points, *filter(None, elsewhere)] or [middle]
        values.sort()
        spread = values[-1 - len(values) // 10] - values[len(values) // 10]  # less its outliers
        if self.quantity == headings.TEMPERATURE:
            steady = spread < 15
        else:  # a flash's decay is no irradiance of the curve
            steady = self.rank == Rank.KNOWN or spread < max(0.5 * middle, 20)
        return Reading(self.quantity, self.title, self.rank, middle, steady)


def spans_of(layout: Layout, labelled: Container[int] = ()) -> list[range]:
    """The columns that belong to each of the curves that stand side by side."""
    pairs, titles = layout.pairs, layout.titles
    shared = len({pair.voltage.index for pair in pairs}) < len(pairs)
    ends = [
        sorted((pair.current.index if shared else pair.voltage.index, pair.current.index))
        for pair in pairs
    ]
    starts = {}
    previous = -1
    for first, last in sorted(ends):
        gaps = [k for k in range(previous + 1, min(first, len(titles))) if not titles[k]]
        gaps = [k for k in gaps if k not in labelled] or gaps
        starts[first] = 0 if previous < 0 else gaps[-1] + 1 if gaps else first
        previous = last
    bounds = [*sorted(starts.values()), 1 << 30]
    stops = dict(pairwise(bounds))
    return [range(starts[first], stops[starts[first]]) for first, _ in ends]


class SideColumns:
    def __init__(
        self, layout: Layout, decimal: str, options: ReadOptions, annotator: Annotator
    ) -> None:
        self._decimal, self._annotator = decimal, annotator
        self._name, self._time = map(layout.column_of, (headings.NAME, headings.TIME))
        self._time_heading = self._time.cell(layout.titles) if self._time else ""
        taken = {column.index for pair in layout.pairs for column in (pair.voltage, pair.current)}
        titles = {k: title for k, title in enumerate(layout.titles) if title and k not in taken}
        annotator.headings = list(titles.values())
        self._begun: set[int] = set()
        self.spans = spans_of(layout)
        self.sensors: list[list[SensorColumn]] = [[] for _ in layout.pairs]  # of each pair
        for quantity in WORD:
            every = _sensor_columns(quantity, titles, options)
            for place, own in enumerate(self._shared_out(every)):
                self.sensors[place] += _preferred(own)
        self._facts = {
            fact: Column(index)
            for index, title in reversed(titles.items())
            if (fact := fact_of(title)) in ("module", "model", *COUNTS)
        }
        figures = ((Column(k), figure_of(title)) for k, title in titles.items())
        self._figures = [(c, figure) for c, figure in figures if figure and len(self.spans) == 1]

    def name(self, cells: list[str]) -> str:
        return self._name.cell(cells) if self._name else ""

    def stamp(self, record: Record, cells: list[str]) -> None:
        record.time = (self._time and self._time.cell(cells)) or None
        record.time_heading = self._time_heading
        for fact, column in self._facts.items():
            if says_nothing(text := column.cell(cells)):
                continue
            if fact in COUNTS:
                setattr(record, fact, self._annotator.count(fact, text))
            elif fact == "model" or "model" not in self._facts:
                record.module = text

    def results(self, cells: list[str]) -> list[Result]:
        found = []
        for column, figure in self._figures:
            try:
                text = column.cell(cells)
                found += result_of(figure, text, number(text, self._decimal))
            except NotANumber:
                continue
        return found

    def value(self, sensor: SensorColumn, cells: list[str]) -> float:
        """NaN where the cell holds no reading."""
        text = sensor.column.cell(cells)
        first = sensor.column.index not in self._begun  # later, 1.234 W/m2 is just dusk
        self._begun.add(sensor.column.index)
        try:
            try:
                value = number(text, self._decimal)
            except NotANumber:
                if not is_list(text):
                    raise
                value = float(np.median(number_list(text, self._decimal)))  # one for each point
        except NotANumber:
            if sensor.strict:
                raise
            if any(map(str.isdigit, text)) and text[0] in "+-0123456789":
                self._annotator.say_once(
                    f"'{sensor.title}' is not used where it holds more than a number; "
                    f"mend it, or give a value with --{WORD[sensor.quantity]}"
                )
            return math.nan
        if (
            text.startswith("1.")
            and len(text) == 5
            and sensor.title == headings.IRRADIANCE
            and first
        ):
            self._annotator.say_once(
                f"'g' is {text}, which is read as about 1 W/m2; if the point marks thousands, "
                "remove it, or give the value with --irradiance"
            )
        return value * sensor.column.gain + sensor.column.offset

    def _shared_out(self, every: list[SensorColumn]) -> list[list[SensorColumn]]:
        """One sensor serves every curve of the row. Several go to the curves they stand with."""
        if len(self.spans) > 1 and len(every) > 1:
            own = [[each for each in every if each.column.index in span] for span in self.spans]
            if (
                len(every) == len(own)
                and len({each.title.strip("0123456789") for each in every}) == 1
            ):
                return [[each] for each in every]
            if sum(map(bool, own)) > 1:
                return own
        return [every] * len(self.spans)


def _sensor_columns(
    quantity: str, titles: dict[int, str], options: ReadOptions
) -> list[SensorColumn]:
    choice = given(options, quantity)
    if isinstance(choice, str):
        named = [index for index, title in titles.items() if title == choice] or [
            index for index, title in titles.items() if is_called(title, choice)
        ]
        columns = [Column(k, *conversion_for(titles[k], quantity)) for k in named]
        return [SensorColumn(quantity, choice, Rank.KNOWN, column, True) for column in columns]
    return [
        SensorColumn(quantity, title, sensor.rank, Column(index, *sensor.conversion), False)
        for index, title in titles.items()
        if choice is None and (sensor := sensor_of(title)) and sensor.quantity == quantity
    ]


def _preferred(columns: list[SensorColumn]) -> list[SensorColumn]:
    """The contract's own `g` or `t` comes first, and the first usual heading is read strictly."""
    ordered = sorted(columns, key=lambda each: (each.rank, each.title.lower() != each.quantity))
    if ordered and ordered[0].rank == Rank.KNOWN:
        ordered[0] = replace(ordered[0], strict=True)
    return ordered
