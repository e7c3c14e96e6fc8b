"""From paths to curves, one at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.bare import bare_columns
from ivwatch_tools.readers.blocks import find_columns
from ivwatch_tools.readers.curve_table import table_records
from ivwatch_tools.readers.layout import HEAD_ROWS, row_label
from ivwatch_tools.readers.point_rows import PointReader
from ivwatch_tools.readers.record import ReadOptions, Record, Sheet
from ivwatch_tools.readers.rows import row_records
from ivwatch_tools.readers.sheets import decimal_of, sheets_of

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".iv", ".asc", ".xlsx", ".xlsm")


class NoCurves(InputError):
    """The sheet holds something other than curves."""


def expand(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the curve files under the folders named, in natural order."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        inside = [
            file
            for file in path.rglob("*")
            if file.suffix.lower() in SUFFIXES
            and file.is_file()
            and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        ]
        if not inside:
            raise InputError(f"{path}: the folder holds no {', '.join(SUFFIXES)} file")
        files += sorted(inside, key=_natural)
    return files


def read_curves(path: Path, options: ReadOptions | None = None) -> Iterator[Record]:
    """A curve that cannot be read comes with its `problem`. If none can, the file is refused."""
    unread: list[Record] | None = []
    for record in _records(path, options or ReadOptions()):
        record.file = str(path)
        if unread is not None and record.problem:
            unread.append(record)
            continue
        yield from unread or []
        unread = None
        yield record
    if unread is not None:
        raise InputError(f"{path}: {unread[0].problem if unread else 'the file holds no curve'}")


def _records(path: Path, options: ReadOptions) -> Iterator[Record]:
    passed_over: list[NoCurves] = []
    found = warned = False
    for sheet in sheets_of(path, options):
        try:
            for record in _sheet_records(sheet, options):
                foreign = not record.name.removeprefix(sheet.name).isascii()
                if sheet.guessed_encoding and foreign and not warned:
                    warned = True
                    options.warn(f"{path}: read as Windows-1252; if wrong, give --encoding")
                yield record
            found = True
        except NoCurves as error:
            passed_over.append(error)
    if passed_over and not found:
        raise passed_over[0]
    for reason in passed_over:
        options.warn(f"left out {reason}")


def _sheet_records(sheet: Sheet, options: ReadOptions) -> Iterator[Record]:
    head = list(islice(sheet.rows(), HEAD_ROWS))
    if not head:
        raise NoCurves(f"{sheet.place}: it is empty")
    labelled = [cells for _, cells in head if row_label(cells)]
    if len(labelled) >= 2 and not options.columns:
        cells = [cell for row in labelled for cell in row]
        yield from row_records(sheet, decimal_of(sheet, cells, options), options)
        return

    layout = find_columns(sheet, head, options)
    try:
        layout = layout or bare_columns(sheet, head, options)
    except InputError as error:
        raise NoCurves(str(error)) from None
    if layout is None:
        line, cells = head[0]
        raise NoCurves(
            f"{sheet.place}: {sheet.at(line)}: no columns 'v' and 'i' (voltage and current) among "
            f"{', '.join(cells)[:80]!r}; name them with --columns V,I"
        )
    columns = [column for pair in layout.pairs for column in (pair.voltage, pair.current)]
    cells = [
        column.cell(row) for line, row in head if line >= layout.first_row for column in columns
    ]
    decimal = decimal_of(sheet, cells, options)
    if layout.lists:
        yield from table_records(sheet, layout, decimal, options)
        return
    for record in PointReader(sheet, layout, decimal, options).records():
        if layout.order_is_assumed and not record.problem:
            _check_order(sheet, record)
        yield record


def _check_order(sheet: Sheet, record: Record) -> None:
    """Bare columns are voltage, then current, unless the curve looks the other way round."""
    v, i = record.v, record.i
    if len(v) < 5 or not (np.isfinite(v).all() and np.isfinite(i).all() and v.max() * i.max() > 0):
        return
    peak = np.argmax(v * i)
    if min(v[peak] / v.max(), i[peak] / i.max()) > 0.97:  # a dark curve
        return
    # Current holds up better than voltage at the peak: Imp/Isc is above Vmp/Voc.
    if v[peak] / v.max() > i[peak] / i.max() and (v.max() < i.max() or v[peak] > 0.9 * v.max()):
        raise InputError(
            f"{sheet.place}: no headings, and the first column looks like current; "
            "give --columns 2,1 if it is, or --columns 1,2 if it is voltage"
        )


def _natural(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]
