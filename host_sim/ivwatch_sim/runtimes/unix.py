"""MicroPython's Unix port: real MicroPython, without ulab."""

import importlib.util
import os
import shutil
import sys
from pathlib import Path

from ivwatch_sim.runtimes.base import FIRMWARE, SIMULATOR, Piped, RuntimeUnavailable

_HEAP = "16M"  # the simulator's tables share it with the firmware


def command() -> list[str] | None:
    """How to start MicroPython here: from the PyPI wheel, else from PATH."""
    if importlib.util.find_spec("micropython_unix"):
        return [sys.executable, "-m", "micropython_unix"]
    found = shutil.which("micropython")
    return [found] if found else None


def environment(firmware: Path = FIRMWARE) -> dict[str, str]:
    folders = dict.fromkeys(str(package.parent) for package in (firmware, SIMULATOR))
    return {**os.environ, "MICROPYPATH": os.pathsep.join([".frozen", *folders])}


def required_command() -> list[str]:
    start = command()
    if start is None:
        raise RuntimeUnavailable(
            "MicroPython is not installed: PyPI has no wheel for this machine, "
            "and there is no 'micropython' on PATH"
        )
    return start


def launch(firmware: Path) -> Piped:
    program = "from ivwatch_sim.target.worker import serve; serve()"
    options = ["-X", f"heapsize={_HEAP}", "-c", program]
    return Piped([*required_command(), *options], environment(firmware))
