"""ivwatch plant"""

import signal
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from ivwatch_tools.options.listening import add_listening, password_for
from ivwatch_tools.options.values import whole
from ivwatch_tools.terminal import print_json, progress_bar, say


def add_options(parser: ArgumentParser) -> None:
    add_listening(parser)
    parser.add_argument(
        "--days",
        type=whole(0, 60),
        default=4,
        metavar="N",
        help="of history before today; the faults need a few to show (default: 4)",
    )


def run(arguments: Namespace) -> int:
    password = password_for(arguments)
    from ivwatch_sim.design import UNLOCK_CODE
    from ivwatch_tools.dashboard.app import create_app
    from ivwatch_tools.dashboard.server import listen, serve, url_of
    from ivwatch_tools.fleet.address import parse_address
    from ivwatch_tools.fleet.reader import Fleet
    from ivwatch_tools.plant.boards import farm
    from ivwatch_tools.plant.operation import Plant

    with suppress(KeyboardInterrupt), ExitStack() as stack:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        listener = stack.enter_context(listen(arguments.listen))  # before the minute's wait
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="ivwatch-plant-"))
        address = parse_address(Path(folder, "simulated.sqlite"))
        plant = stack.enter_context(Plant(farm(arguments.days), address))
        with progress_bar(plant.history_h, "Simulating and collecting", always=True) as bar:
            plant.collect_history(bar.update)
        plant.go_live()
        app = create_app(stack.enter_context(closing(Fleet(address))), password, simulated=True)
        url = url_of(listener)
        about = {"db": str(address), "port": plant.port, "unlock_code": UNLOCK_CODE}
        print_json({"url": url, "simulated": True} | about)
        sys.stdout.flush()
        say(f"The simulated plant is live at {url} until you press Ctrl-C.")
        serve(app, listener)
    return 0
