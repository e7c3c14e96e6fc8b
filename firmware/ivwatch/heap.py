"""Housekeeping for MicroPython's heap. On CPython it does nothing."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeVar

    Result = TypeVar("Result")

MANAGED = sys.implementation.name == "micropython"
_gc: "Any" = gc
_MOST_PLUGS = 1500


def unload() -> None:
    """Forget each module that calls itself TRANSIENT. Work under way keeps what it needs."""
    for name in list(sys.modules) if MANAGED else ():
        if hasattr(sys.modules[name], "TRANSIENT"):
            del sys.modules[name]
            package, _, inner = name.rpartition(".")
            delattr(sys.modules[package], inner)


def limit_garbage() -> None:
    """From now on, collect early: pauses stay short, and half the free space stays in one piece."""
    if MANAGED:
        _gc.collect()
        _threshold(min(_gc.mem_free() // 2, 2 * _gc.mem_alloc()))


def with_room(work: "Generator[None, None, Result]") -> "Generator[None, None, Result]":
    """Run array work, which makes much garbage, between two collections and not around one."""
    limit = _threshold()
    try:
        _threshold(-1)
        yield from _collect()
        _plug_holes()
        yield
        result = yield from work
        yield
        yield from _collect()
        return result
    finally:
        _threshold(limit)


def _collect() -> "Generator[None, None, None]":
    if MANAGED:
        gc.collect()
    yield


def _threshold(*limit: int) -> "Any":
    return _gc.threshold(*limit) if hasattr(gc, "threshold") else -1


def _plug_holes() -> None:
    """The allocator looks for room from the first free block on. Filling the small holes with
    garbage spares each array a search through all the live objects, which would double the work.
    """
    if MANAGED:
        open_space = (None,) * 256
        for _ in range(_MOST_PLUGS):
            if id(object()) > id(open_space):
                return
