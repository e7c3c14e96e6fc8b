"""Text files as sheets: the encoding and the separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import headings
from ivwatch_tools.readers.layout import HEAD_ROWS
from ivwatch_tools.readers.numbers import is_list, looks_numeric
from ivwatch_tools.readers.record import MOST_CELLS, MOST_LINE_CHARACTERS, ReadOptions, Row, Sheet

_SAMPLED_CHARACTERS = 50_000  # of a line, to find the separator
_SOME_NUMBERS = 0.1  # of the cells
_SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", _SPACES)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = "cp1252"
_NO_LIST = re.compile(r"[^\d\s.,eE+-]|,,|\d \d|,$")
_UNIT_AFTER_SPACE = re.compile(r"(?<=\S)\s+(?=[\[(])")


def text_sheet(path: Path, options: ReadOptions) -> Sheet:
    csv.field_size_limit(MOST_LINE_CHARACTERS)
    encoding = options.encoding or encoding_of(path)
    head = [line[:_SAMPLED_CHARACTERS] for line in islice(lines_of(path, encoding), HEAD_ROWS)]
    separator = max(_SEPARATORS, key=lambda candidate: _fitness(head, candidate, options))
    # Spaces part a date from its time too, and overlook empty cells, so tabs come before them.
    untitled = separator == _SPACES and not _fitness(head, _SPACES, options)[0]
    if untitled and _fitness(head, "\t", options)[1] > _SOME_NUMBERS:
        separator = "\t"

    def rows() -> Iterator[Row]:
        try:
            yield from _split(lines_of(path, encoding), separator)
        except csv.Error as error:
            raise InputError(f"{path}: {error}") from None

    guessed = encoding == _LEGACY and not options.encoding
    return Sheet(
        str(path), path.stem, "line", rows, guessed_encoding=guessed, spaced=separator == _SPACES
    )


def encoding_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, name in _MARKS:
            if start.startswith(mark):
                return name
        if b"\0" in start.rstrip(b"\0"):
            for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
                if high_bytes.count(0) > 0.9 * len(high_bytes):
                    return name
            raise InputError(f"{path}: not a text file or an xlsx workbook")
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while start:
                decoder.decode(start)
                start = file.read(1 << 20)
        except UnicodeDecodeError:
            return _LEGACY
    return "utf-8"


def lines_of(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(iter(lambda: file.readline(MOST_LINE_CHARACTERS), ""), 1):
            if len(line) == MOST_LINE_CHARACTERS:
                raise InputError(
                    f"{path}: line {number}: longer than the limit of "
                    f"{MOST_LINE_CHARACTERS:,} characters"
                )
            yield line.strip("\ufeff\0\x1a")


def _split(lines: Iterator[str], separator: str) -> Iterator[Row]:
    if separator == _SPACES:
        for number, line in enumerate(lines, 1):
            if cells := _UNIT_AFTER_SPACE.sub("", line.lstrip("#")).split():
                if len(cells) > MOST_CELLS:
                    raise _too_wide(number)
                yield number, cells
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    first = 1
    for raw in reader:
        if len(raw) > MOST_CELLS:
            raise _too_wide(first)
        cells = [cell.strip() for cell in raw]
        # A quote left open swallows the lines below it, and with them whole curves.
        if reader.line_num > first and any(_holds_rows(cell, separator) for cell in cells):
            raise csv.Error(f"line {first}: a quotation mark is opened and never closed")
        if any(cells):
            yield first, cells
        first = reader.line_num + 1


def _too_wide(line: int) -> csv.Error:
    return csv.Error(f"line {line}: more than the limit of {MOST_CELLS:,} cells in a row")


def _holds_rows(cell: str, separator: str) -> bool:
    first, *below = cell.splitlines() or [""]
    is_wrapped_list = cell.startswith("[") or (first.endswith(",") and not _NO_LIST.search(cell))
    return not is_wrapped_list and any(
        re.search(rf"\d{re.escape(separator)}-?\d", line) for line in below
    )


def _fitness(head: list[str], separator: str, options: ReadOptions) -> tuple[int, float, bool]:
    """How well a separator explains the head: by a heading row, else by rows of numbers."""
    titled, numeric, rows = False, 0.0, 0
    for line in head:
        try:
            cells = next(_split(iter([line]), separator), (0, [""]))[1][:200]
        except csv.Error:
            continue
        found = {heading.quantity for heading in map(headings.parse, cells) if heading}
        named = options.columns and not options.columns[0].isdigit()
        titled |= {headings.VOLTAGE, headings.CURRENT} <= found or bool(
            named and options.columns and set(options.columns) <= set(cells)
        )
        titled |= bool(options.is_heading_row and options.is_heading_row(cells))
        count = sum(1 for cell in cells if looks_numeric(cell) or _is_numeric_list(cell))
        numeric += count / len(cells) if count >= 2 else 0
        rows += 1
    # Spaces part the numbers inside a curve table's cells, so any other separator comes first.
    if titled and separator != _SPACES:
        return 2, numeric / rows, True
    return int(titled and numeric > 0), round(numeric / max(rows, 1), 2), separator in "".join(head)


def _is_numeric_list(cell: str) -> bool:
    return is_list(cell) and re.match(r"[\[(\s]*[+-]?[\d.]", cell) is not None
