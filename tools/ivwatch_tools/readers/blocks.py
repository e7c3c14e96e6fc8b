"""Which of a sheet's rows of headings stands over a curve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, dropwhile, islice, product, takewhile, tee

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import headings, pairs
from ivwatch_tools.readers.headings import CURRENT, VOLTAGE
from ivwatch_tools.readers.layout import FEWEST_POINTS, HEAD_ROWS, Column, Layout, Pair, column_for
from ivwatch_tools.readers.numbers import is_list, looks_numeric, tokens
from ivwatch_tools.readers.pairs import Couple, Found, electrical
from ivwatch_tools.readers.preamble import Preamble, is_known_label
from ivwatch_tools.readers.record import ReadOptions, Row, Sheet
from ivwatch_tools.readers.results import Result
from ivwatch_tools.readers.sample import Sample
from ivwatch_tools.readers.shape import Shape
from ivwatch_tools.readers.spelling import squeezed
from ivwatch_tools.readers.statements import is_unit_row, with_unit
from ivwatch_tools.readers.units import AMPS, AMPS_PER_CM2, VOLTS

_FEWEST_OF_A_CURVE = 10  # points; a handful of settings may rise or fall by chance
_MOST_UNKNOWN_HEADINGS = 200


@dataclass(frozen=True)
class _Block:
    heading: Row
    titles: list[str]  # with the units from the row below
    found: Found
    above: list[Row]
    data: list[Row]  # the first rows
    run: int  # how much of those is numbers
    sample: Sample

    @property
    def measured(self) -> bool:
        return all(heading.measured for heading in pairs.preferred(self.found).values())

    def holds_a_curve(self) -> bool:
        voltages, currents = (
            [k for k, heading in self.found.items() if heading.quantity == quantity]
            for quantity in (VOLTAGE, CURRENT)
        )
        couples = islice(product(voltages, currents), pairs.MOST_TRIALS)
        return self.run >= _FEWEST_OF_A_CURVE and any(
            self.sample.shape(*couple) >= Shape.MONOTONE for couple in couples
        )


def find_columns(sheet: Sheet, head: list[Row], options: ReadOptions) -> Layout | None:
    """The layout of the first block that holds a measured curve, or else of the likeliest."""
    blocks = [
        block
        for place in range(len(head))
        if (block := _block(head, place, sheet.rows, options, electrical))
    ]
    if not blocks and not options.columns:
        by_units = (_block(head, k, sheet.rows, options, _by_units) for k in range(len(head)))
        blocks = [block for block in by_units if block and block.holds_a_curve()]
    if not blocks:
        return None
    long = [block for block in blocks if block.run >= FEWEST_POINTS]
    best = long[0] if long else max(blocks, key=lambda block: block.run)
    if any(block.titles != best.titles for block in long):
        ranked = sorted(long, key=lambda block: not block.measured)
        titles = next((block for block in ranked if block.holds_a_curve()), best).titles
        best = next(block for block in long if block.titles == titles)
    for block in takewhile(lambda block: block is not best, long):
        where = f"{sheet.place}: {sheet.at(block.heading[0])}"
        options.warn(f"{where}: left out this table, for it holds no measured curve")
    return _layout(sheet, best, options)


def further_layout(
    sheet: Sheet, heading: Row, ahead: Iterator[Row], options: ReadOptions
) -> Layout | None:
    """For headings unlike the sheet's first; None unless they stand over a curve's points."""

    def rows() -> Iterator[Row]:
        return chain([heading], tee(ahead)[1])

    block = _block(list(islice(rows(), HEAD_ROWS)), 0, rows, options, electrical)
    layout = _layout(sheet, block, options) if block and block.holds_a_curve() else None
    return None if layout and layout.lists else layout


def holds_lists(voltage: Column, data: list[Row]) -> bool:
    cells = [voltage.cell(row) for _, row in data]
    lists = sum(len(cell.split()) > 1 or is_list(cell) for cell in cells)
    return lists > sum(map(looks_numeric, cells))


def _block(
    head: list[Row],
    place: int,
    rows: Callable[[], Iterator[Row]],
    options: ReadOptions,
    recognise: Callable[[list[str], ReadOptions], Found],
) -> _Block | None:
    titles = head[place][1]
    if not (found := recognise(titles, options)):
        return None
    start = place + 1
    if start < len(head) and _is_unit_row(head[start][1]):
        units = head[start][1] + [""] * len(titles)
        titles = list(map(with_unit, titles, units))
        if options.columns:
            found = {k: pairs.heading_as(found[k].quantity, titles[k]) for k in found}
        else:
            found = recognise(titles, options) or found
        start += 1

    def is_data(row: Row) -> bool:
        return not recognise(row[1], options)

    data = head[start:]
    first = Column(min(pairs.preferred(found)))
    cells = (first.cell(row) for _, row in takewhile(is_data, data))
    run = sum(_FEWEST_OF_A_CURVE if _is_numbers(cell) else looks_numeric(cell) for cell in cells)

    def sampled() -> Iterator[list[str]]:
        below = (row for row in rows() if row[0] > head[start - 1][0])
        block = dropwhile(_is_words, (cells for _, cells in takewhile(is_data, below)))
        return takewhile(lambda cells: not _is_words(cells), block)

    sample = Sample(sampled, options.decimal)
    return _Block(head[place], titles, found, head[:place], data, run, sample)


def _layout(sheet: Sheet, block: _Block, options: ReadOptions) -> Layout:
    where = f"{sheet.place}: {sheet.at(block.heading[0])}"
    if not block.data:
        raise InputError(f"{where}: there are headings but no curves under them")

    @cache
    def stated() -> list[Result]:
        above = [cells for _, cells in block.above]
        return Preamble.read(above, sheet, block.sample.decimal).results

    choice = pairs.choose(block.found, block.titles, block.sample, stated, where)
    if choice.left_out:
        names = [
            ",".join(Column(k).cell(block.heading[1]) for k in couple) for couple in choice.left_out
        ]
        options.warn(
            f"{where}: left out the columns {' and '.join(names)[:300]}, which are not taken for "
            f"a measured curve; to read such a pair, give --columns '{names[0]}'"
        )
    chosen = [
        Pair(
            column_for(couple[0], block.found[couple[0]], where, options),
            column_for(couple[1], block.found[couple[1]], where, options),
            _tag(block, couple, choice.couples) if len(choice.couples) > 1 else "",
            bool(block.found[couple[1]].unit or options.current_unit),
        )
        for couple in choice.couples
    ]
    lists = holds_lists(chosen[0].voltage, block.data)
    layout = Layout(block.data[0][0], chosen, block.titles, block.heading[1], lists, block.measured)
    if not lists and _runs_across(chosen, block):
        return replace(layout, pairs=[replace(chosen[0], tag="")], lists=True, across=chosen)
    return layout


def _tag(block: _Block, couple: Couple, couples: list[Couple]) -> str:
    """The curve's name among its neighbours: from its heading, or from the title over it."""
    column = Column(min(couple))
    over = [column.cell(cells) for _, cells in block.above]
    titled = [text for text in over[-3:] if text[:1].isalpha() and not is_known_label(text)]
    stands_apart = "" in block.titles[: max(block.found)]
    title = titled[0] if titled and stands_apart else ""
    tag = block.found[couple[1]].tag
    if tag and (not title or all(block.found[current].tag for _, current in couples)):
        return tag
    nearest = "".join(text for text in over[-1:] if not is_known_label(text))
    return nearest or title or str(couples.index(couple) + 1)


def _by_units(titles: list[str], _: ReadOptions) -> Found:
    """Headings in any language, if just one is in volts and one in amperes."""
    tried = enumerate(titles[:_MOST_UNKNOWN_HEADINGS])
    found = {k: heading for k, title in tried if (heading := headings.by_unit(title))}
    return found if sorted(each.quantity for each in found.values()) == [CURRENT, VOLTAGE] else {}


def _is_words(cells: list[str]) -> bool:
    """The title or the headings of whatever follows a table."""
    return all(cell[0].isalpha() and not _is_numbers(cell) for cell in cells if cell)


def _runs_across(chosen: list[Pair], block: _Block) -> bool:
    """Whether "V1, I1, V2, I2" number the points of each row's curve, rather than curves."""
    if len({pair.voltage for pair in chosen}) < _FEWEST_OF_A_CURVE:
        return False
    if block.sample.shape(chosen[0].voltage.index, chosen[0].current.index) == Shape.LIGHT:
        return False

    def is_lit(cells: list[str]) -> bool:
        points = [[pair.voltage.cell(cells), pair.current.cell(cells)] for pair in chosen]
        return Sample(lambda: iter(points), block.sample.decimal).shape(0, 1) == Shape.LIGHT

    return any(is_lit(cells) for _, cells in block.data[:20])


def _is_numbers(cell: str) -> bool:
    """A serial number with spaces in it is no list."""
    return is_list(cell) and looks_numeric(tokens(cell)[0])


def _is_unit_row(cells: list[str]) -> bool:
    units = {squeezed(cell) for cell in cells if len(cell) < 20}
    electrical_units = units & VOLTS.keys() and units & (AMPS.keys() | AMPS_PER_CM2.keys())
    return bool(electrical_units) or is_unit_row(cells)
