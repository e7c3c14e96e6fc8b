"""Curves with a point in each row: alone, side by side, in a long table, or export after export."""

from collections.abc import Iterator
from itertools import islice

from ivwatch_tools.readers import curve_keys
from ivwatch_tools.readers.annotator import Annotator
from ivwatch_tools.readers.layout import HEAD_ROWS, Layout, too_many_points
from ivwatch_tools.readers.open_curve import OpenCurve
from ivwatch_tools.readers.preamble import Preamble
from ivwatch_tools.readers.record import MOST_POINTS, ReadOptions, Record, Sheet
from ivwatch_tools.readers.sections import MARGIN_ROWS, Sections, has_point
from ivwatch_tools.readers.side_columns import SideColumns, spans_of


class PointReader:
    def __init__(self, sheet: Sheet, layout: Layout, decimal: str, options: ReadOptions) -> None:
        self._sheet, self._decimal, self._options = sheet, decimal, options
        self._annotator = Annotator(sheet, options)
        self._open: dict[tuple[str, int], OpenCurve] = {}
        self._stated = Preamble()
        self._block = 1
        self._use(layout)

    def records(self) -> Iterator[Record]:
        key_column = curve_keys.key_column(self._layout, self._data, self._decimal)
        points = (cells for cells in self._data() if has_point(self._layout.pairs[0], cells))
        in_runs = key_column is None or curve_keys.keys_are_in_runs(key_column, points)
        head = list(islice(self._sheet.rows(), HEAD_ROWS + MARGIN_ROWS))
        above = [cells for line, cells in head if line < self._layout.first_row]
        self._state(above, [cells for _, cells in head[len(above) :]])
        key = ""
        sections = Sections(self._sheet, self._layout, self._options, key_column is not None)
        for line, cells, export in sections.points():
            if export:
                yield from self._close()
                self._block += 1
                self._use(export.layout)
                self._state(export.above, export.rows)
            new_key = (key_column.cell(cells) or key) if key_column else ""
            if new_key != key and in_runs:
                yield from self._close()
            key = new_key
            self._add_points(key, line, cells)
        footer = Preamble.read([cells for _, cells in sections.notes], self._sheet, self._decimal)
        alone = self._block == 1 and key_column is None
        self._restate(self._annotator.with_footer(self._stated, footer, alone))
        yield from self._close()

    def _use(self, layout: Layout) -> None:
        self._layout = layout
        self._side = SideColumns(layout, self._decimal, self._options, self._annotator)

    def _data(self) -> Iterator[list[str]]:
        return (cells for line, cells in self._sheet.rows() if line >= self._layout.first_row)

    def _state(self, above: list[list[str]], data: list[list[str]]) -> None:
        layout = self._layout
        notes = layout.without_headings(above)
        margin = [_margin(layout, cells) for cells in (layout.heading_row, *data[:MARGIN_ROWS])]
        stated = Preamble.read([*notes, *filter(any, margin)], self._sheet, self._decimal)
        self._restate(self._stated.followed_by(stated))

    def _restate(self, stated: Preamble) -> None:
        spans = spans_of(self._layout, {statement.column for statement in stated.statements})
        self._stated, self._stated_of_pair = stated, stated.shared_out(spans)

    def _add_points(self, key: str, line: int, cells: list[str]) -> None:
        pairs, width = self._layout.pairs, len(self._layout.heading_row)
        for place, pair in enumerate(pairs):
            if (key, place) not in self._open:
                parts = (key or self._sheet.name, pair.tag, str(self._block) * (self._block > 1))
                name = "/".join(filter(None, parts))
                self._open[key, place] = OpenCurve(name, pair, place, self._side, cells)
            curve = self._open[key, place]
            try:
                if width and any(cells[width:]) and not _is_margin(cells[width:]):
                    raise ValueError(
                        f"{len(cells)} cells under {width} headings; is a comma unquoted?"
                    )
                whole = curve.add(cells, self._decimal)
            except ValueError as error:
                curve.record.problem = curve.record.problem or f"{self._sheet.at(line)}: {error}"
                continue
            if not whole and len(pairs) == 1:  # side by side, curves simply differ in length
                where = f"{self._sheet.place}: {self._sheet.at(line)}"
                self._options.warn(f"{where}: left out, for it holds half a point")
            if len(curve) > MOST_POINTS:
                raise too_many_points(self._sheet, line)

    def _close(self) -> Iterator[Record]:
        for curve in self._open.values():
            record, pair, readings = curve.record, curve.pair, curve.close()
            if not (len(curve) or record.problem):
                record.problem = f"{self._sheet.at(self._layout.first_row)}: no whole point follows"
            stated = self._stated_of_pair[curve.place]
            self._annotator.complete(
                record, stated, readings, curve.results, pair.current.per_area, pair.unit_stated
            )
            yield record
        self._open.clear()


def _margin(layout: Layout, cells: list[str]) -> list[str]:
    """The cells past the headings, or past an empty column to the right of the curves."""
    titles = layout.heading_row
    last = max(column.index for pair in layout.pairs for column in (pair.voltage, pair.current))
    start = next((k for k in range(last + 1, len(titles)) if not titles[k]), len(titles))
    return [""] * start + cells[start:] if titles else []


def _is_margin(surplus: list[str]) -> bool:
    """Notes beside the points start with a word or a gap. An unquoted comma leaves a number."""
    return not surplus[0] or surplus[0][0].isalpha()
