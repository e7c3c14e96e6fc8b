"""Worksheets of an xlsx file as sheets."""

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import openpyxl

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.record import MOST_LINE_CHARACTERS, Row, Sheet
from ivwatch_tools.readers.workbook_limits import excess

MOST_UNPACKED_BYTES = 512 << 20
MOST_ROWS = 1_048_576  # as in Excel
MOST_SHEET_CELLS = 20_000_000  # with the empty ones between them
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    RuntimeError,
    IndexError,
    KeyError,
    ParseError,
    EOFError,
    OSError,
    ValueError,
    TypeError,
)


def workbook_sheets(path: Path) -> Iterator[Sheet]:
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                refusal: str | None = "unpacks to more than the limit of 512 MiB"
            elif not (refusal := excess(archive)):
                with warnings.catch_warnings(action="ignore"):  # about styles, which we never read
                    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except _DAMAGE as error:
            raise InputError(f"{path}: not a readable xlsx workbook: {error}") from None
        if refusal:
            raise InputError(f"{path}: {refusal}")
        for worksheet in book.worksheets:
            place = f"{path}: sheet '{worksheet.title}'"
            name = path.stem if len(book.worksheets) == 1 else f"{path.stem}/{worksheet.title}"
            yield Sheet(place, name, "row", partial(_rows, worksheet, place), typed=True)


def _rows(worksheet: Any, place: str) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some exporters state them wrongly
    spanned = 0
    try:
        for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
            spanned += len(values)
            if number > MOST_ROWS:
                raise InputError(f"{place}: more than the limit of {MOST_ROWS:,} rows")
            if spanned > MOST_SHEET_CELLS:
                raise InputError(
                    f"{place}: spans more than the limit of {MOST_SHEET_CELLS:,} cells"
                )
            if not values:
                continue
            cells = ["" if value is None else str(value).strip() for value in values]
            if sum(map(len, filter(None, cells))) > MOST_LINE_CHARACTERS:
                raise InputError(
                    f"{place}: row {number}: longer than the limit of "
                    f"{MOST_LINE_CHARACTERS:,} characters"
                )
            if any(cells):
                yield number, cells
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{place}: damaged: {error}") from None
