"""Worksheets of an xlsx file as sheets."""

import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import openpyxl

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.record import Row, Sheet

MOST_UNPACKED_BYTES = 512 << 20
_DAMAGE = (zipfile.BadZipFile, KeyError, ParseError, EOFError, OSError, ValueError, TypeError)


def workbook_sheets(path: Path) -> Iterator[Sheet]:
    with path.open("rb") as file:
        try:
            unpacked = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
            if unpacked <= MOST_UNPACKED_BYTES:
                with warnings.catch_warnings(action="ignore"):  # about styles, which we never read
                    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except _DAMAGE as error:
            raise InputError(f"{path}: not a readable xlsx workbook: {error}") from None
        if unpacked > MOST_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to more than the limit of 512 MiB")
        for worksheet in book.worksheets:
            place = f"{path}: sheet '{worksheet.title}'"
            name = path.stem if len(book.worksheets) == 1 else f"{path.stem}/{worksheet.title}"
            yield Sheet(place, name, "row", partial(_rows, worksheet, place), typed=True)


def _rows(worksheet: Any, place: str) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some exporters state them wrongly
    try:
        for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
            cells = ["" if value is None else str(value).strip() for value in values]
            if any(cells):
                yield number, cells
    except _DAMAGE as error:
        raise InputError(f"{place}: damaged: {error}") from None
