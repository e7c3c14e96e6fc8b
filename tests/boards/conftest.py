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
from ivwatch_tools.image.build import compiled, write
from support.rig import MODULE

STAND_IN = Path(__file__).with_name("stand_in")
image_of = cache(board_image)
PLAN = {
    "program": None,  # typed at the prompt, in place of main.py
    "gains": {},
    "sensor_volts": None,
    "supervisor": True,  # whether the heartbeat gates Enable and Reverse
    "takes_duty": False,  # whether the PWM drives the switch, rather than a loop's reference
    "wraps": True,
    "idle_s": 60,  # at the prompt, afterwards
}


class Bench:
    """What `ivwatch flash` would install, on MicroPython, over the stand-in `machine`."""

    def __init__(self, name, folder, micropython):
        self.name, self.folder, self._micropython = name, folder, micropython
        self.use_modules(*((8, 500.0) if name == "pico2_boost" else (1, 70.0)))
        write(image_of(name), folder)
        (folder / "lib").mkdir()
        (folder / "lib/ivwatch_sim").symlink_to(SIMULATOR)

    def use_board(self, source):
        """A port of one's own, on the same pins."""
        write(compiled({"board.py": source.encode()}), self.folder)

    def use_modules(self, count, bus_volts):
        array = Array(MODULE, modules=count)
        self.table = array.table(900.0, 45.0, array.sound_state())
        self.design = board_design(count * MODULE.voc, MODULE.isc) | {"bus_volts": bus_volts}
        self.design["command_error"] = 0.0  # a test gives each part's error, in `gains`

    def run(self, *script, frames=None, **options):
        frames = frames or [Frame(ms, 900.0, 45.0, (self.table,)) for ms in (0, 10**8)]
        frames = [frame.packed(0) for frame in frames]
        plan = {"board": self.name, "design": self.design, "frames": frames, "script": script}
        assert options.keys() <= PLAN.keys()
        plan |= PLAN | options
        (self.folder / "plan.json").write_text(json.dumps(plan))
        paths = os.pathsep.join(map(str, ("", STAND_IN, self.folder / "lib")))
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
