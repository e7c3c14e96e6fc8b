"""The options that every command which talks to a board shares."""

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ivwatch_tools.device.bus import Bus, Line
from ivwatch_tools.device.client import Device
from ivwatch_tools.options.values import real, whole

_unit = whole(1, 247)
_DASH = re.compile(r"\s*[-\u2010-\u2015\u2212]\s*")  # word processors make theirs longer


def add_line(parser: ArgumentParser, either: Any = None, timeout_s: float = 1.0) -> None:
    """`either` is a group of exclusive options, for a command that can do without a port."""
    purpose = "a serial port; or a gateway, as tcp://HOST:PORT or rtu+tcp://HOST:PORT"
    (either or parser).add_argument("--port", required=either is None, help=purpose)
    parser.add_argument("--baud", type=whole(300, 4_000_000), default=19_200)
    parser.add_argument("--parity", choices=("N", "E", "O"), default="N")
    parser.add_argument("--stop-bits", type=int, choices=(1, 2), default=1)
    parser.add_argument(
        "--timeout",
        type=real(0.02, 60),
        default=timeout_s,
        metavar="SECONDS",
        help=f"for a reply, beyond its time on the wire (default: {timeout_s:g})",
    )


def add_device(parser: ArgumentParser, either: Any = None) -> None:
    add_line(parser, either)
    parser.add_argument("--unit", type=_unit, default=1)


def add_unlock(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--unlock",
        type=whole(100_000, 999_999_999),
        default=os.environ.get("IVWATCH_UNLOCK") or None,
        metavar="CODE",
        help="the board's code (default: the variable IVWATCH_UNLOCK)",
    )


def unit_list(text: str) -> list[int]:
    units: set[int] = set()
    for part in re.split(r"[\s,]+", _DASH.sub("-", text).strip()):
        first, dash, last = part.partition("-")
        span = range(_unit(first), _unit(last if dash else first) + 1)
        if not span:
            raise ArgumentTypeError(f"'{part}' runs backwards")
        units.update(span)
    return sorted(units)


def line_for(arguments: Namespace, port: str | None = None, retries: int = 1) -> Line:
    return Line(
        port or arguments.port,
        arguments.baud,
        arguments.parity,
        arguments.timeout,
        retries,
        arguments.stop_bits,
    )


@contextmanager
def connected(arguments: Namespace) -> Iterator[Device]:
    with Bus(line_for(arguments)) as bus:
        yield Device(bus, arguments.unit)
