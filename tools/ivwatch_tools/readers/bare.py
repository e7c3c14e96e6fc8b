"""Columns of numbers under no heading that we know."""

from itertools import permutations

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.blocks import holds_lists
from ivwatch_tools.readers.headings import CURRENT, VOLTAGE
from ivwatch_tools.readers.layout import Column, Layout, Pair, column_for
from ivwatch_tools.readers.numbers import is_list, looks_numeric, number
from ivwatch_tools.readers.pairs import Couple, heading_as
from ivwatch_tools.readers.preamble import Preamble, is_known_label
from ivwatch_tools.readers.record import ReadOptions, Row, Sheet
from ivwatch_tools.readers.results import bears_out
from ivwatch_tools.readers.sample import Sample

_MOST_COLUMNS_TRIED = 12


def bare_columns(sheet: Sheet, head: list[Row], options: ReadOptions) -> Layout | None:
    given = options.columns
    if given and not all(name.isdigit() for name in given):
        raise InputError(f"{sheet.place}: no row has the headings '{given[0]}' and '{given[1]}'")
    v, i = (int(given[0]) - 1, int(given[1]) - 1) if given else (0, 1)

    def is_data(cells: list[str]) -> bool:
        wanted = [Column(index).cell(cells) for index in (v, i)]
        return all(looks_numeric(cell) or (given and is_list(cell)) for cell in wanted)

    start = next(
        (k for k in range(len(head)) if all(is_data(cells) for _, cells in head[k : k + 3])), None
    )
    if start is None:
        return None
    where = f"{sheet.place}: {sheet.at(head[start][0])}"
    above = head[start - 1][1] if start else []
    # The last line of a preamble, such as "Irradiance, 850", is no row of headings.
    titles = [] if _is_statement(above) else above
    proven = None if given else _borne_out(sheet, head, start, options)
    if proven:
        v, i = proven
    elif not given:
        _check_is_plain(sheet, head, start)
    current = heading_as(CURRENT, Column(i).cell(titles))
    voltage = heading_as(VOLTAGE, Column(v).cell(titles))
    pair = Pair(
        column_for(v, voltage, where, options) if voltage.conversion else Column(v),
        column_for(i, current if current.conversion else heading_as(CURRENT, ""), where, options),
        unit_stated=bool(current.unit or options.current_unit),
    )
    lists = holds_lists(pair.voltage, head[start:])
    assumed = not (given or proven)
    return Layout(head[start][0], [pair], titles, lists=lists, order_is_assumed=assumed)


def _borne_out(sheet: Sheet, head: list[Row], start: int, options: ReadOptions) -> Couple | None:
    """The only two columns that give the results stated above them."""
    if not start:
        return None
    line, first = head[start]
    sample = Sample(lambda: (cells for at, cells in sheet.rows() if at >= line), options.decimal)
    stated = Preamble.read([cells for _, cells in head[:start]], sheet, sample.decimal).results
    if not stated:
        return None
    couples = [
        (v, i)
        for v, i in permutations(range(min(len(first), _MOST_COLUMNS_TRIED)), 2)
        if bears_out(stated, *sample.points(Column(v), Column(i)))
    ]
    return couples[0] if len(couples) == 1 else None


def _check_is_plain(sheet: Sheet, head: list[Row], start: int) -> None:
    """Only two bare columns, or three with the power last, need no word from the user."""
    line, cells = head[start]
    above = head[start - 1][1] if start else []
    width = sum(map(bool, cells))
    if sum(map(bool, above)) == width and not (
        any(map(looks_numeric, above)) or _is_statement(above)
    ):
        raise InputError(
            f"{sheet.place}: {sheet.at(head[start - 1][0])}: cannot tell voltage and current "
            f"among the headings {', '.join(above)[:120]}; name them with --columns V,I"
        )
    if width > 2 and not all(_third_is_power(cells) for _, cells in head[start : start + 9]):
        raise InputError(
            f"{sheet.place}: {sheet.at(line)}: {width} columns and no headings; number voltage "
            "and current with --columns, as in --columns 1,2"
        )


def _is_statement(cells: list[str]) -> bool:
    return any(map(is_known_label, cells)) and any(cell[:1].isdigit() for cell in cells)


def _third_is_power(cells: list[str]) -> bool:
    values = [number(cell, ".") for cell in cells if looks_numeric(cell)]
    return len(values) == 3 and abs(values[0] * values[1] - values[2]) < 0.02 * abs(values[2]) + 0.1
