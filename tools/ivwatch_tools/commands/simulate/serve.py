"""ivwatch simulate --serve"""

import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import launch, unix
from ivwatch_tools.options.values import real, whole
from ivwatch_tools.terminal import print_json, progress_bar, say


def add_serving(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("a board to try the installer's commands on")
    group.add_argument("--serve", action="store_true", help="run in real time on a pseudo-terminal")
    group.add_argument(
        "--tcp", nargs="?", const=0, type=whole(0, 65_535), metavar="PORT", help="on loopback too"
    )
    group.add_argument("--units", type=whole(1, 64), metavar="N", help="boards on the bus")
    group.add_argument(
        "--at", type=real(0, 1e6), metavar="HOURS", help="simulate up to this hour first"
    )
    group.add_argument("--state", type=Path, metavar="DIR", help="keep the boards' flash here")


def serve_scenario(arguments: Namespace, settings: dict[str, Any]) -> int:
    from ivwatch_sim.design import UNLOCK_CODE
    from ivwatch_sim.frames import HOUR_MS
    from ivwatch_sim.scenario import SHIPPED, load
    from ivwatch_sim.served import ServedPlant, opening

    if os.name != "posix":
        raise InputError("--serve needs pseudo-terminals, which this system lacks")
    from ivwatch_sim import wires

    runtime = arguments.runtime or ("micropython" if unix.command() else "cpython")
    if runtime == "cpython" and not arguments.runtime:
        say("MicroPython has no wheel for this machine, so the firmware runs on CPython")
    if arguments.state and runtime == "ulab":
        raise InputError("--state: the ulab runtime cannot reach this machine's files")
    scenario = load(arguments.scenario or SHIPPED / "clear-day.toml")
    scenario = scenario.model_copy(update={"firmware": scenario.firmware | settings})
    scenario, at_h = opening(scenario, arguments.at)
    gateway = None if arguments.tcp is None else wires.Gateway(arguments.tcp)
    units = arguments.units or 1
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with launch(runtime) as interpreter:
            try:
                plant = ServedPlant(interpreter, scenario, units, arguments.state)
            except OSError as error:
                raise InputError(f"--state {arguments.state}: {error.strerror}") from None
            # Also in a log: minutes may pass before the first line of standard output.
            label, waits = f"simulating up to hour {at_h:g}", arguments.at is not None
            with progress_bar(at_h - scenario.start_h, label, always=waits) as bar:
                plant.run_to(round(at_h * HOUR_MS), bar.update)
            bus, console = wires.Terminal(), wires.Terminal()
            about = {"port": bus.path, "unit": 1, "units": units, "console": console.path}
            about |= {"tcp": gateway and gateway.address, "unlock_code": UNLOCK_CODE}
            print_json(about | {"runtime": runtime})
            sys.stdout.flush()
            wires.serve(plant, bus, console, gateway)
    except KeyboardInterrupt:
        pass
    return 0
