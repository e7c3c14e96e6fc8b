"""When MicroPython collects garbage: in a light step, not on top of a heavy one."""

import gc
import io

from ivwatch.const import const
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeVar

    Result = TypeVar("Result")

_gc: "Any" = gc
_TUNABLE = hasattr(gc, "threshold")
_NO_LIMIT = const(-1)
# How much may be allocated between two collections, as a share of the free heap. The allocator also
# counts call frames, which are freed at once and are over half of what a tracking step allocates.
_WHILE_TRACKING = const(1.5)
_WHILE_WORKING = const(0.5)
_WITHOUT_ULAB = const(0.2)  # the next slice of plain arithmetic must still fit
_ARRAY_WORK_BYTES = const(112 * 1024)  # the garbage of one diagnosis with ulab, and some to spare


def _claim(size: int) -> "bytes | None":
    """An ESP32 counts PSRAM as free, but adds it to the heap only when a collection finds no room.

    So ask for it. `read` hands back what it did not fill, and the bytes that stay keep the new area
    from being given up. Some builds add an area that is a little too small; a lesser claim fits it.
    """
    try:
        return io.BytesIO(bytes(64)).read(size)
    except MemoryError:
        return None


class Collector:
    """On CPython it does nothing."""

    def __init__(self) -> None:
        self._working_bytes = self._tracking_bytes = _NO_LIMIT
        self._held = False

    def plan(self) -> None:
        """After loading. Collections come early, so that much free space stays in one piece."""
        if _TUNABLE:
            _gc.collect()
            free = min(_gc.mem_free(), 4 * _gc.mem_alloc())
            if free < _gc.mem_free():
                self._foothold = _claim(free) or _claim(free * 7 // 8)
            share = _WITHOUT_ULAB if kernels.NAME == "plain" else _WHILE_WORKING
            self._working_bytes = int(share * free)
            self._tracking_bytes = int(_WHILE_TRACKING * free)
            _gc.threshold(_NO_LIMIT)

    def collect_if_due(self, only_tracking: bool = False) -> None:
        if _TUNABLE and not self._held:
            _gc.threshold(self._tracking_bytes if only_tracking else self._working_bytes)
            object()  # the allocator counts for free, but only acts as it allocates
            _gc.threshold(_NO_LIMIT)

    def collect(self) -> None:
        if _TUNABLE:
            _gc.collect()

    def with_room(self, work: "Generator[None, None, Result]") -> "Generator[None, None, Result]":
        """Run ulab's work with no collection in its midst. One would leave small holes, which every
        new array must then search through. The plain kernels' garbage would not fit.
        """
        self._held = _TUNABLE and kernels.NAME != "plain"
        try:
            yield
            if self._held and _gc.mem_free() < _ARRAY_WORK_BYTES:
                yield
                _gc.collect()
            yield
            return (yield from work)
        finally:
            self._held = False
