"""The real collector, in a process of its own so that the memory measured is all its own."""

import gc
import os
import resource
import sys
import time
from pathlib import Path
from typing import Any

from ivwatch_tools.bench.fleet.replay import INTERVAL_S, Replay
from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.collector import Collector
from ivwatch_tools.fleet.courier import Courier
from ivwatch_tools.terminal import say


def collect(
    address: Address, spool: Path, boards: int, images: list[bytes], first_s: int
) -> dict[str, Any]:
    """A round for each image of the registers."""
    replay, now_s = Replay(boards), first_s
    figures: dict[str, Any] = {"rounds": len(images), "answered": 0, "curves": 0}
    figures |= {"resident_bytes": [], "python_blocks": []}
    started = time.process_time()
    with Courier(address, say, spool, "bench") as courier:
        collector = Collector(replay.units, courier, say, INTERVAL_S, lambda: now_s, replay.open)
        for image in images:
            replay.image = image
            counts = collector.poll()
            while not courier.flush():
                if courier.trouble:
                    raise courier.trouble
            now_s += INTERVAL_S
            gc.collect()
            figures["resident_bytes"].append(_resident_bytes())
            figures["python_blocks"].append(sys.getallocatedblocks())
            for key in ("answered", "curves"):
                figures[key] += counts[key]
    return figures | {"cpu_s_per_poll": (time.process_time() - started) / boards / len(images)}


def _resident_bytes() -> int:
    try:
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:  # macOS tells only the peak
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
