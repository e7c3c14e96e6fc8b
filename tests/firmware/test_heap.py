"""The WebAssembly build grows its heap on demand and counts that as free, as an ESP32 does."""

import re
import subprocess

from ivwatch_sim.runtimes import wasm
from ivwatch_sim.runtimes.base import FIRMWARE

# It collects only between calls, and then gives up any area that is empty.
DRIVER = """
const [home, ...calls] = process.argv.splice(1);
const { loadMicroPython } = await import(`${home}/micropython.mjs`);
const python = await loadMicroPython({ url: `${home}/micropython-ulab.wasm`, heapsize: 65536 });
for (const call of calls) python.runPython(call);
"""


def test_the_room_that_collections_are_planned_for_is_really_in_the_heap():
    source = (FIRMWARE / "heap.py").read_text()
    calls = [
        "from micropython import const, mem_info\nclass kernels: NAME = 'ulab'",
        re.sub(r"(?m)^from ivwatch.*", "", source),
        "live = [bytearray(200) for _ in range(1000)]; gc.collect()",
        "mem_info(); collector = Collector(); collector.plan(); gc.collect()",
        "gc.collect()",
        "mem_info(); print('planned:', collector._working_bytes)",
    ]
    command = [wasm._node(), "--input-type=module", "-e", DRIVER, wasm.install(), *calls]
    done = subprocess.run(command, capture_output=True, text=True)
    printed = done.stdout
    assert done.returncode == 0, done.stderr[-1000:]
    before, after = map(int, re.findall(r"free: (\d+)", printed))
    assert before < int(re.search(r"planned: (\d+)", printed)[1]) < after
