"""Where on a sheet the voltages and currents stand."""

from dataclasses import dataclass, field, replace

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import headings
from ivwatch_tools.readers.headings import CURRENT, VOLTAGE, Heading
from ivwatch_tools.readers.numbers import is_list, looks_numeric, number
from ivwatch_tools.readers.record import ReadOptions, Row, Sheet
from ivwatch_tools.readers.units import AMPS, VOLTS

HEAD_ROWS = 300  # the data must start within these
_FEWEST_ROW_POINTS = 5


@dataclass(frozen=True)
class Column:
    index: int
    gain: float = 1.0
    offset: float = 0.0

    def cell(self, cells: list[str]) -> str:
        return cells[self.index] if self.index < len(cells) else ""


@dataclass(frozen=True)
class Pair:
    voltage: Column
    current: Column
    tag: str = ""


@dataclass(frozen=True)
class Layout:
    first_row: int  # of data
    pairs: list[Pair]
    extras: dict[str, Column] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)  # empty where the sheet has no heading row
    lists: bool = False  # each cell holds a whole curve


def column_for(index: int, heading: Heading, where: str, options: ReadOptions) -> Column:
    if heading.quantity == CURRENT and options.current_unit:
        heading = replace(heading, unit=options.current_unit.lower())
    if heading.quantity in (headings.NAME, headings.TIME):
        return Column(index)
    if heading.conversion is None:
        advice = "give --current-unit" if heading.quantity == CURRENT else "use V, mV or kV"
        raise InputError(f"{where}: unknown unit '{heading.unit}'; {advice}")
    return Column(index, *heading.conversion)


def row_label(cells: list[str]) -> tuple[int, Heading] | None:
    """The place and meaning of a label such as "VOpc" that is followed by a run of numbers."""
    for index, cell in enumerate(cells[:4]):
        heading = headings.parse(cell)
        if heading and heading.quantity in (VOLTAGE, CURRENT):
            rest = [cell for cell in cells[index + 1 : index + 12] if cell]
            if sum(map(looks_numeric, rest)) >= max(_FEWEST_ROW_POINTS, len(rest) - 1):
                return index, heading
    return None


def find_columns(sheet: Sheet, head: list[Row], options: ReadOptions) -> Layout | None:
    """The layout under the best heading row: the one above the longest run of data."""
    best: tuple[int, int, list[str]] | None = None
    for place, (_, titles) in enumerate(head):
        if not _electrical(titles, options):
            continue
        start = place + 1
        if start < len(head) and _is_unit_row(head[start][1]):
            units = head[start][1] + [""] * len(titles)
            titles = [
                f"{title} [{unit.strip('[]()')}]" if unit else title
                for title, unit in zip(titles, units, strict=False)
            ]
            start += 1
        index = min(_electrical(titles, options), default=0)
        run = 0
        for _, cells in head[start:]:
            cell = Column(index).cell(cells)
            if _electrical(cells, options):
                break
            run += _FEWEST_ROW_POINTS if is_list(cell) else looks_numeric(cell)
        if best is None or (run > best[0] and best[0] < _FEWEST_ROW_POINTS):
            best = run, start, titles
    if best is None:
        return None
    _, start, titles = best
    where = f"{sheet.place}: {sheet.at(head[start - 1][0])}"
    if start == len(head):
        raise InputError(f"{where}: there are headings but no curves under them")
    above = head[start - 2][1] if start > 1 else []
    pairs = _pairs(_electrical(titles, options), titles, above, where, options)
    return _layout(head[start:], pairs, _extras(titles, where, options), titles)


def bare_columns(sheet: Sheet, head: list[Row], options: ReadOptions) -> Layout | None:
    """Columns of numbers with no heading that we know."""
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
    line, cells = head[start]
    where = f"{sheet.place}: {sheet.at(line)}"
    above = head[start - 1][1] if start else []
    if not given:
        width = sum(map(bool, cells))
        if sum(map(bool, above)) == width and not any(map(looks_numeric, above)):
            raise InputError(
                f"{sheet.place}: {sheet.at(head[start - 1][0])}: cannot tell voltage and current "
                f"among the headings {', '.join(above)[:120]}; name them with --columns V,I"
            )
        if width > 2 and not all(_third_is_power(cells) for _, cells in head[start : start + 9]):
            raise InputError(
                f"{where}: {width} columns and no headings; number voltage and current with "
                "--columns, as in --columns 1,2"
            )
    pair = Pair(Column(v), column_for(i, Heading(CURRENT), where, options))
    return _layout(head[start:], [pair], _extras(above, where, options), [])


def _layout(
    data: list[Row], pairs: list[Pair], extras: dict[str, Column], titles: list[str]
) -> Layout:
    cells = [pairs[0].voltage.cell(row) for _, row in data]
    lists = sum(len(cell.split()) > 1 or is_list(cell) for cell in cells)
    return Layout(data[0][0], pairs, extras, titles, lists > sum(map(looks_numeric, cells)))


def _third_is_power(cells: list[str]) -> bool:
    values = [number(cell, ".") for cell in cells if looks_numeric(cell)]
    return len(values) == 3 and abs(values[0] * values[1] - values[2]) < 0.02 * abs(values[2]) + 0.1


def _is_unit_row(cells: list[str]) -> bool:
    units = {cell.strip("[]() ").lower() for cell in cells}
    return bool(units & VOLTS.keys() and units & AMPS.keys())


def _electrical(titles: list[str], options: ReadOptions) -> dict[int, Heading]:
    """The voltage and current columns of a heading row; empty unless it has both."""
    if options.columns:
        found = {}
        for name, quantity in zip(options.columns, (VOLTAGE, CURRENT), strict=True):
            if name.isdigit() or name not in titles:
                return {}
            known = headings.parse(name)
            unit = known.unit if known and known.quantity == quantity else ""
            found[titles.index(name)] = Heading(quantity, unit=unit)
        return found
    parsed = {index: headings.parse(title) for index, title in enumerate(titles)}
    every = {k: h for k, h in parsed.items() if h and h.quantity in (VOLTAGE, CURRENT)}
    measured = {k: heading for k, heading in every.items() if not heading.corrected}
    untagged = {k: heading for k, heading in measured.items() if not heading.tag}
    for found in (untagged, measured, every):
        if len({heading.quantity for heading in found.values()}) == 2:
            return found
    return {}


def _pairs(
    found: dict[int, Heading], titles: list[str], above: list[str], where: str, options: ReadOptions
) -> list[Pair]:
    columns = {k: column_for(k, heading, where, options) for k, heading in found.items()}
    voltages = [k for k in sorted(found) if found[k].quantity == VOLTAGE]
    currents = [k for k in sorted(found) if found[k].quantity == CURRENT]
    if len(voltages) == 1:
        voltages *= len(currents)
    tags = [[found[k].tag for k in side] for side in (voltages, currents)]
    if sorted(tags[0]) == sorted(tags[1]) and len(set(tags[0])) == len(voltages):
        currents = [currents[tags[1].index(tag)] for tag in tags[0]]
    elif len(voltages) != len(currents):
        names = ", ".join(titles[k] for k in sorted(found))
        raise InputError(f"{where}: cannot pair the columns {names}; choose with --columns V,I")
    if len(currents) == 1:
        return [Pair(columns[voltages[0]], columns[currents[0]])]
    return [
        Pair(columns[v], columns[i], found[i].tag or Column(min(v, i)).cell(above) or str(count))
        for count, (v, i) in enumerate(zip(voltages, currents, strict=True), 1)
    ]


def _extras(titles: list[str], where: str, options: ReadOptions) -> dict[str, Column]:
    extras: dict[str, Column] = {}
    # The contract's own names win over other spellings of the same thing.
    contract = (headings.NAME, headings.TIME, headings.IRRADIANCE, headings.TEMPERATURE)
    for index, title in sorted(enumerate(titles), key=lambda item: item[1].lower() not in contract):
        heading = headings.parse(title)
        if heading and heading.quantity in contract and heading.quantity not in extras:
            extras[heading.quantity] = column_for(index, heading, where, options)
    return extras
