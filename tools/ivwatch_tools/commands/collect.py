"""ivwatch collect"""

import signal
import socket
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from ivwatch_tools.device.bus import Bus
from ivwatch_tools.device.client import Values
from ivwatch_tools.fleet.address import add_database, database_for
from ivwatch_tools.fleet.mqtt import add_mqtt_options, open_publisher
from ivwatch_tools.options.connection import add_line, line_for, unit_list
from ivwatch_tools.options.devices import listed_devices
from ivwatch_tools.options.values import real, whole
from ivwatch_tools.terminal import NO_ANSWER, print_json, say

if TYPE_CHECKING:
    from ivwatch_tools.fleet.courier import Courier

_METRICS_PORT = 9810
# A run with --rounds is usually started by a timer. Its boards are overdue after about a day.
_BETWEEN_RUNS_S = 9 * 3600


def add_options(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--devices", type=Path, metavar="FILE", help="a port and its units a line")
    add_line(parser, source)
    parser.add_argument("--units", "--unit", type=unit_list, default="1", help="such as 1-32")
    add_database(parser, default="ivwatch.sqlite")
    parser.add_argument(
        "--site", metavar="NAME", help="where the boards are (default for a server: the host name)"
    )
    parser.add_argument(
        "--spool",
        type=Path,
        metavar="FOLDER",
        help="where readings wait for the database (default: beside a file, or in "
        "~/.local/state/ivwatch)",
    )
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
    add_mqtt_options(parser)


def run(arguments: Namespace) -> int:
    from ivwatch_tools.fleet.collector import Collector
    from ivwatch_tools.fleet.courier import Courier

    one_line = not arguments.devices
    units = {line_for(arguments): arguments.units} if one_line else listed_devices(arguments)
    for line in units:
        Bus(line)  # refuses a malformed address before anything is stored
    address = database_for(arguments)
    site = arguments.site or ("" if address.path else socket.gethostname())
    courier = Courier(address, _warn, arguments.spool, site)
    answered = 0
    with ExitStack() as stack:
        stack.enter_context(_hurried_by_signals(courier))
        if publisher := open_publisher(arguments, _warn):
            stack.callback(publisher.close)
        stack.enter_context(courier)
        collector = Collector(units, courier, _warn, arguments.interval)
        if arguments.prometheus:
            from ivwatch_tools.fleet.metrics import expose

            say(f"metrics at {expose(collector, courier, *arguments.prometheus)}")
        for number in count(1):
            started = time.monotonic()
            if number == arguments.rounds:
                collector.interval_s = max(arguments.interval, _BETWEEN_RUNS_S)
            counts = collector.poll(lambda: courier.hurried)
            answered += counts["answered"]
            if publisher and not courier.hurried:
                publisher.publish(collector.latest)
            _print(counts, arguments.json)
            if number == arguments.rounds:
                return 0 if answered or courier.hurried else NO_ANSWER
            _sleep_until(started + arguments.interval, lambda: courier.hurried)
            if courier.hurried:
                break
    return 0


def _warn(message: str) -> None:
    with suppress(OSError):  # the log may be on the disk that is full
        say(message)


def _print(counts: Values, as_json: bool) -> None:
    try:
        if as_json:
            print_json(counts)
        else:
            print(", ".join(f"{value} {name}" for name, value in counts.items()))
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError:
        pass


def _sleep_until(end: float, stopping: Callable[[], bool]) -> None:
    while not stopping() and (left_s := end - time.monotonic()) > 0:
        time.sleep(min(left_s, 0.2))


@contextmanager
def _hurried_by_signals(courier: "Courier") -> Iterator[None]:
    """The board in hand is finished and its reading kept. A second Ctrl-C does not wait."""

    def hurry(number: int, _: object) -> None:
        if courier.hurried and number == signal.SIGINT:
            raise KeyboardInterrupt
        courier.hurried = True

    in_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {number: signal.signal(number, hurry) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _listening_address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    return host or "127.0.0.1", whole(0, 65_535)(port)
