"""What a tracer prints above, beside or under its curve."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile

from ivwatch_tools.readers import headings
from ivwatch_tools.readers.conditions import Reading
from ivwatch_tools.readers.facts import Facts, fact_of
from ivwatch_tools.readers.numbers import looks_numeric
from ivwatch_tools.readers.record import Sheet
from ivwatch_tools.readers.results import Result, figure_of, result_of
from ivwatch_tools.readers.sensors import Rank, sensor_of, split_unit
from ivwatch_tools.readers.spelling import squeezed
from ivwatch_tools.readers.statements import Statement, statements
from ivwatch_tools.readers.units import SQUARE_CM

_AREA = re.compile(r"(?:active|cell|device|sample|aperture|mask|pixel|zell)?(?:area|flache)")


def is_known_label(text: str) -> bool:
    return headings.is_label(text) and bool(sensor_of(text) or figure_of(text) or fact_of(text))


@dataclass(frozen=True)
class Preamble:
    statements: list[Statement] = field(default_factory=list)
    decimal: str = "."
    readings: list[Reading] = field(default_factory=list)  # the most trusted first
    results: list[Result] = field(default_factory=list)
    area_cm2: float | None = None
    facts: Facts = field(default_factory=Facts)
    predicted: dict[str, float] = field(default_factory=dict)  # for this sweep's conditions

    @classmethod
    def read(cls, rows: list[list[str]], sheet: Sheet, decimal: str) -> "Preamble":
        return cls.of(list(statements(rows, is_known_label, sheet.spaced)), decimal)

    @classmethod
    def of(cls, found: list[Statement], decimal: str) -> "Preamble":
        readings: list[Reading] = []
        results: list[Result] = []
        rated: dict[str, float] = {}
        predicted: dict[str, float] = {}
        area = None
        for statement in found:
            label, value = statement.label_and_unit, statement.value(decimal)
            if value is None:
                continue
            if sensor := sensor_of(label):
                gain, offset = sensor.conversion
                reading = Reading(
                    sensor.quantity, statement.label, sensor.rank, value * gain + offset
                )
                if _is_rating(statement):
                    continue
                # Of the usual labels, the last wins; of numbered probes, the first.
                readings.insert(0 if sensor.rank == Rank.KNOWN else len(readings), reading)
            elif figure := figure_of(label, statement.context):
                results += result_of(figure, statement.text, value)
                if figure.rated:
                    rated.setdefault(figure.name, value * figure.gain)
                elif "predict" in (about := statement.context.lower()) and "stc" not in about:
                    predicted.setdefault(figure.name, value * figure.gain)
            else:
                name, unit = split_unit(headings.plain(label), SQUARE_CM)
                if value > 0 and _AREA.fullmatch(re.sub(r"[\W_]", "", name)):
                    area = value * (unit[0] if unit else 1.0)
        return cls(found, decimal, readings, results, area, Facts.stated(found, rated), predicted)

    @cached_property
    def unreadable(self) -> list[Statement]:
        """Those with a figure among other text, such as "about 850"."""
        return [
            each
            for each in self.statements
            if re.search(r"(?<![^\W\d])\d\d", each.text) and each.value(self.decimal) is None
        ]

    def followed_by(self, later: "Preamble") -> "Preamble":
        """Conditions and results belong to one curve. The rest holds until it is stated anew."""
        facts = self.facts.followed_by(later.facts)
        return replace(later, area_cm2=later.area_cm2 or self.area_cm2, facts=facts)

    def shared_out(self, spans: list[range]) -> list["Preamble"]:
        """For curves side by side, each with the columns in its span."""
        if len(spans) == 1:
            return [self]
        own = [[each for each in self.statements if each.column in span] for span in spans]
        kinds = Counter(kind for found in own for kind in set(map(_kind, found)) if kind)
        if max(kinds.values(), default=0) > 1:  # each curve has a preamble of its own
            return [self.followed_by(Preamble.of(found, self.decimal)) for found in own]
        return [Preamble.of(list(self._common(k, spans)), self.decimal) for k in range(len(spans))]

    def _common(self, place: int, spans: list[range]) -> Iterator[Statement]:
        """A row such as "Irradiance, 700, 800" gives each curve the value that stands over it."""
        for statement in self.statements:
            cells = (statement.row[span.start : span.stop] for span in spans)
            values = list(takewhile(bool, (next(filter(looks_numeric, c), "") for c in cells)))
            if len(values) == len(spans):
                yield replace(statement, text=values[place])
            elif not _is_result(statement):  # which cannot be every curve's
                yield statement


def _kind(statement: Statement) -> str | None:
    known = sensor_of(statement.label) or figure_of(statement.label)
    return squeezed(statement.label) if known else None


def _is_result(statement: Statement) -> bool:
    figure = figure_of(statement.label, statement.context)
    return figure is not None and not figure.rated


def _is_rating(statement: Statement) -> bool:
    """The 1000 W/m2 and 25 deg C in a row of rated or translated figures were not measured."""
    about = statement.context.lower()
    standard = re.match(r"(1000|25)\b", statement.text)
    return bool(standard and re.search(r"stc|rated|nominal|data ?sheet|name ?plate", about))
