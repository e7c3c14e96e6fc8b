"""A logger's file of power, irradiance and temperature over time."""

from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import dates
from ivwatch_tools.readers.layout import HEAD_ROWS
from ivwatch_tools.readers.log_checks import in_our_units, only_the_possible, without_stray_dates
from ivwatch_tools.readers.log_headings import AIR, DATE, IRRADIANCE, MODULE, POWER, TIME
from ivwatch_tools.readers.log_layout import (
    QUANTITIES,
    LogLayout,
    LogOptions,
    find_layout,
    is_heading_row,
)
from ivwatch_tools.readers.log_plants import MOST_PLANTS, Labels, by_plant, one_row_a_time
from ivwatch_tools.readers.numbers import NotANumber, number
from ivwatch_tools.readers.record import ReadOptions, Row, Sheet
from ivwatch_tools.readers.sheets import decimal_of, sheets_of

MOST_ROWS = 6_000_000  # eleven years of minutes
_LONGEST_ROW_S = 3 * 3600
_MOST_YEARS = 50


def read_power_log(
    path: Path, options: ReadOptions | None = None, log: LogOptions | None = None
) -> Any:
    """The only plant of a file, as `read_plants` gives it."""
    plants = read_plants(path, options or ReadOptions(), log or LogOptions(), [])
    if len(plants) > 1:
        raise InputError(f"{path}: holds {len(plants)} plants, where one is needed")
    return next(iter(plants.values()))


def read_plants(
    path: Path, options: ReadOptions, log: LogOptions, notes: list[str]
) -> dict[str, Any]:
    """For each plant, a data frame of `QUANTITIES` and each row's `seconds`, by second since 1970,
    in order. A file's only plant has no name. Rows without power or irradiance are gaps.
    """
    problems = []
    options = replace(options, is_heading_row=lambda titles: is_heading_row(titles, log))
    for sheet in sheets_of(path, options):
        head = list(islice(sheet.rows(), HEAD_ROWS))
        layout = find_layout(sheet, head, log)
        if isinstance(layout, str):
            problems.append(layout)
            continue
        plants = _plants(sheet, head, layout, options, log, notes)
        return _checked(plants, sheet.place, notes, log.needs_sensors)
    raise InputError(problems[0] if problems else f"{path}: it is empty")


def _plants(
    sheet: Sheet,
    head: list[Row],
    layout: LogLayout,
    options: ReadOptions,
    log: LogOptions,
    notes: list[str],
) -> dict[str, Any]:
    table, powers, labels = _read_rows(sheet, head, layout, options, log)
    if log.plant_heading and not labels:
        raise InputError(
            f"{sheet.place}: no column '{log.plant_heading}' names up to {MOST_PLANTS} plants"
        )
    bare = {
        name for name, column in layout.columns.items() if (column.gain, column.offset) == (1, 0)
    }
    table = in_our_units(
        table, bare - {MODULE, AIR} if log.temperature_unit else bare, sheet.place, notes
    )
    plants = {}
    for title, power in powers.items():
        own = by_plant(table.assign(**{POWER: power}), labels, bool(log.plant_heading), sheet.place)
        for name, rows in own.items():
            plants[", ".join(filter(None, (name, title * (len(powers) > 1))))] = rows
    return plants


def _checked(plants: dict[str, Any], place: str, notes: list[str], sensed: bool) -> dict[str, Any]:
    """A plant with no usable rows does not stop the others."""
    usable, refused = {}, []
    for name, table in plants.items():
        said: list[str] = []
        table = one_row_a_time(only_the_possible(without_stray_dates(table, said), said), said)
        notes += [f"{name}: " * bool(name) + note for note in said]
        try:
            usable[name] = _with_durations(place + f": {name}" * bool(name), table, sensed)
        except InputError as error:
            refused.append(error)
    if not usable:
        raise InputError("; ".join([str(refused[0]), *notes[:1]]))
    notes += [f"left out: {error}" for error in refused]
    return usable


def _read_rows(
    sheet: Sheet, head: list[Row], layout: LogLayout, options: ReadOptions, log: LogOptions
) -> tuple[Any, dict[str, Any], dict[str, list[str]]]:
    """The weather, each column of power, and each column that could name a row's plant."""
    first, titles, columns = layout.first_line, layout.titles, layout.columns
    weather = [name for name in QUANTITIES if name in columns and name != POWER]
    read = [*(columns[name] for name in weather), *layout.powers]
    sample = [column.cell(row) for line, row in head if line >= first for column in read]
    decimal = decimal_of(sheet, sample, options)
    taken = {column.index for column in (*read, *columns.values())}
    labels = Labels(titles, taken, log.plant_heading)
    lines, stamps, values = [], [], []
    for line, cells in sheet.rows():
        stamp = columns[TIME].cell(cells)
        if DATE in columns and len(stamp) < 12:
            stamp = f"{columns[DATE].cell(cells).removesuffix(' 00:00:00')} {stamp}"
        # Totals, notes and repeated headings have no digit where the time stands.
        if line < first or cells[0].startswith("#") or not any(map(str.isdigit, stamp)):
            continue
        try:
            if any(cells[len(titles) :]):
                raise ValueError(f"{len(cells)} cells under {len(titles)} headings")
            values.append([number(column.cell(cells), decimal) for column in read])
        except (NotANumber, ValueError) as error:
            raise InputError(f"{sheet.place}: {sheet.at(line)}: {error}") from None
        lines.append(line)
        stamps.append(stamp)
        labels.add(cells)
        if len(lines) > MOST_ROWS:
            raise InputError(f"{sheet.place}: more than the limit of {MOST_ROWS:,} rows")
    try:
        seconds = dates.to_seconds(stamps, log.date_order)
    except dates.BadDate as error:
        raise InputError(f"{sheet.place}: {sheet.at(lines[error.index])}: {error}") from None
    raw = np.array(values, dtype=float).reshape(-1, len(read))
    raw[~(np.abs(raw) < 1e12)] = np.nan
    scaled = (raw * [column.gain for column in read] + [column.offset for column in read]).T
    table = pd.DataFrame(dict(zip(weather, scaled, strict=False)), index=seconds)
    powers = {
        titles[c.index]: x for c, x in zip(layout.powers, scaled[len(weather) :], strict=True)
    }
    return table.reindex(columns=list(QUANTITIES)), powers, labels.by_heading()


def _with_durations(place: str, table: Any, sensed: bool) -> Any:
    gaps = pd.Series(np.diff(table.index.to_numpy(float), append=np.nan), index=table.index)
    # A row stands until the next, but not across a gap in the log.
    usual = gaps.rolling(15, center=True, min_periods=1).median()
    table.insert(0, "seconds", gaps.where(gaps < 1.5 * usual, usual))
    table = table.dropna(subset=["seconds", POWER, *[IRRADIANCE] * sensed])
    if table.empty:
        raise InputError(f"{place}: fewer than two rows hold power" + " and irradiance" * sensed)
    if sensed and table.filter([MODULE, AIR]).isna().all(axis=None):
        raise InputError(f"{place}: no row holds a module or air temperature")
    if table["seconds"].median() > _LONGEST_ROW_S:
        raise InputError(f"{place}: rows are over 3 hours apart; the model needs finer ones")
    if table.index[-1] - table.index[0] > _MOST_YEARS * 366 * 86_400:
        raise InputError(f"{place}: the dates span more than the limit of {_MOST_YEARS} years")
    return table[table["seconds"] <= _LONGEST_ROW_S]
