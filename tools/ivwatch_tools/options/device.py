"""The commands that talk to a board."""

import os
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from ivwatch_tools.options.values import AddCommand, real, whole

_unit = whole(1, 247)
_METRICS_PORT = 9810


def add_device_commands(command: AddCommand) -> None:
    scan = _with_line(command("scan", "list the boards on a bus"), timeout_s=0.3)
    scan.add_argument(
        "--units", type=unit_list, default="1-32", help="such as 1-5,9 (default: 1-32)"
    )

    status = _with_unit(command("status", "show a board's power, verdicts and alarms"))
    status.add_argument(
        "--watch", nargs="?", const=2.0, type=real(0.1, 86_400), metavar="SECONDS", help="repeat"
    )

    sweep = _with_unit(command("sweep", "sweep now, show the curves and save them as a table"))
    sweep.add_argument("--out", type=Path, metavar="OUT.csv")

    _with_unit(command("events", "list a board's event log"))

    config = _with_unlock(command("config", "show or change a board's settings"))
    config.add_argument("changes", nargs="*", metavar="NAME=VALUE", help="clock=now sets the clock")

    commission = _with_unlock(command("commission", "show how far a board has learned its array"))
    commission.add_argument(
        "--restart", type=int, metavar="INPUT", help="erase that input's baseline and power model"
    )

    report = command("report", "write the customer's page for a board, or rank a fleet")
    source = report.add_mutually_exclusive_group(required=True)
    source.add_argument("--db", type=Path, metavar="FILE", help="a database of 'ivwatch collect'")
    _with_line(report, source).add_argument("--unit", type=_unit, default=1)
    report.add_argument("--out", type=Path, default=Path("ivwatch-report.html"), metavar="OUT.html")

    collect = command("collect", "poll many boards into SQLite")
    source = collect.add_mutually_exclusive_group(required=True)
    source.add_argument("--devices", type=Path, metavar="FILE", help="a port and its units a line")
    _with_line(collect, source)
    collect.add_argument("--units", "--unit", type=unit_list, default="1", help="such as 1-32")
    collect.add_argument("--db", type=Path, default=Path("ivwatch.sqlite"), metavar="FILE")
    collect.add_argument("--interval", type=real(0, 86_400), default=60.0, metavar="SECONDS")
    collect.add_argument("--rounds", type=whole(1, 10**9), help="stop after this many")
    collect.add_argument(
        "--prometheus",
        nargs="?",
        const=("127.0.0.1", _METRICS_PORT),
        type=_listening_address,
        metavar="[HOST:]PORT",
        help=f"serve the readings (default: 127.0.0.1:{_METRICS_PORT})",
    )


def unit_list(text: str) -> list[int]:
    units: set[int] = set()
    for part in text.split(","):
        first, _, last = part.strip().partition("-")
        span = range(_unit(first), _unit(last or first) + 1)
        if not span:
            raise ArgumentTypeError(f"'{part}' runs backwards")
        units.update(span)
    return sorted(units)


def _listening_address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    return host or "127.0.0.1", whole(0, 65_535)(port)


def _with_line(
    command: ArgumentParser, either: Any = None, timeout_s: float = 1.0
) -> ArgumentParser:
    purpose = "a serial port, or tcp://HOST:PORT for a gateway"
    (either or command).add_argument("--port", required=either is None, help=purpose)
    command.add_argument("--baud", type=whole(300, 4_000_000), default=19_200)
    command.add_argument("--parity", choices=("N", "E", "O"), default="N")
    command.add_argument("--timeout", type=real(0.02, 60), default=timeout_s, metavar="SECONDS")
    return command


def _with_unit(command: ArgumentParser) -> ArgumentParser:
    _with_line(command).add_argument("--unit", type=_unit, default=1)
    return command


def _with_unlock(command: ArgumentParser) -> ArgumentParser:
    _with_unit(command).add_argument(
        "--unlock",
        type=whole(100_000, 999_999_999),
        default=os.environ.get("IVWATCH_UNLOCK") or None,
        metavar="CODE",
        help="the board's code (default: the variable IVWATCH_UNLOCK)",
    )
    return command
