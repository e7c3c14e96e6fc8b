"""ivwatch bench"""

import importlib
from argparse import Namespace
from pathlib import Path

from ivwatch_tools.report.page import check_plot


def run(arguments: Namespace) -> int:
    arguments.plot = arguments.plot or Path(f"ivwatch-bench-{arguments.benchmark}.png")
    check_plot(arguments.plot, [])
    importlib.import_module(f"ivwatch_tools.bench.{arguments.benchmark}.command").run(arguments)
    return 0
