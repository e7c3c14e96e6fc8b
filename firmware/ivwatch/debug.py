"""For the firmware engineer: debug output, and the file and line of an exception."""

import io
import sys

from ivwatch.const import const

try:
    import logging  # micropython-lib's, where that is installed

    debug = logging.getLogger("ivwatch").debug
except ImportError:

    def debug(*_: object) -> None:  # type: ignore[misc]
        pass


_LONGEST = const(96)


def describe_error(error: Exception) -> str:
    """As "curve/steps.py:41 IndexError: ...". The place leads, for Modbus shows only the start."""
    try:
        return f"{_place(error)}{type(error).__name__}: {error}"[:_LONGEST]
    except MemoryError:
        return "MemoryError"


def _place(error: Exception) -> str:
    text = io.StringIO()
    if hasattr(sys, "print_exception"):
        sys.print_exception(error, text)
    else:
        import traceback

        traceback.print_tb(error.__traceback__, file=text)
    _, found, frame = text.getvalue().rpartition('  File "')
    if not found:
        return ""
    path, _, rest = frame.partition('", line ')
    line = rest.split()[0].rstrip(",")
    folders = path.replace("\\", "/").split("/")[-2:]
    return "/".join([name for name in folders if name != "ivwatch"]) + f":{line} "
