"""Housekeeping for MicroPython's heap. On CPython it does nothing."""

import gc
import sys

from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeVar

    Result = TypeVar("Result")

MANAGED = sys.implementation.name == "micropython"
_gc: "Any" = gc
_TUNABLE = hasattr(gc, "threshold")
_OPEN_WORDS, _MOST_PLUGS = 1024, 80
_limits = [-1]  # the last one counts: bytes of garbage, or -1 for no limit


def unload() -> None:
    """Forget each module that calls itself TRANSIENT. Work under way keeps what it needs."""
    for name in list(sys.modules) if MANAGED else ():
        if hasattr(sys.modules[name], "TRANSIENT"):
            del sys.modules[name]
            package, _, inner = name.rpartition(".")
            delattr(sys.modules[package], inner)


def limit_garbage() -> None:
    """Set when `collect_if_due` acts: early, so that half the free space stays in one piece."""
    if _TUNABLE:
        _gc.collect()
        _limits[0] = min(_gc.mem_free() // 2, 2 * _gc.mem_alloc())
        _gc.threshold(-1)


def collect_if_due() -> None:
    """Garbage is collected here, in a light step, and not on top of a heavy one."""
    if _TUNABLE:
        _gc.threshold(_limits[-1])  # the allocator counts for free, but only acts as it allocates
        object()
        _gc.threshold(-1)


def with_room(work: "Generator[None, None, Result]") -> "Generator[None, None, Result]":
    """Run array work, which makes much garbage, between two collections and not around one."""
    del _limits[1:]  # left by work that was dropped
    if kernels.NAME != "plain":  # whose garbage would not fit
        _limits.append(-1)
    try:
        yield from _collect()
        _plug_holes()
        yield
        result = yield from work
        yield
        yield from _collect()
        return result
    finally:
        del _limits[1:]


def _collect() -> "Generator[None, None, None]":
    if MANAGED:
        gc.collect()
    yield


def _plug_holes() -> None:
    """The allocator looks for room from the first free block on. Filling the small holes with
    garbage spares each array a search through all the live objects, which would double the work.
    """
    try:
        open_space = id((None,) * _OPEN_WORDS)
    except MemoryError:
        return
    for _ in range(_MOST_PLUGS if MANAGED else 0):
        if id(sum(range(64), 0.0)) > open_space:  # each partial sum takes one block
            return
