"""A logger's file of power, irradiance and temperature over time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import dates, log_headings
from ivwatch_tools.readers.layout import HEAD_ROWS, Column
from ivwatch_tools.readers.log_headings import AIR, DATE, IRRADIANCE, MODULE, POWER, TIME, WIND
from ivwatch_tools.readers.numbers import NotANumber, looks_numeric, number
from ivwatch_tools.readers.record import ReadOptions, Row, Sheet
from ivwatch_tools.readers.sheets import decimal_of, sheets_of

MOST_ROWS = 6_000_000  # eleven years of minutes
QUANTITIES = (POWER, IRRADIANCE, MODULE, AIR, WIND)
_LONGEST_ROW_S = 3 * 3600
_MOST_YEARS = 50
_REQUIRED = {TIME: "time", POWER: "p", IRRADIANCE: "g"}


@dataclass(frozen=True)
class LogOptions:
    headings: Mapping[str, str] = field(default_factory=dict)  # by quantity
    power_unit: str | None = None
    date_order: str | None = None


def read_power_log(
    path: Path, options: ReadOptions | None = None, log: LogOptions | None = None
) -> Any:
    """A data frame of `QUANTITIES` and each row's `seconds`, by second since 1970, in order.

    Rows without power or irradiance are gaps. Repeated times are averaged.
    """
    options, log = options or ReadOptions(), log or LogOptions()
    problems = []
    for sheet in sheets_of(path, options):
        head = list(islice(sheet.rows(), HEAD_ROWS))
        found = _find_columns(sheet, head, log)
        if isinstance(found, str):
            problems.append(found)
            continue
        return _with_durations(sheet, _read_rows(sheet, head, *found, options, log))
    raise InputError(problems[0] if problems else f"{path}: it is empty")


def _find_columns(
    sheet: Sheet, head: list[Row], log: LogOptions
) -> tuple[int, int, dict[str, Column]] | str:
    """The first data row, the number of headings and the columns; or what is lacking."""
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
        if quantity not in columns:
            return f"{where}: no {quantity} column '{name}' {among}; name it with --{quantity}"
    if MODULE not in columns and AIR not in columns:
        return f"{where}: no temperature column 't' {among}; name it with --temperature or --air"
    return line + 1, len(titles), columns


def _columns(titles: list[str], log: LogOptions) -> dict[str, Column]:
    columns = {}
    for quantity in (TIME, DATE, *QUANTITIES):
        named = log.headings.get(quantity)
        matches = [
            (found.rank, index, found)
            for index, title in enumerate(titles)
            if named is None or named in (title, title.partition(" [")[0])
            for found in [
                log_headings.stated_unit(title, quantity)
                if named
                else log_headings.match(title, quantity)
            ]
            if found
        ]
        if matches:
            _, index, found = min(matches, key=lambda entry: entry[:2])
            columns[quantity] = Column(index, found.gain, found.offset)
    if TIME not in columns and TIME not in log.headings:
        if DATE in columns:
            columns[TIME] = columns.pop(DATE)
        elif titles[:1] == [""]:  # as pandas writes an index
            columns[TIME] = Column(0)
    if log.power_unit and POWER in columns:
        gain = log_headings.UNITS[POWER][log.power_unit.lower()][0]
        columns[POWER] = Column(columns[POWER].index, gain)
    return columns


def _read_rows(
    sheet: Sheet,
    head: list[Row],
    first: int,
    width: int,
    columns: dict[str, Column],
    options: ReadOptions,
    log: LogOptions,
) -> Any:
    present = [quantity for quantity in QUANTITIES if quantity in columns]
    sample = [columns[name].cell(row) for line, row in head if line >= first for name in present]
    decimal = decimal_of(sheet, sample, options)
    lines, stamps, values = [], [], []
    for line, cells in sheet.rows():
        stamp = columns[TIME].cell(cells)
        if DATE in columns and len(stamp) < 12:
            stamp = f"{columns[DATE].cell(cells).removesuffix(' 00:00:00')} {stamp}"
        # Totals, notes and repeated headings have no digit where the time stands.
        if line < first or cells[0].startswith("#") or not any(map(str.isdigit, stamp)):
            continue
        try:
            if any(cells[width:]):
                raise ValueError(f"{len(cells)} cells under {width} headings")
            values.append([number(columns[name].cell(cells), decimal) for name in present])
        except (NotANumber, ValueError) as error:
            raise InputError(f"{sheet.place}: {sheet.at(line)}: {error}") from None
        lines.append(line)
        stamps.append(stamp)
        if len(lines) > MOST_ROWS:
            raise InputError(f"{sheet.place}: more than the limit of {MOST_ROWS:,} rows")
    try:
        seconds = dates.to_seconds(stamps, log.date_order)
    except dates.BadDate as error:
        raise InputError(f"{sheet.place}: {sheet.at(lines[error.index])}: {error}") from None
    table = pd.DataFrame(values, index=seconds, columns=present, dtype=float)
    for name in present:
        table[name] = table[name] * columns[name].gain + columns[name].offset
    return table.where(table.abs() < 1e12).reindex(columns=list(QUANTITIES))


def _with_durations(sheet: Sheet, table: Any) -> Any:
    table = table.groupby(level=0).mean()
    gaps = pd.Series(np.diff(table.index.to_numpy(float), append=np.nan), index=table.index)
    # A row stands until the next, but not across a gap in the log.
    usual = gaps.rolling(15, center=True, min_periods=1).median()
    table.insert(0, "seconds", gaps.where(gaps < 1.5 * usual, usual))
    table = table.dropna(subset=["seconds", POWER, IRRADIANCE])
    if table.empty:
        raise InputError(f"{sheet.place}: fewer than two rows hold power and irradiance")
    if table["seconds"].median() > _LONGEST_ROW_S:
        raise InputError(f"{sheet.place}: rows are over 3 hours apart; the model needs finer ones")
    if table.index[-1] - table.index[0] > _MOST_YEARS * 366 * 86_400:
        raise InputError(
            f"{sheet.place}: the dates span more than the limit of {_MOST_YEARS} years"
        )
    return table[table["seconds"] <= _LONGEST_ROW_S]
