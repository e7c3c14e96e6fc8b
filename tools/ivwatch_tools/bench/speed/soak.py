"""Many days of the precompiled firmware on MicroPython's Unix port, with its heap capped."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from ivwatch_sim.runtimes import unix
from ivwatch_tools.image.build import firmware_image, write
from ivwatch_tools.selftest.running import learning_days

HEAP_KIB = 576  # for 384 on a board: 64-bit words make the firmware 1.5 times as large
_PROGRAM = """
import json
from ivwatch.selftest.soak import Soak
soak = Soak(".", {learning_days})
for _ in range({days}):
    print(json.dumps(soak.advance()))
"""


def soak(days: int, heap_kib: int = HEAP_KIB) -> dict[str, Any]:
    program = _PROGRAM.format(learning_days=learning_days(days), days=days)
    with tempfile.TemporaryDirectory() as scratch:
        write(firmware_image(), Path(scratch))
        done = subprocess.run(
            [*unix.required_command(), "-X", f"heapsize={heap_kib}K", "-c", program],
            cwd=scratch,
            env=unix.environment(Path(scratch, "ivwatch")),
            capture_output=True,
            text=True,
        )
    lines = done.stdout.splitlines()
    run = [json.loads(line) for line in lines if line.startswith("{")]
    crash = (done.stdout + done.stderr).strip().splitlines()[-1:] if len(run) < days else []
    return {
        "days": len(run),
        "heap_kib": heap_kib,
        "problems": [problem for day in run for problem in day["problems"]] + crash,
        "unanswered": sum(day["unanswered"] for day in run),
        "tick_wraps": run[-1]["tick_wraps"] if run else 0,
        "live_heap_bytes": [day["live_heap_bytes"] for day in run],
        "events": [day["events"] for day in run],
    }
