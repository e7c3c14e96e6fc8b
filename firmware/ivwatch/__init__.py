"""The ivwatch firmware. It runs unchanged on MicroPython and CPython."""

from ivwatch.version import VERSION

__version__ = VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.app import App
    from ivwatch.hardware import Board


def start(board: "Board") -> "App":
    """Load the firmware. Collecting often meanwhile packs it at the bottom of a small heap."""
    import gc

    if hasattr(gc, "threshold"):
        gc.threshold(4096)
    from ivwatch.app import App

    return App(board)
