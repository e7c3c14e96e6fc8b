"""ivwatch bench"""

import importlib
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.report.page import check_plot


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "benchmark", choices=("diagnosis", "mppt", "model", "speed", "dark", "site", "fleet")
    )
    parser.add_argument("--quick", action="store_true", help="a small, seeded part")
    parser.add_argument(
        "--plot", type=Path, metavar="OUT.png", help="where the plot goes, if there is one"
    )
    parser.add_argument(
        "--db",
        metavar="URL",
        help="for fleet: a PostgreSQL server to make scratch schemas on (default: it starts one)",
    )


def run(arguments: Namespace) -> int:
    if arguments.db is not None and arguments.benchmark != "fleet":
        raise InputError("--db goes with 'bench fleet'")
    arguments.plot = arguments.plot or Path(f"ivwatch-bench-{arguments.benchmark}.png")
    check_plot(arguments.plot, [])
    importlib.import_module(f"ivwatch_tools.bench.{arguments.benchmark}.command").run(arguments)
    return 0
