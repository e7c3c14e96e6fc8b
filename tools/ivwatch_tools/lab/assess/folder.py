"""Sorts a folder's files into the tests, by what they hold and what they are called."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.assess.measurements import Measurements, Point
from ivwatch_tools.lab.curves import MOST_CURVES, check_curve_count, is_dark, light_of
from ivwatch_tools.readers import ReadOptions, Record, expand, fields, read_curves
from ivwatch_tools.readers.elapsed import hours_of
from ivwatch_tools.readers.table import Field, NoSuchColumns, Table, read_table

_DARKENED = re.compile(
    r"darkened|shaded|covered|masked|hot.?spot|(?<![a-z])cell[ _-]?\d", re.IGNORECASE
)
_CELL = re.compile(r"cell[ _-]?([a-z]?\d+)", re.IGNORECASE)
_RESULTS = (fields.ISC, fields.VOC, fields.POWER, fields.MODULE)
_CONDITIONS = tuple(f.optional() for f in (fields.IRRADIANCE, fields.TEMPERATURE, fields.ELAPSED))


class Folder:
    def __init__(
        self,
        options: ReadOptions | None = None,
        module: str | None = None,
        date_order: str | None = None,
    ) -> None:
        self._options, self._module, self._date_order = options or ReadOptions(), module, date_order

    def read(self, paths: Sequence[Path]) -> Measurements:
        """A file that fits no test is left out, with a warning."""
        found = Measurements()
        curves: list[tuple[str, Record]] = []
        for root in paths:
            for path in expand([root]):
                label = str(path.relative_to(root)) if root.is_dir() else path.name
                if path.stem.upper().startswith(("LICEN", "README", "NOTES")):
                    continue
                try:
                    records = list(islice(read_curves(path, self._options), MOST_CURVES + 1))
                    curves += [(label, record) for record in records]
                except InputError as error:
                    if not self._read_table(path, label, found):
                        found.warnings.append(f"left out {error}")
                check_curve_count(len(curves))
        self._sort(curves, found)
        return found

    def _sort(self, curves: list[tuple[str, Record]], found: Measurements) -> None:
        over_time: list[tuple[Record, Point | None]] = []
        refused = []
        for label, record in curves:
            try:
                dark = is_dark(record)
                if _DARKENED.search(f"{label} {record.name}"):
                    cell = _CELL.search(record.name)
                    name = cell[1] if cell else record.name
                    if name in found.darkened:
                        raise InputError(f"{record.file}: a second curve for cell {name}")
                    found.darkened[name] = record
                elif dark:
                    over_time.append((record, None))
                else:
                    light = light_of(record)
                    point = Point(
                        light.isc,
                        light.voc,
                        light.pmp,
                        record.irradiance,
                        record.temperature,
                        None,
                        (record, light),
                    )
                    if (group := _group(label, found)) is found.general:
                        over_time.append((record, point))
                    else:
                        group.append(point)
            except InputError as error:
                refused.append(error)
        if refused:
            found.warnings.append(
                f"left out {len(refused)} of the curves; the first is {refused[0]}"
            )
        timed = [record for record, _ in over_time if self._hours([record])]
        hours = dict(zip(map(id, timed), self._hours(timed) or [], strict=False))
        for record, result in over_time:
            if result:
                found.general.append(replace(result, hours=hours.get(id(record))))
            else:
                found.darks.append((hours.get(id(record)), record))

    def _hours(self, records: list[Record]) -> list[float] | None:
        if len(records) == 1 and records[0].time:  # alone, its date may still be ambiguous
            return [0.0]
        return hours_of(records, self._date_order) if records else None

    def _read_table(self, path: Path, label: str, found: Measurements) -> bool:
        if table := self._table(path, *_RESULTS, *_CONDITIONS):
            _group(label, found).extend(self._points(table, path))
        elif table := self._table(path, fields.CELL, fields.READING):
            found.shunt_readings |= _by_cell(table, "reading")
        elif table := self._table(path, fields.CELL, fields.RESISTANCE):
            found.shunt_ohms |= _by_cell(table, "ohm")
        elif table := self._table(path, fields.RESISTANCE, fields.READING):
            pairs = (table.numbers(name, 1e-9, 1e12).tolist() for name in ("ohm", "reading"))
            found.calibration += zip(*pairs, strict=True)
        return table is not None

    def _table(self, path: Path, *wanted: Field) -> Table | None:
        try:
            return read_table(path, wanted, self._options)
        except NoSuchColumns:
            return None

    def _points(self, table: Table, path: Path) -> list[Point]:
        names = table.texts("module")
        choices = ", ".join(dict.fromkeys(names))[:300]
        if self._module is None and len(set(names)) > 1:
            raise InputError(f"{path}: holds several modules; give --module, one of {choices}")
        if self._module and any(names) and self._module not in names:
            raise InputError(f"{path}: has no module '{self._module}', only {choices}")
        ranges = dict.fromkeys(("isc", "voc", "power"), (1e-6, 1e7))
        ranges |= {"g": (1, 2000), "temp_c": (-60, 150), "hours": (0, 1e7)}
        columns = [
            (table.numbers(name, *ends) if name in table else np.full(len(table), None)).tolist()
            for name, ends in ranges.items()
        ]
        rows = zip(names, *columns, strict=True)
        return [Point(*row) for name, *row in rows if self._module in (None, name) or not name]


def _group(label: str, found: Measurements) -> list[Point]:
    if re.search(r"(?<![a-z])temp", label, re.IGNORECASE):
        return found.against_temperature
    return (
        found.against_irradiance
        if re.search(r"irrad|intensit", label, re.IGNORECASE)
        else found.general
    )


def _by_cell(table: Table, column: str) -> dict[str, float]:
    cells = [re.sub(r"^(\d+)[.,]0$", r"\1", cell) for cell in table.texts("cell")]
    for row, cell in enumerate(cells):
        if not cell or cell in cells[:row]:
            raise table.refusal(row, "each cell needs a name of its own")
    return dict(zip(cells, table.numbers(column, 1e-9, 1e12).tolist(), strict=True))
