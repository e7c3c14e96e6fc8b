"""The self-test's stopwatch and its scales for the heap."""

import gc
import time

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    from ivwatch.app import App

_WRAP = const((1 << 30) - 1)

now_us: "Callable[[], int]" = getattr(time, "ticks_us", lambda: time.perf_counter_ns() // 1000)


def since_us(started_us: int) -> int:
    elapsed_us = (now_us() - started_us) & _WRAP
    return elapsed_us if elapsed_us < _WRAP // 2 else 0  # an emulator's clock may step back


def timed(
    work: "Generator[None, None, Any]", spent_us: "list[int]"
) -> "Generator[None, None, Any]":
    """Run `work` as the firmware would, slice by slice, and append the time that they took."""
    spent_us.append(0)
    while True:
        started_us = now_us()
        try:
            next(work)
        except StopIteration as done:
            return done.value
        finally:
            spent_us[-1] += since_us(started_us)
        yield


class Meter:
    def __init__(self) -> None:
        self.last_us = self.longest_us = 0
        self.longest_without_flash_us = 0  # the file system's calls cannot be cut into slices
        self.heap: dict[str, int] = {}  # live bytes; CPython cannot tell

    def step(self, app: "App", now_ms: int) -> int:
        saving = app.files.saving
        started_us = now_us()
        wait_ms = app.step(now_ms)
        self.last_us = since_us(started_us)
        self.longest_us = max(self.longest_us, self.last_us)
        if not (saving or app.files.saving):
            self.longest_without_flash_us = max(self.longest_without_flash_us, self.last_us)
        return wait_ms

    def weigh(self, moment: str) -> "Iterator[None]":
        gc.collect()
        yield None  # the WebAssembly build collects only between calls
        if hasattr(gc, "mem_alloc"):
            self.heap[moment] = gc.mem_alloc()
