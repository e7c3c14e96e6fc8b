"""The commands that reach a board through its MicroPython prompt."""

from pathlib import Path

from ivwatch.app import MOST_INPUTS
from ivwatch_sim.runtimes import RUNTIMES
from ivwatch_tools.options.values import AddCommand, whole

_PORT = "the board's MicroPython prompt, usually on USB"


def add_board_commands(command: AddCommand) -> None:
    flash = command("flash", "compile the firmware and put it on a board")
    flash.add_argument(
        "--board", required=True, metavar="NAME", help="a shipped board, or the path of a board.py"
    )
    target = flash.add_mutually_exclusive_group(required=True)
    target.add_argument("--port", help=_PORT)
    target.add_argument("--out", type=Path, metavar="DIR", help="write the files here instead")
    flash.add_argument(
        "--readable", action="store_true", help="keep names and line numbers, for tracebacks"
    )

    selftest = command("selftest", "check and measure the firmware on a built-in module")
    target = selftest.add_mutually_exclusive_group()
    target.add_argument("--port", help=_PORT)
    target.add_argument("--runtime", choices=RUNTIMES, help="default: micropython, if installed")
    selftest.add_argument("--inputs", type=whole(1, MOST_INPUTS), default=1, metavar="N")
    selftest.add_argument("--plain", action="store_true", help="do without ulab")
    selftest.add_argument(
        "--installed", action="store_true", help="test the board's own copy, such as a frozen one"
    )
