"""ivwatch bench"""

import importlib
from argparse import Namespace
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.report.page import check_destination


def run(arguments: Namespace) -> int:
    arguments.plot = arguments.plot or Path(f"ivwatch-bench-{arguments.benchmark}.png")
    if arguments.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{arguments.plot}: a plot is a .png, .svg or .pdf file")
    check_destination(arguments.plot, [])
    importlib.import_module(f"ivwatch_tools.bench.{arguments.benchmark}.command").run(arguments)
    return 0
