"""Single options that several commands take."""

from argparse import ArgumentParser
from pathlib import Path

from ivwatch_sim.runtimes import RUNTIMES
from ivwatch_tools.options.values import whole

PROMPT_PORT_HELP = "the board's MicroPython prompt, usually on USB"


def add_runtime(parser: ArgumentParser, default: str | None) -> None:
    purpose = f"the firmware's interpreter (default: {default or 'micropython, if installed'})"
    parser.add_argument("--runtime", choices=RUNTIMES, default=default, help=purpose)


def add_report(parser: ArgumentParser, default: Path | None) -> None:
    parser.add_argument(
        "--report", type=Path, default=default, metavar="OUT.html", help="write an HTML page"
    )


def add_cells(parser: ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "--cells", type=whole(1, 5000), required=required, metavar="N", help="in series"
    )
