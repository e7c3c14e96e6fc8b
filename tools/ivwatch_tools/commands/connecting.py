"""The options that every command which talks to a board shares."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ivwatch_tools.device.bus import Bus, Line
from ivwatch_tools.device.client import Device


def line_for(arguments: Namespace, port: str | None = None, retries: int = 1) -> Line:
    return Line(
        port or arguments.port, arguments.baud, arguments.parity, arguments.timeout, retries
    )


@contextmanager
def connected(arguments: Namespace) -> Iterator[Device]:
    with Bus(line_for(arguments)) as bus:
        yield Device(bus, arguments.unit)
