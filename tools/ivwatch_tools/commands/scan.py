"""ivwatch scan"""

from argparse import ArgumentParser, Namespace

from ivwatch_tools.device.bus import Bus, PortUnavailable
from ivwatch_tools.device.client import Device, NotIvwatch
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.options.connection import add_line, line_for, unit_list
from ivwatch_tools.terminal import NoAnswer, print_json, print_table, progress_bar, say


def add_options(parser: ArgumentParser) -> None:
    add_line(parser, timeout_s=0.3)
    parser.add_argument(
        "--units", type=unit_list, default="1-32", help="such as 1-5,9 (default: 1-32)"
    )


def run(arguments: Namespace) -> int:
    units, found, others = arguments.units, [], 0
    with Bus(line_for(arguments, retries=0)) as bus, progress_bar(len(units), "scanning") as bar:
        for unit in units:
            try:
                device = Device(bus, unit)
                found.append(Readout(device).identity() | {"inputs": device.inputs})
            except NotIvwatch as other:
                say(str(other))
                others += 1
            except PortUnavailable:
                raise
            except NoAnswer:
                pass
            bar.update(1)
    if not (found or others):
        raise NoAnswer(
            f"no unit from {units[0]} to {units[-1]} answers on {arguments.port}: check the wiring "
            f"(A and B swapped? no ground?), the baud rate ({arguments.baud}) and the parity; "
            "--units 1-247 tries every unit"
        )
    if arguments.json:
        for identity in found:
            print_json(identity)
    else:
        keys = ("unit", "name", "serial", "model", "version", "inputs")
        print_table([keys, *([str(identity[key]) for key in keys] for identity in found)])
    return 0
