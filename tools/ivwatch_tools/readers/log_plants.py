"""Tells the plants of one log apart, so that rows which disagree are never merged."""

from typing import Any

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.log_checks import date_of
from ivwatch_tools.readers.log_headings import POWER

MOST_PLANTS = 200
_AGREE = 0.01  # of the highest power
_MOST_REPEATS = 0.05  # of the rows
_MOST_CLASHES = 0.02  # of the times; the hour that autumn repeats is far fewer


class Labels:
    """The columns that could name a row's plant: those not read otherwise, with few values."""

    def __init__(self, titles: list[str], taken: set[int], named: str | None) -> None:
        self._titles = titles
        self._columns: dict[int, tuple[list[str], dict[str, str]]] = {
            index: ([], {})
            for index, title in enumerate(titles)
            if index not in taken and named in (None, title)
        }

    def add(self, row: list[str]) -> None:
        for index, (cells, seen) in list(self._columns.items()):
            cell = row[index] if index < len(row) else ""
            cells.append(seen.setdefault(cell, cell))
            if len(seen) > MOST_PLANTS:
                del self._columns[index]

    def by_heading(self) -> dict[str, list[str]]:
        return {self._titles[index]: cells for index, (cells, _) in self._columns.items()}


def by_plant(table: Any, labels: dict[str, list[str]], named: bool, place: str) -> dict[str, Any]:
    """`labels` holds the columns that could name a row's plant; with `named`, the user's."""
    if table.empty:
        return {"": table}
    # Plants that give the same power do not disagree, but are several all the same.
    if not named and table.index.duplicated().mean() < _MOST_REPEATS and not _is_mixed(table):
        return {"": table}
    for heading, cells in sorted(labels.items(), key=lambda item: len(set(item[1]))):
        plants = dict(list(table.groupby(np.array(cells), sort=False)))
        if named or all(rows.index.duplicated().mean() < _MOST_REPEATS for rows in plants.values()):
            return {f"{heading} {name}".strip(): rows for name, rows in plants.items()}
    if not _is_mixed(table):
        return {"": table}
    raise InputError(
        f"{place}: rows of the same time disagree, as at {date_of(_clashes(table)[0])}; if they "
        "are several plants or inverters, name the column that says which with --plant-column"
    )


def one_row_a_time(table: Any, notes: list[str]) -> Any:
    clashes = _clashes(table)
    if len(clashes):
        notes.append(
            f"rows of the same time that disagree are taken as gaps: {len(clashes):,} times, "
            f"the first {date_of(clashes[0])}"
        )
    table = table.groupby(level=0).mean()
    table.loc[clashes, POWER] = None
    return table


def _is_mixed(table: Any) -> bool:
    return bool(len(_clashes(table)) > _MOST_CLASHES * table.index.nunique())


def _clashes(table: Any) -> Any:
    power = table[POWER]
    times = power[power.index.duplicated(keep=False)].groupby(level=0)
    spread = times.max() - times.min()
    return spread.index[spread > _AGREE * power.quantile(0.99)]
