"""The firmware and a board's files, compiled to MicroPython bytecode."""

import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import mpy_cross

import ivwatch
from ivwatch_sim.errors import InputError

BYTECODE_VERSION = 6  # that of MicroPython 1.19 and later
_PACKAGE = Path(ivwatch.__file__).parent

Image = dict[str, bytes]  # files by their path on the board


def firmware_image() -> Image:
    """The source's own modules, so that a traceback names a real file and line."""
    paths = sorted(_PACKAGE.rglob("*.py"))
    return compiled({p.relative_to(_PACKAGE.parent).as_posix(): p.read_bytes() for p in paths})


def compiled(sources: Mapping[str, bytes]) -> Image:
    mpy_cross.fix_perms()
    image = {}
    with tempfile.TemporaryDirectory() as scratch:
        source, output = Path(scratch, "in.py"), Path(scratch, "out.mpy")
        for name, text in sources.items():
            source.write_bytes(text)
            options = ["-s", name, "-o", str(output)]
            done = subprocess.run(
                [mpy_cross.mpy_cross, *options, source], capture_output=True, text=True
            )
            if done.returncode:
                message = " ".join(done.stderr.split()[4:]).replace(str(source), name)
                raise InputError(f"{name} does not compile: {message}")
            code = output.read_bytes()
            if code[1] != BYTECODE_VERSION:
                raise InputError(f"mpy-cross writes bytecode {code[1]}, not {BYTECODE_VERSION}")
            image[name.removesuffix(".py") + ".mpy"] = code
    return image


def write(image: Image, folder: Path) -> None:
    try:
        for name, content in image.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
