"""Finds the columns of a power log."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ivwatch_tools.readers import log_headings
from ivwatch_tools.readers.layout import Column
from ivwatch_tools.readers.log_headings import AIR, DATE, IRRADIANCE, MODULE, POWER, TIME, WIND
from ivwatch_tools.readers.numbers import looks_numeric
from ivwatch_tools.readers.record import Row, Sheet

QUANTITIES = (POWER, IRRADIANCE, MODULE, AIR, WIND)
_REQUIRED = {TIME: "time", POWER: "p", IRRADIANCE: "g"}


@dataclass(frozen=True)
class LogOptions:
    headings: Mapping[str, str] = field(default_factory=dict)  # by quantity
    power_unit: str | None = None
    date_order: str | None = None
    temperature_unit: str | None = None
    plant_heading: str | None = None
    needs_sensors: bool = True


@dataclass(frozen=True)
class LogLayout:
    first_line: int
    titles: list[str]
    columns: dict[str, Column]
    powers: list[Column]  # one for each inverter that has a column of its own


def find_layout(sheet: Sheet, head: list[Row], log: LogOptions) -> LogLayout | str:
    """The layout, or what is lacking."""
    if not head:
        return f"{sheet.place}: it is empty"
    candidates = []
    for place, (line, titles) in enumerate(head[:50]):
        below = head[place + 1][1] if place + 1 < len(head) else []
        units = {cell.strip("[]() ").lower() for cell in below}
        if units & set(log_headings.UNITS[POWER]) and not any(map(looks_numeric, below)):
            padded = zip(titles, below + [""] * len(titles), strict=False)
            titles = [f"{t} [{u}]" if len(u) < 7 and u else t for t, u in padded]
            line = head[place + 1][0]
        candidates.append((line, titles, _columns(titles, log)))
    line, titles, columns = max(candidates, key=lambda candidate: len(candidate[2]))
    where = f"{sheet.place}: {sheet.at(line)}"
    among = f"among {', '.join(titles)[:100]!r}"
    for quantity, name in log.headings.items():
        if quantity not in columns:
            return f"{where}: no column '{name}' {among}"
    for quantity, name in _REQUIRED.items():
        if quantity not in columns and (log.needs_sensors or quantity != IRRADIANCE):
            return f"{where}: no {quantity} column '{name}' {among}; name it with --{quantity}"
    if log.needs_sensors and MODULE not in columns and AIR not in columns:
        return f"{where}: no temperature column 't' {among}; name it with --temperature or --air"
    (best, power), *others = _matches(titles, POWER, log)
    alike = [column for rank, column in others if rank == best >= log_headings.NUMBERED]
    return LogLayout(line + 1, titles, columns, [power, *alike])


def is_heading_row(titles: list[str], log: LogOptions) -> bool:
    return {TIME, POWER} <= _columns(titles, log).keys()


def _matches(titles: list[str], quantity: str, log: LogOptions) -> list[tuple[int, Column]]:
    """Each heading that names the quantity, with its rank; the best first."""
    named = log.headings.get(quantity)
    unit = {POWER: log.power_unit, MODULE: log.temperature_unit, AIR: log.temperature_unit}
    matches = []
    for index, title in enumerate(titles):
        if named is None:
            found = log_headings.match(title, quantity)
        elif named in (title, title.partition(" [")[0]):
            found = log_headings.stated_unit(title, quantity)
        else:
            continue
        if found and (given := unit.get(quantity)):
            matches.append(
                (found.rank, Column(index, *log_headings.UNITS[quantity][given.lower()]))
            )
        elif found:
            matches.append((found.rank, Column(index, found.gain, found.offset)))
    return sorted(matches, key=lambda match: match[0])


def _columns(titles: list[str], log: LogOptions) -> dict[str, Column]:
    columns = {
        quantity: matches[0][1]
        for quantity in (TIME, DATE, *QUANTITIES)
        if (matches := _matches(titles, quantity, log))
    }
    if TIME not in columns and TIME not in log.headings:
        if DATE in columns:
            columns[TIME] = columns.pop(DATE)
        elif titles[:1] == [""]:  # as pandas writes an index
            columns[TIME] = Column(0)
    return columns
