"""Where on a sheet the voltages and currents stand."""

from dataclasses import dataclass, field, replace

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import headings
from ivwatch_tools.readers.headings import CURRENT, VOLTAGE, Heading
from ivwatch_tools.readers.numbers import looks_numeric
from ivwatch_tools.readers.record import MOST_POINTS, ReadOptions, Sheet
from ivwatch_tools.readers.units import AMPS_PER_CM2

HEAD_ROWS = 300  # the data must start within these
FEWEST_POINTS = 5  # that make a run of numbers look like a curve


@dataclass(frozen=True)
class Column:
    index: int
    gain: float = 1.0
    offset: float = 0.0
    per_area: bool = False  # a current density, which the gain turns into A/cm2

    def cell(self, cells: list[str]) -> str:
        return cells[self.index] if self.index < len(cells) else ""


@dataclass(frozen=True)
class Pair:
    voltage: Column
    current: Column
    tag: str = ""
    unit_stated: bool = False  # of the current


@dataclass(frozen=True)
class Layout:
    first_row: int  # of data
    pairs: list[Pair]
    titles: list[str]  # of the columns, with their units; may be empty
    heading_row: list[str] = field(default_factory=list)  # empty where no heading is known
    lists: bool = False  # each cell holds a whole curve
    measured: bool = True
    order_is_assumed: bool = False  # bare columns, taken as voltage and then current
    across: list[Pair] = field(default_factory=list)  # a pair of columns for each point of a row

    def without_headings(self, above: list[list[str]]) -> list[list[str]]:
        """The rows above the data, less the headings and their units."""
        last = [k for k, cells in enumerate(above) if cells == self.heading_row]
        return above[: last[-1]] if last else above

    def column_of(self, quantity: str) -> Column | None:
        """The column of names or of times. The contract's heading wins over other spellings."""
        found = [
            (title.lower() != quantity, index)
            for index, title in enumerate(self.titles)
            if (heading := headings.parse(title)) and heading.quantity == quantity
        ]
        return Column(min(found)[-1]) if found else None


def column_for(index: int, heading: Heading, where: str, options: ReadOptions) -> Column:
    if heading.quantity == CURRENT and options.current_unit:
        heading = replace(heading, unit=options.current_unit.lower())
    if heading.conversion is None:
        advice = "give --current-unit" if heading.quantity == CURRENT else "use V, mV or kV"
        raise InputError(f"{where}: unknown unit '{heading.unit}'; {advice}")
    return Column(index, *heading.conversion, per_area=heading.unit in AMPS_PER_CM2)


def row_label(cells: list[str]) -> tuple[int, Heading] | None:
    """The place and meaning of a label such as "VOpc" that is followed by a run of numbers."""
    for index, cell in enumerate(cells[:4]):
        heading = headings.parse(cell)
        if heading and heading.quantity in (VOLTAGE, CURRENT):
            rest = [cell for cell in cells[index + 1 : index + 12] if cell]
            if sum(map(looks_numeric, rest)) >= max(FEWEST_POINTS, len(rest) - 1):
                return index, heading
    return None


def too_many_points(sheet: Sheet, line: int) -> InputError:
    return InputError(
        f"{sheet.place}: {sheet.at(line)}: a curve has more than the limit of "
        f"{MOST_POINTS:,} points"
    )
