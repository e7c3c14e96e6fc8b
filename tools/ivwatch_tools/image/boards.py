"""Everything that goes onto one kind of board."""

from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes.base import FIRMWARE
from ivwatch_tools.image.build import Image, compiled, firmware_image

MAIN, BOOT = "main.py", "boot.py"
_INSTALLED = FIRMWARE.parent / "ivwatch_boards"
_IN_CHECKOUT = (FIRMWARE.parent / "manifest.py").exists()
BOARDS = FIRMWARE.parents[1] / "boards" if _IN_CHECKOUT else _INSTALLED
_SCRIPTS = FIRMWARE.parent if _IN_CHECKOUT else _INSTALLED
_NOT_MODULES = (MAIN, BOOT, "manifest.py")


def shipped_boards() -> list[str]:
    return sorted(path.parent.name for path in BOARDS.glob("*/board.py"))


def board_image(board: str) -> Image:
    """`board` is a shipped name, or a `board.py` or its folder. The modules beside it go too."""
    sources = {f"drivers/{path.name}": path for path in sorted(BOARDS.glob("drivers/*.py"))}
    for path in sorted(_folder_of(board).glob("*.py")):
        if path.name not in _NOT_MODULES:
            sources[path.name] = path
    try:
        texts = {name: path.read_bytes() for name, path in sources.items()}
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    scripts = {name: (_SCRIPTS / name).read_bytes() for name in (BOOT, MAIN)}
    return compiled(texts) | firmware_image() | scripts


def keeping_boot(image: Image, present: bytes) -> Image:
    """The image, with the `boot.py` that is there behind the one line that ivwatch needs."""
    statement = image[BOOT].partition(b"#")[0].strip()
    has_it = any(line.partition(b"#")[0].strip() == statement for line in present.splitlines())
    return image | {BOOT: present if has_it else image[BOOT] + present}


def _folder_of(board: str) -> Path:
    if board in shipped_boards():
        return BOARDS / board
    path = Path(board)
    folder = path.parent if path.name == "board.py" else path
    if not (folder / "board.py").is_file():
        names = ", ".join(shipped_boards())
        raise InputError(f"no board '{board}': give one of {names}, or the path of a board.py")
    return folder
