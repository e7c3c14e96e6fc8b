"""Replaces a board's firmware so that an interruption leaves the old one, or none, to start.

Nothing drives the enable line without `main.py`, so that file goes first and comes back last.
"""

import zlib
from collections.abc import Collection

from ivwatch_tools.image.boards import BOOT, MAIN, keeping_boot
from ivwatch_tools.image.build import Image
from ivwatch_tools.image.prompt import Prompt

STAGING = "ivwatch.new"
_IS_COMPILED = """
def is_compiled(path):
    if os.stat(path)[0] & 0x4000:
        return all(is_compiled(path + '/' + name) for name in os.listdir(path))
    return path.endswith('.mpy')
"""


def install(prompt: Prompt, image: Image, leave_out: Collection[str] = ()) -> list[str]:
    """Returns the new names of source files that stood in the way. State is not touched.

    The modules in `leave_out` are not copied, and their earlier copies go.
    """
    prompt.check_bytecode()
    names = sorted({path.partition("/")[0] for path in image} - {BOOT, MAIN})
    image = without(image, leave_out)
    if prompt.value(f"exists({BOOT!r})"):
        image = keeping_boot(image, prompt.read(BOOT))
    prompt.copy(image, STAGING)
    prompt.run(_IS_COMPILED)
    present = prompt.value("os.listdir()")
    if MAIN in present and prompt.value(f"checksum({MAIN!r})") == zlib.crc32(image[MAIN]):
        prompt.run(f"os.remove({MAIN!r})")
        present.remove(MAIN)
    # A source file would be imported in place of its compiled twin.
    sources = [name.removesuffix(".mpy") + ".py" for name in names if name.endswith(".mpy")]
    set_aside = []
    for name in [MAIN, *sources, *names]:
        if name in present and not prompt.value(f"is_compiled({name!r})"):
            kept = name + ".old"
            while kept in present:
                kept += ".old"
            prompt.run(f"os.rename({name!r}, {kept!r})")
            set_aside.append(kept)
    for name in names:
        prompt.run(f"remove({name!r})")
        if _module_of(name) not in leave_out:
            prompt.run(f"os.rename({STAGING + '/' + name!r}, {name!r})")
    for name in (BOOT, MAIN):  # a rename replaces in one step, so a user's `boot.py` is never lost
        prompt.run(f"os.rename({STAGING + '/' + name!r}, {name!r})")
    prompt.run(f"os.rmdir({STAGING!r})\ngetattr(os, 'sync', int)()")
    return set_aside


def without(image: Image, modules: Collection[str]) -> Image:
    return {path: data for path, data in image.items() if _module_of(path) not in modules}


def _module_of(path: str) -> str:
    return path.partition("/")[0].removesuffix(".mpy")
