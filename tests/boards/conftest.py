import json
import os
import subprocess
from functools import cache
from pathlib import Path

import pytest

from ivwatch_sim.design import board_design
from ivwatch_sim.frames import Frame
from ivwatch_sim.physics.array import Array
from ivwatch_sim.runtimes.base import SIMULATOR
from ivwatch_tools.image.boards import board_image, shipped_boards
from ivwatch_tools.image.build import write
from support.rig import MODULE

STAND_IN = Path(__file__).with_name("stand_in")
image_of = cache(board_image)


class Bench:
    """What `ivwatch flash` would install, on MicroPython, over the stand-in `machine`."""

    def __init__(self, name, folder, micropython):
        self.name, self.folder, self._micropython = name, folder, micropython
        self.use_modules(*((8, 500.0) if name == "pico2_boost" else (1, 70.0)))
        write(image_of(name), folder)

    def use_modules(self, count, bus_volts):
        array = Array(MODULE, modules=count)
        self.table = array.table(900.0, 45.0, array.sound_state())
        self.design = board_design(count * MODULE.voc, MODULE.isc) | {"bus_volts": bus_volts}

    def run(self, *script, program=None, gains=None, sensor_volts=None, frames=None):
        frames = frames or [Frame(ms, 900.0, 45.0, (self.table,)) for ms in (0, 10**8)]
        frames = [frame.packed(0) for frame in frames]
        plan = {"board": self.name, "design": self.design, "frames": frames, "script": script}
        plan |= {"program": program, "gains": gains or {}, "sensor_volts": sensor_volts}
        (self.folder / "plan.json").write_text(json.dumps(plan))
        paths = os.pathsep.join(map(str, (self.folder, STAND_IN, SIMULATOR.parent)))
        done = subprocess.run(
            [*self._micropython, "-X", "heapsize=4M", "-m", "power_up"],
            cwd=self.folder,
            env=os.environ | {"MICROPYPATH": paths},
            capture_output=True,
            text=True,
            timeout=120,
        )
        *self.printed, report = (done.stdout + done.stderr).splitlines()
        assert report.startswith("{"), done.stdout + done.stderr
        self.ended = json.loads(report)["ended"]
        return json.loads(report)["notes"]


@pytest.fixture(params=shipped_boards())
def bench(request, tmp_path, micropython):
    return Bench(request.param, tmp_path, micropython)
