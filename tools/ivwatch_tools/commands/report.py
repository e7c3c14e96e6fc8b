"""ivwatch report"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from ivwatch_tools.device.database import Database
from ivwatch_tools.device.readout import Readout, label
from ivwatch_tools.options.connection import add_device, connected
from ivwatch_tools.report.conclusions import conclusions
from ivwatch_tools.report.device import write_device, write_fleet
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.terminal import print_json, print_table, say


def add_options(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--db", type=Path, metavar="FILE", help="a database of 'ivwatch collect'")
    add_device(parser, source)
    parser.add_argument("--out", type=Path, default=Path("ivwatch-report.html"), metavar="OUT.html")


def run(arguments: Namespace) -> int:
    check_destination(arguments.out, [arguments.db] if arguments.db else [])
    (_fleet if arguments.db else _device)(arguments)
    say(f"wrote {arguments.out}")
    return 0


def _device(arguments: Namespace) -> None:
    with connected(arguments) as device:
        readout, inputs = Readout(device), range(device.inputs)
        status = readout.status()
        curves = [readout.curve(index) for index in inputs]
        histories = [readout.history(index) for index in inputs]
        losses = [readout.loss_history(index) for index in inputs]
        darks = [readout.dark_curves(index) for index in inputs]
        events = readout.events()
    write_device(arguments.out, status, curves, histories, losses, darks, events)
    if arguments.json:
        added = {"history": histories, "loss_history": losses, "report": str(arguments.out)}
        print_json(status | added)


def _fleet(arguments: Namespace) -> None:
    with closing(Database(arguments.db, create=False)) as database:
        fleet = database.fleet()
    write_fleet(arguments.out, fleet)
    if arguments.json:
        for status in fleet:
            print_json(status)
        return
    rows = [["device", "unit", "lost kWh", "at the last reading"]]
    for status in fleet:
        said = dict.fromkeys(conclusions(source)[0]["summary"] for source in status["inputs"])
        state = "; ".join(["silent"] * bool(status["last_error"]) + list(said))
        rows.append([label(status), str(status["unit"]), f"{status['lost_wh'] / 1000:.1f}", state])
    print_table(rows)
