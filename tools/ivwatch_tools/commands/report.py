"""ivwatch report"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import Readout
from ivwatch_tools.fleet.address import Address, add_database, database_for
from ivwatch_tools.options.connection import add_device, connected
from ivwatch_tools.report.device import write_device
from ivwatch_tools.report.fleet import fleet_rows, place_of, write_fleet
from ivwatch_tools.report.page import check_destination
from ivwatch_tools.terminal import print_json, print_table, say

_EVERY_BOARD = 10**9


def add_options(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    add_database(parser, source)
    add_device(parser, source)
    parser.add_argument("--site", metavar="NAME", help="with --db: only this site's boards")
    parser.add_argument("--board", metavar="SERIAL", help="with --db: the page of this one board")
    parser.add_argument("--out", type=Path, default=Path("ivwatch-report.html"), metavar="OUT.html")


def run(arguments: Namespace) -> int:
    address = None if arguments.db is None else database_for(arguments)
    check_destination(arguments.out, [address.path] if address and address.path else [])
    if address:
        (_fleet if arguments.board is None else _stored_device)(arguments, address)
    elif arguments.site is None and arguments.board is None:
        _device(arguments)
    else:
        raise InputError("--site and --board choose from a database, so they need --db")
    say(f"wrote {arguments.out}")
    return 0


def _device(arguments: Namespace) -> None:
    with connected(arguments) as device:
        readout, inputs = Readout(device), range(device.inputs)
        events = readout.events()  # first, as they tell whether the clock was set
        status = readout.status()
        curves = [readout.curve(index) for index in inputs]
        histories = [readout.history(index) for index in inputs]
        losses = [readout.loss_history(index) for index in inputs]
        darks = [readout.dark_curves(index) for index in inputs]
    write_device(arguments.out, status, curves, histories, losses, darks, events)
    _print_device(arguments, status, histories, losses)


def _stored_device(arguments: Namespace, address: Address) -> None:
    from ivwatch_tools.fleet.reader import Fleet

    with closing(Fleet(address)) as fleet:
        stored = fleet.report(arguments.board)
    if stored is None:
        raise InputError(f"{address}: has no board with the serial number '{arguments.board}'")
    write_device(arguments.out, *vars(stored).values())
    _print_device(arguments, stored.status, stored.histories, stored.losses)


def _print_device(
    arguments: Namespace, status: Values, histories: list[list[Values]], losses: list[list[Values]]
) -> None:
    if arguments.json:
        added = {"history": histories, "loss_history": losses, "report": str(arguments.out)}
        print_json(status | added)


def _fleet(arguments: Namespace, address: Address) -> None:
    from ivwatch_tools.fleet.reader import Fleet

    with closing(Fleet(address)) as fleet:
        whole = fleet.page(size=_EVERY_BOARD, site=arguments.site)
        if arguments.site is not None and not (whole.boards or whole.never_answered):
            sites = ", ".join(f"'{site}'" for site in fleet.sites()[:20]) or "none"
            raise InputError(f"{address}: has no site '{arguments.site}'; it has {sites}")
    write_fleet(arguments.out, whole)
    if not arguments.json:
        print_table(fleet_rows(whole))
        return
    for status in whole.boards:
        print_json(status)
    for place in whole.never_answered:  # every line of the JSON is a status, and these have none
        say(f"never answered: {place_of(place)}")
