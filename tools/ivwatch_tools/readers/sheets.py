"""A file as sheets of rows, whatever it holds."""

from collections.abc import Iterator
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers.numbers import decimal_mark
from ivwatch_tools.readers.record import ReadOptions, Sheet
from ivwatch_tools.readers.text import text_sheet

MOST_BYTES = 1 << 30


def sheets_of(path: Path, options: ReadOptions) -> Iterator[Sheet]:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path}: larger than the limit of 1 GiB; split it")
        if not path.is_file():
            raise InputError(f"{path}: not a regular file")
        with path.open("rb") as file:
            signature = file.read(4)
    except OSError as error:
        cause = "no such file" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path}: {cause}") from None
    if signature == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: an old .xls or encrypted workbook; save it as .xlsx or CSV")
    if signature == b"PK\x03\x04":
        from ivwatch_tools.readers.workbook import workbook_sheets

        yield from workbook_sheets(path)
    else:
        yield text_sheet(path, options)


def decimal_of(sheet: Sheet, cells: list[str], options: ReadOptions) -> str:
    mark, example = decimal_mark(cells)
    if options.decimal and not (sheet.typed and mark == "."):
        return options.decimal
    if mark is None:
        raise InputError(
            f"{sheet.place}: in '{example}' the comma may mark decimals or thousands; "
            "say which with --decimal comma or --decimal point"
        )
    return mark
