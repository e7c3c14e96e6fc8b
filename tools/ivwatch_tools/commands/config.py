"""ivwatch config"""

from argparse import ArgumentParser, Namespace
from typing import Any

from ivwatch.comms.commands import SETTINGS, setting_names
from ivwatch.comms.console_commands import parse_value, value_text
from ivwatch.comms.table import SHEET_POINTS, WRITABLE
from ivwatch.store.settings import COUNTS, check
from ivwatch_sim.errors import InputError
from ivwatch_tools.device.board_clock import as_text
from ivwatch_tools.device.client import Device, Values
from ivwatch_tools.device.readout import Readout, host_clock
from ivwatch_tools.options.connection import add_device, add_unlock, connected
from ivwatch_tools.terminal import print_json, print_table, say

_POINTS = {name: point for point, name in WRITABLE.items()}
_OF_THE_ARRAY = ("datasheet", *COUNTS)


def add_options(parser: ArgumentParser) -> None:
    add_device(parser)
    add_unlock(parser)
    parser.add_argument("changes", nargs="*", metavar="NAME=VALUE", help="clock=now sets the clock")
    array = parser.add_argument_group("the data sheet, for verdicts from the first clear day")
    one = array.add_mutually_exclusive_group()
    one.add_argument("--datasheet", metavar="ISC,VOC,IMP,VMP", help="one module's, at STC; or none")
    one.add_argument("--module", metavar="NAME", help="a module of pvlib's libraries")
    array.add_argument("--modules", metavar="N", help="in series on every input; 0 infers them")
    array.add_argument("--strings", metavar="N", help="in parallel on every input; 0 infers them")


def run(arguments: Namespace) -> int:
    with connected(arguments) as device:
        texts = _from_options(arguments, device.inputs) + arguments.changes
        changes = dict(_change(text, device) for text in texts)  # all, before any is made
        unit = changes.get("unit", device.unit)
        if unit != device.unit and device.bus.is_taken(unit):
            raise InputError(
                f"unit {unit} is taken on {arguments.port}, so nothing was changed; 'ivwatch scan' "
                "lists the units in use"
            )
        if changes:
            with device.unlocked(arguments.unlock):
                for name, value in changes.items():
                    _write(device, name, value)
        settings = _settings(device)
        if any(name in _OF_THE_ARRAY for name in changes):
            _say_what_is_unused(device, changes, settings)
    if arguments.json:
        print_json(settings)
    else:
        print_table((name, value_text(value)) for name, value in settings.items())
    return 0


def _from_options(arguments: Namespace, inputs: int) -> list[str]:
    texts = [
        f"{name}{index + 1}={count}"
        for name, count in (("modules", arguments.modules), ("strings", arguments.strings))
        for index in range(inputs)
        if count is not None
    ]
    if arguments.module is not None:
        from ivwatch_tools.first_visit.catalogue import find_module

        sheet = find_module(arguments.module)
        say(f"Taking the figures of {sheet.name}.")
        texts.append(f"datasheet={value_text(list(sheet.rated))}")
    elif arguments.datasheet is not None:
        texts.append(f"datasheet={arguments.datasheet}")
    return texts


def _change(text: str, device: Device) -> tuple[str, Any]:
    name, equals, given = text.partition("=")
    known = [*setting_names(device.inputs), "clock"]
    if not equals or name not in known:
        raise InputError(f"'{text}': give NAME=VALUE, where NAME is one of {', '.join(known)}")
    if name in _OF_THE_ARRAY and not device.takes_data_sheet:
        raise InputError(f"{device.place}: its firmware is too old to take a data sheet")
    if name == "fallback_limit_w" and not Readout(device).tells_limit:
        raise InputError(f"{device.place}: its firmware is too old to take a fall-back limit")
    value = parse_value(name, given)
    try:
        if name != "clock":
            check(name, value)
        elif value != "now":
            raise ValueError("the clock can only be set to 'now'")
    except ValueError as error:
        raise InputError(f"'{text}': {error}") from None
    return name, value


def _write(device: Device, name: str, value: Any) -> None:
    if name == "datasheet":
        device.write_data_sheet(value)
        return
    owner = int(name[-1]) - 1 if name[-1].isdigit() else 0
    device.write(_POINTS[name.rstrip("1234")], host_clock() if name == "clock" else value, owner)


def _settings(device: Device) -> Values:
    readout = Readout(device)
    points = readout.header | {"DA": device.unit}
    settings = {name: points[_POINTS[name]] for name in SETTINGS}
    if device.takes_data_sheet:
        sheet = device.read("ivwatch_array")
        figures = [sheet[point] for point in SHEET_POINTS]
        settings["datasheet"] = None if None in figures else figures
    for index in range(device.inputs):
        settings[f"input_name{index + 1}"] = device.read("input", index)["InName"]
        if device.takes_data_sheet:
            array = device.read("array", index)
            settings[f"modules{index + 1}"] = array["Modules"]
            settings[f"strings{index + 1}"] = array["Strings"]
    return settings | {"clock": as_text(points["Clock"]) if points["ClockSet"] else None}


def _say_what_is_unused(device: Device, changes: Values, settings: Values) -> None:
    if not settings["datasheet"]:
        if any(changes.get(name) for name in COUNTS):
            say("The counts are used only with a data sheet: add --datasheet or --module.")
        return
    for number in range(1, device.inputs + 1):
        touched = {"datasheet", f"modules{number}", f"strings{number}"} & set(changes)
        if touched and device.read("input", number - 1)["Progress"] == 100:
            say(
                f"Input {number} keeps the baseline that it has learned. To hold it against the "
                f"data sheet, run 'ivwatch commission --restart {number}'."
            )
