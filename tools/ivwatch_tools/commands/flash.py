"""ivwatch flash"""

import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ivwatch import __version__
from ivwatch_sim.errors import InputError
from ivwatch_tools.image.boards import board_image
from ivwatch_tools.image.build import Image, write
from ivwatch_tools.options.common import PROMPT_PORT_HELP
from ivwatch_tools.terminal import print_json, printable, say

_START_S = 30


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--board", required=True, metavar="NAME", help="a shipped board, or the path of a board.py"
    )
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--port", help=PROMPT_PORT_HELP)
    target.add_argument("--out", type=Path, metavar="DIR", help="write the files here instead")
    parser.add_argument(
        "--readable",
        action="store_true",
        help="no effect: every image keeps names and line numbers",
    )


def run(arguments: Namespace) -> int:
    from ivwatch_tools.image.install import install
    from ivwatch_tools.image.prompt import connected

    image = board_image(arguments.board)
    size = sum(map(len, image.values()))
    result: dict[str, Any] = {"version": __version__, "files": sorted(image), "bytes": size}
    if arguments.out:
        _write(image, arguments.out)
        outcome = f"written to {arguments.out}"
    else:
        with connected(arguments.port) as prompt:
            for name in install(prompt, image):
                say(f"a file that was in the way is kept as {name}")
            printed = prompt.restart(_START_S)
        result["running"] = "ivwatch is running" in printed
        outcome = "copied, verified and running" if result["running"] else "copied and verified"
        if not result["running"]:
            lines = printed.partition("MicroPython")[0].removesuffix(">>>").strip().splitlines()
            say(f"the firmware did not start: {lines[-1] if lines else 'it printed nothing'}")
    if arguments.json:
        print_json(result)
    else:
        print(printable(f"ivwatch {__version__}: {len(image)} files, {size >> 10} KiB, {outcome}"))
    return 0


def _write(image: Image, folder: Path) -> None:
    """An earlier image is replaced whole, for its modules do not fit a newer one's."""
    package = folder / "ivwatch"
    if (package / "app.mpy").exists() and not any(package.rglob("*.py")):
        shutil.rmtree(package)
    elif any((folder / name).exists() for name in ("main.py", "ivwatch", "board.py")):
        raise InputError(f"{folder}: holds a program that is not an ivwatch image; name another")
    write(image, folder)
