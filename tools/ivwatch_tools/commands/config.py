"""ivwatch config"""

from argparse import ArgumentParser, Namespace
from typing import Any

from ivwatch.comms.commands import SETTINGS
from ivwatch.comms.console_commands import parse_value
from ivwatch.comms.table import WRITABLE
from ivwatch.store.settings import check
from ivwatch_sim.errors import InputError
from ivwatch_tools.device.client import Device, Values
from ivwatch_tools.device.readout import Readout, host_clock
from ivwatch_tools.options.connection import add_device, add_unlock, connected
from ivwatch_tools.terminal import print_json, print_table

_POINTS = {name: point for point, name in WRITABLE.items()}


def add_options(parser: ArgumentParser) -> None:
    add_device(parser)
    add_unlock(parser)
    parser.add_argument("changes", nargs="*", metavar="NAME=VALUE", help="clock=now sets the clock")


def run(arguments: Namespace) -> int:
    with connected(arguments) as device:
        changes = [_change(text, device) for text in arguments.changes]  # all, before any is made
        if changes:
            with device.unlocked(arguments.unlock):
                for name, value in changes:
                    owner = int(name[-1]) - 1 if name.startswith("input_name") else 0
                    value = host_clock() if name == "clock" else value
                    device.write(_POINTS[name.rstrip("1234")], value, owner)
        settings = _settings(device)
    if arguments.json:
        print_json(settings)
    else:
        print_table(
            (name, "none" if value is None else str(value)) for name, value in settings.items()
        )
    return 0


def _change(text: str, device: Device) -> tuple[str, Any]:
    name, equals, value_text = text.partition("=")
    known = [*SETTINGS, *(f"input_name{k + 1}" for k in range(device.inputs)), "clock"]
    if not equals or name not in known:
        raise InputError(f"'{text}': give NAME=VALUE, where NAME is one of {', '.join(known)}")
    value = parse_value(name, value_text)
    try:
        if name != "clock":
            check(name, value)
        elif value != "now":
            raise ValueError("the clock can only be set to 'now'")
    except ValueError as error:
        raise InputError(f"'{text}': {error}") from None
    return name, value


def _settings(device: Device) -> Values:
    readout = Readout(device)
    points = readout.header | {"DA": device.unit}
    settings = {name: points[_POINTS[name]] for name in SETTINGS}
    for index in range(device.inputs):
        settings[f"input_name{index + 1}"] = device.read("input", index)["InName"]
    return settings | {"clock": readout.moment(points["Clock"]) if points["ClockSet"] else None}
