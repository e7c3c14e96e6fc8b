"""ivwatch events"""

from argparse import ArgumentParser, Namespace

from ivwatch_tools.device.readout import Readout
from ivwatch_tools.options.connection import add_device, connected
from ivwatch_tools.report.device import event_in_words, short_time
from ivwatch_tools.terminal import print_json, print_table


def add_options(parser: ArgumentParser) -> None:
    add_device(parser)


def run(arguments: Namespace) -> int:
    with connected(arguments) as device:
        events = Readout(device).events()
    if arguments.json:
        for event in events:
            print_json(event)
    else:
        print_table(
            (
                short_time(e["time"], e["time_unsure"]),
                f"input {e['input']}" if e["input"] else "board",
                event_in_words(e),
            )
            for e in events
        )
    return 0
