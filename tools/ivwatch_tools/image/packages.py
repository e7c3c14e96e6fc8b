"""The lists of files that `mip` installs. Running this module writes them."""

import json
from pathlib import Path

from ivwatch import __version__
from ivwatch_sim.runtimes.base import FIRMWARE
from ivwatch_tools.image.boards import BOARDS, shipped_boards


def package_lists() -> dict[Path, str]:
    firmware = [path.relative_to(FIRMWARE.parent).as_posix() for path in FIRMWARE.rglob("*.py")]
    drivers = [f"drivers/{path.name}" for path in BOARDS.glob("drivers/*.py")]
    lists = {FIRMWARE.parent: [(name, name) for name in firmware]}
    for board in shipped_boards():
        lists[BOARDS / board] = [("board.py", "board.py"), *((n, f"../{n}") for n in drivers)]
    return {folder / "package.json": _as_json(files) for folder, files in lists.items()}


def _as_json(files: list[tuple[str, str]]) -> str:
    rows = ",\n".join(f"    {json.dumps(pair)}" for pair in sorted(files))
    return f'{{\n  "version": "{__version__}",\n  "urls": [\n{rows}\n  ]\n}}\n'


if __name__ == "__main__":
    for path, text in package_lists().items():
        path.write_text(text)
