"""Sorts the rows under a sheet's first headings into points, notes, and further exports."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, takewhile, tee

from ivwatch_tools.readers.blocks import further_layout
from ivwatch_tools.readers.layout import FEWEST_POINTS, HEAD_ROWS, Layout, Pair
from ivwatch_tools.readers.numbers import looks_numeric
from ivwatch_tools.readers.pairs import electrical
from ivwatch_tools.readers.preamble import is_known_label
from ivwatch_tools.readers.record import ReadOptions, Row, Sheet
from ivwatch_tools.readers.spelling import is_totals_row, squeezed

MARGIN_ROWS = 60  # that are searched for labels beside the points


@dataclass(frozen=True)
class Export:
    """A further curve under headings of its own."""

    layout: Layout
    above: list[list[str]]
    rows: list[list[str]]  # its first few


class Sections:
    def __init__(self, sheet: Sheet, layout: Layout, options: ReadOptions, keyed: bool) -> None:
        self._sheet, self._layout, self._options = sheet, layout, options
        self._keyed = keyed  # a long table, whose headings may be repeated on every page
        self.notes: deque[Row] = deque(maxlen=HEAD_ROWS)  # the rows since the last point
        self._headed = False  # whether the notes hold headings of a curve
        self._aside: list[int] = []  # in some other table: its first line, and those with numbers

    def points(self) -> Iterator[tuple[int, list[str], Export | None]]:
        first = self._layout.first_row
        rows = tee(row for row in self._sheet.rows() if row[0] >= first)[0]
        for line, cells in rows:
            if not any(has_point(pair, cells) for pair in self._layout.pairs):
                self._note((line, cells), tee(rows)[1])
            elif self._aside:
                self._set_aside((line, cells))
            else:
                yield line, cells, self._end_notes(cells, rows) if self.notes else None
        if not self._aside:  # closing words, and a footer that is read, lose nothing
            self._skipped(
                (line, cells)
                for line, cells in self.notes
                if any(map(looks_numeric, cells)) and not is_known_label(cells[0])
            )

    def _note(self, row: Row, ahead: Iterator[Row]) -> None:
        line, cells = row
        self.notes.append(row)
        headed = electrical(cells, self._options)
        if _same(cells, self._layout.heading_row) or (headed and self._keyed):
            self._aside, self._headed = [], True
        elif headed:
            other = further_layout(self._sheet, row, ahead, self._options)
            if other and (other.measured or not self._layout.measured):
                self._layout, self._aside, self._headed = other, [], True
            else:
                self._aside = [line]
        elif not (self._aside or self._headed or self._keyed) and self._heads_results(cells, ahead):
            self._aside = [line]

    def _heads_results(self, cells: list[str], ahead: Iterator[Row]) -> bool:
        """As "Isc, Voc, Pmax" does, or any words over a single row. Those numbers are no point."""
        if len({cell for cell in cells if cell[:1].isalpha()}) < 2 or any(
            map(looks_numeric, cells)
        ):
            return False
        below = [has_point(self._layout.pairs[0], row) for _, row in islice(ahead, 2)]
        return below[:1] == [True] and (sum(below) == 1 or sum(map(is_known_label, cells)) > 1)

    def _set_aside(self, row: Row) -> None:
        self.notes.append(row)
        if len(self._aside) <= FEWEST_POINTS:
            self._aside.append(row[0])
            if len(self._aside) > FEWEST_POINTS:
                self._warn(self._aside[0], "left out this table, for it holds no measured curve")

    def _end_notes(self, cells: list[str], rows: Iterator[Row]) -> Export | None:
        export = None
        if not self._headed:
            self._skipped(self.notes)
        elif not self._keyed:
            ahead = [cells, *(row for _, row in islice(tee(rows)[1], MARGIN_ROWS))]
            own = list(takewhile(lambda row: has_point(self._layout.pairs[0], row), ahead))
            export = Export(self._layout, [note for _, note in self.notes], own)
        self.notes.clear()
        self._headed = False
        return export

    def _skipped(self, notes: Iterable[Row]) -> None:
        pair = self._layout.pairs[0]
        for line, cells in notes:
            if pair.voltage.cell(cells) or pair.current.cell(cells):
                self._warn(line, "left out, for it holds no point")
                return

    def _warn(self, line: int, message: str) -> None:
        self._options.warn(f"{self._sheet.place}: {self._sheet.at(line)}: {message}")


def has_point(pair: Pair, cells: list[str]) -> bool:
    if is_totals_row(cells):
        return False
    texts = pair.voltage.cell(cells), pair.current.cell(cells)
    # A name and its value, as in a preamble or a footer, is no point.
    return looks_numeric(texts[0]) or (
        looks_numeric(texts[1]) and not texts[0].lstrip("#%*([ ")[:1].isalpha()
    )


def _same(cells: list[str], headings: list[str]) -> bool:
    texts = ["|".join(map(squeezed, row)).rstrip("|") for row in (cells, headings)]
    return bool(headings) and texts[0] == texts[1]
