"""ivwatch flash"""

import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ivwatch import __version__
from ivwatch_sim.errors import InputError
from ivwatch_tools.image.boards import BOOT, board_image, keeping_boot
from ivwatch_tools.image.build import Image, write
from ivwatch_tools.options.common import PROMPT_PORT_HELP
from ivwatch_tools.terminal import print_json, printable, say

if TYPE_CHECKING:
    from ivwatch_tools.image.prompt import Prompt

_START_S = 30


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--board", required=True, metavar="NAME", help="a shipped board, or the path of a board.py"
    )
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--port", help=PROMPT_PORT_HELP)
    target.add_argument("--out", type=Path, metavar="DIR", help="write the files here instead")
    parser.add_argument(
        "--installed",
        action="store_true",
        help="run the board's own frozen, ROMFS or mip copy, and remove flashed files that hide it",
    )
    parser.add_argument(
        "--readable",
        action="store_true",
        help="no effect: every image keeps names and line numbers",
    )


def run(arguments: Namespace) -> int:
    from ivwatch_tools.image.prompt import connected

    image = board_image(arguments.board)
    result: dict[str, Any] = {"version": __version__}
    if arguments.out:
        if arguments.installed:
            raise InputError("--installed asks a board what it holds, so it needs --port")
        _write(image, arguments.out)
        outcome = f"written to {arguments.out}"
    else:
        with connected(arguments.port) as prompt:
            image = _install(prompt, image, arguments.installed)
            printed = prompt.restart(_START_S)
        result["running"] = "ivwatch is running" in printed
        outcome = "copied, verified and running" if result["running"] else "copied and verified"
        if not result["running"]:
            lines = printed.partition("MicroPython")[0].removesuffix(">>>").strip().splitlines()
            say(f"the firmware did not start: {lines[-1] if lines else 'it printed nothing'}")
    size = sum(map(len, image.values()))
    result |= {"files": sorted(image), "bytes": size}
    if arguments.json:
        print_json(result)
    else:
        print(printable(f"ivwatch {__version__}: {len(image)} files, {size >> 10} KiB, {outcome}"))
    return 0


def _install(prompt: "Prompt", image: Image, use_installed: bool) -> Image:
    """Returns what was copied."""
    from ivwatch_tools.image.install import install, without

    installed = []
    if use_installed:
        installed = [name for name in ("ivwatch", "drivers", "board") if prompt.is_installed(name)]
        if "ivwatch" not in installed:
            raise InputError(
                f"{prompt.port}: the board has no frozen, ROMFS or mip copy of ivwatch; "
                "install one, or leave out --installed"
            )
        say(f"using the board's own {', '.join(installed)}")
    elif prompt.is_installed("ivwatch"):
        say("the flashed files hide the board's frozen, ROMFS or mip copy; --installed runs that")
    for name in install(prompt, image, installed):
        say(f"a file that was in the way is kept as {name}")
    return without(image, installed)


def _write(image: Image, folder: Path) -> None:
    """An earlier image is replaced whole, for its modules do not fit a newer one's."""
    package = folder / "ivwatch"
    if (package / "app.mpy").exists() and not any(package.rglob("*.py")):
        shutil.rmtree(package)
    elif any((folder / name).exists() for name in ("main.py", "ivwatch", "board.py")):
        raise InputError(f"{folder}: holds a program that is not an ivwatch image; name another")
    if (folder / BOOT).is_file():
        image = keeping_boot(image, (folder / BOOT).read_bytes())
    write(image, folder)
