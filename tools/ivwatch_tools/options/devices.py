"""The file of `collect --devices`: a port and its units on each line."""

import csv
import re
from argparse import ArgumentTypeError, Namespace
from collections.abc import Iterator
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.bus import Line
from ivwatch_tools.options.connection import line_for, unit_list
from ivwatch_tools.readers import ReadOptions
from ivwatch_tools.readers.sheets import sheets_of
from ivwatch_tools.readers.text import encoding_of, lines_of

# A path, COM3, or an address. Any other word is a title or a note, and must not be polled.
_PORT = re.compile(
    r"(\.{0,2}/(?!/)|\\\\|\w[\w.-]*/[^\d\s]|[\w+]+://).*|COM\d+|\S*[^\d:]\S*:\d+", re.I
)
_PORT_HEADING = re.compile(r"(serial )?ports?", re.I)
_UNITS_HEADING = re.compile(r"(modbus )?(units?|slaves?|address(es)?)\b.*", re.I)
_LINE_HEADING = re.compile(r"baud|parity|stop.?bits", re.I)
_SEPARATORS = "\t;|,"

Rows = Iterator[tuple[str, list[str]]]  # where each stands, and its cells


def listed_devices(arguments: Namespace) -> dict[Line, list[int]]:
    units: dict[Line, list[int]] = {}
    for rows in _tables(arguments.devices):
        for place, port, text in _entries(rows):
            line = line_for(arguments, port)
            try:
                line.gateway()  # refuses a malformed address
                listed = unit_list(text or "1")
            except ArgumentTypeError as error:
                raise InputError(f"{place}: in the units '{text}': {error}") from None
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            units[line] = sorted({*units.get(line, []), *listed})
    if not units:
        raise InputError(f"{arguments.devices}: lists no device")
    return units


def _tables(path: Path) -> Iterator[Rows]:
    for sheet in sheets_of(path, ReadOptions()):
        if sheet.typed:
            yield ((f"{sheet.place}: {sheet.at(n)}", _uncommented(row)) for n, row in sheet.rows())
        else:
            yield _text_rows(path)


def _text_rows(path: Path) -> Rows:
    """Line by line, so that a quotation mark in a comment cannot swallow the lines below."""
    for number, line in enumerate(lines_of(path, encoding_of(path)), 1):
        text = line.partition("#")[0].rstrip()
        unquoted = re.sub(r'"[^"]*"', "", text)
        if separator := next((each for each in _SEPARATORS if each in unquoted), None):
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        else:
            cells = text.split(maxsplit=1)
        yield f"{path}: line {number}", [cell.strip().strip("\"'").strip() for cell in cells]


def _uncommented(cells: list[str]) -> list[str]:
    return "\0".join(cells).partition("#")[0].split("\0")


def _entries(rows: Rows) -> Iterator[tuple[str, str, str]]:
    """The place, the port and the units of each device."""
    filled = [(place, cells) for place, cells in rows if any(cells)]
    titled = any(_is_heading(cells) for _, cells in filled)
    heading: list[str] = []
    for place, cells in filled:
        if _is_heading(cells):
            heading = _checked(place, cells)
            continue
        chosen = _chosen(cells, heading)
        if (heading or not titled) and not any(chosen[:1]):
            raise InputError(f"{place}: the port is missing")
        port, *units = re.split(r"[\s,;]+", " ".join(chosen).strip())
        if _PORT.fullmatch(port) or (port and Path(port).is_char_device()):
            yield place, port, " ".join(units).strip()
        elif heading or not titled:  # above a heading stands its title
            raise InputError(
                f"{place}: '{port}' is not a port such as /dev/ttyUSB0, COM3 or tcp://HOST:PORT; "
                "start a comment with #"
            )


def _is_heading(cells: list[str]) -> bool:
    return any(map(_PORT_HEADING.fullmatch, cells)) and not any(map(_PORT.fullmatch, cells))


def _checked(place: str, heading: list[str]) -> list[str]:
    if setting := next(filter(_LINE_HEADING.match, heading), None):
        raise InputError(
            f"{place}: the column '{setting}' is not read; remove it, and give --baud, --parity "
            "and --stop-bits, which hold for every port"
        )
    named = [cell for cell in heading if cell]
    if len(named) > 2 and sum(bool(_UNITS_HEADING.fullmatch(cell)) for cell in named) != 1:
        raise InputError(f"{place}: head one column 'port' and one 'units'")
    return heading


def _chosen(cells: list[str], heading: list[str]) -> list[str]:
    """The port's cell, then those of the units."""
    named = [at for at, name in enumerate(heading) if name]
    if len(named) < 2 or (named == [0, 1] and _PORT_HEADING.fullmatch(heading[0])):
        return cells
    port = next(at for at in named if _PORT_HEADING.fullmatch(heading[at]))
    others = [at for at in named if at != port]
    units = next((at for at in others if _UNITS_HEADING.fullmatch(heading[at])), others[0])
    # A list such as 1,2,5 that was typed without quotes spills into the cells beside it.
    spilled = max(len(cells) - len(heading), 0) if units != named[-1] else len(cells)
    port += spilled if port > units else 0
    return cells[port : port + 1] + cells[units : units + 1 + spilled]
