"""ivwatch collect"""

import sqlite3
import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import closing
from itertools import count
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.bus import Bus, Line
from ivwatch_tools.device.collector import Collector
from ivwatch_tools.device.database import Database
from ivwatch_tools.options.connection import add_line, line_for, unit_list
from ivwatch_tools.options.values import real, whole
from ivwatch_tools.readers import ReadOptions
from ivwatch_tools.readers.sheets import sheets_of
from ivwatch_tools.terminal import NO_ANSWER, print_json, say

_METRICS_PORT = 9810


def add_options(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--devices", type=Path, metavar="FILE", help="a port and its units a line")
    add_line(parser, source)
    parser.add_argument("--units", "--unit", type=unit_list, default="1", help="such as 1-32")
    parser.add_argument("--db", type=Path, default=Path("ivwatch.sqlite"), metavar="FILE")
    parser.add_argument("--interval", type=real(0, 86_400), default=60.0, metavar="SECONDS")
    parser.add_argument("--rounds", type=whole(1, 10**9), help="stop after this many")
    parser.add_argument(
        "--prometheus",
        nargs="?",
        const=("127.0.0.1", _METRICS_PORT),
        type=_listening_address,
        metavar="[HOST:]PORT",
        help=f"serve the readings (default: 127.0.0.1:{_METRICS_PORT})",
    )


def run(arguments: Namespace) -> int:
    units = _listed(arguments) if arguments.devices else {line_for(arguments): arguments.units}
    for line in units:
        Bus(line)  # refuses a malformed address before anything is stored
    answered = 0
    with closing(Database(arguments.db, create=True)) as database:
        collector = Collector(units, database, say)
        if arguments.prometheus:
            from ivwatch_tools.device.metrics import expose

            say(f"metrics at {expose(collector, *arguments.prometheus)}")
        try:
            for number in count(1):
                started = time.monotonic()
                counts = collector.poll()
                answered += counts["answered"]
                if arguments.json:
                    print_json(counts)
                else:
                    print(", ".join(f"{value} {name}" for name, value in counts.items()))
                sys.stdout.flush()
                if number == arguments.rounds:
                    return 0 if answered else NO_ANSWER
                time.sleep(max(arguments.interval - (time.monotonic() - started), 0))
        except sqlite3.Error as error:
            raise InputError(f"{arguments.db}: {error}") from None
        except KeyboardInterrupt:
            pass
    return 0


def _listed(arguments: Namespace) -> dict[Line, list[int]]:
    """Each row of the file is a port and its units."""
    units: dict[Line, list[int]] = {}
    for sheet in sheets_of(arguments.devices, ReadOptions()):
        for number, cells in sheet.rows():
            port, *rest = " ".join(cells).replace(",", " ").replace(";", " ").split() or ["#"]
            if port.startswith("#") or port.lower() == "port":
                continue
            try:
                listed = unit_list(",".join(rest) or "1")
            except ArgumentTypeError as error:
                raise InputError(f"{sheet.place}: {sheet.at(number)}: {error}") from None
            line = line_for(arguments, port)
            units[line] = sorted({*units.get(line, []), *listed})
    if not units:
        raise InputError(f"{arguments.devices}: lists no device")
    return units


def _listening_address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    return host or "127.0.0.1", whole(0, 65_535)(port)
