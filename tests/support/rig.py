"""The firmware on a virtual board, with the array in the test's hands."""

from functools import partial

import numpy as np

from ivwatch_sim.design import BoardOptions, Sensors, board_design
from ivwatch_sim.frames import Frame
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.target.rig import Rig

MODULE = module_type("Canadian_Solar_Inc__CS5A_150M")
ARRAY = Array(MODULE, modules=8)
VOC, ISC = 8 * MODULE.voc, MODULE.isc


def table(g=1000.0, shaded=0, light=0.3):
    """The string with its first `shaded` substrings, of 24, in `light` of the sun."""
    state = ARRAY.sound_state()
    state.light.reshape(24, -1)[:shaded] = light
    return ARRAY.table(g, 25 + g / 40, state)


class Truth:
    def __init__(self):
        self.ms, self.joules, self.volts = [], [], []

    def most_watts(self):
        """Over any cycle of the grid, so that the bus's ripple does not count."""
        ends = np.array(self.ms)[np.array(self.ms) >= self.ms[0] + 20]
        at = partial(np.interp, xp=self.ms, fp=self.joules)
        return max((at(ends) - at(ends - 20)) / 0.02)


class Stand:
    def __init__(self, start=None, board=None, limits=None, inputs=1, design=None, **settings):
        design = board_design(VOC, ISC, BoardOptions(**board or {}), Sensors(), inputs) | (
            design or {}
        )
        design["limits"] |= limits or {}
        self.rig = Rig(design, settings, 0)
        self.app, self.board = self.rig.app, self.rig.board
        self.input, self.stage = self.app.inputs[0].control, self.board.stages[0]
        self.converter = self.rig.converters[0]
        self.table = start or table()
        self.verdicts, self.commands = [], []
        self._send(0, self.table, 0)
        command = self.stage.command
        self.stage.command = lambda volts: (self.commands.append(volts), command(volts))

    def _send(self, frame_ms, array, until_ms):
        frame = Frame(frame_ms, 0.0, 25.0, (array,)).packed(0)
        self.verdicts += self.rig.run([[frame]] * len(self.app.inputs), until_ms)["sweeps"]

    def run(self, seconds, to=None):
        """Let time pass while the array changes steadily into `to`. Returns the mean power."""
        self.table = to or self.table
        joules, until_ms = self.converter.joules, self.rig.now_ms + round(1000 * seconds)
        self._send(until_ms, self.table, until_ms)
        return (self.converter.joules - joules) / seconds

    def jump(self, to):
        self.run(0.001, to)

    def efficiency(self, seconds):
        return self.run(seconds) / self.table.pmp

    def run_until(self, state, seconds=700):
        for _ in range(50 * seconds):
            if self.input.state == state:
                return
            self.run(0.02)
        raise AssertionError(f"never reached {state}")

    def watch(self):
        """From now on, the truth at each reading."""
        seen, read, converter = Truth(), self.stage.read, self.converter

        def spy():
            seen.ms.append(self.rig.now_ms)
            seen.joules.append(sum(each.joules for each in self.rig.converters))
            seen.volts.append(converter.volts)
            return read()

        self.stage.read, converter.most_amps = spy, 0.0
        return seen

    def events(self, kind):
        return [event[4] for event in self.app.events.since(0) if event[3] == kind]
