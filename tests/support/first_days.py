"""An input's first days, from sweeps that come straight from the simulator's physics."""

from functools import cache

import numpy as np

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.monitor import Monitor
from ivwatch.diagnosis.sheet_reference import SheetReference
from ivwatch_sim.physics.array import Array
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.target.slices import finish

SWEEPS = 12  # that commissioning takes
HOURS = [9 + step / 2 for step in range(SWEEPS)]
_CABLE_OHMS_PER_MODULE = 0.015


def figures_of(module):
    return [module.isc, module.voc, module.imp, module.vmp]


@cache
def array_of(name, modules, strings):
    return Array(module_type(name), modules, strings, spread=0.005, seed=1)


@cache
def points_of(array, g, t, fault):
    state = array.sound_state()
    state.series_ohm[:] = _CABLE_OHMS_PER_MODULE * (array.modules - 1)
    if fault:
        fault(state)
    table = array.table(g, t, state)
    volts = np.linspace(table.voc, 0, 128)
    return list(volts), list(np.interp(volts, table.voltage, table.current))


class FirstDays:
    def __init__(self, name="topcon", modules=12, strings=1, sheet=None, sensors="gt"):
        """`sheet` is the two counts to set beside the data sheet, or None for no data sheet."""
        self.array, self.sensors, self.events = array_of(name, modules, strings), sensors, []
        self.monitor = Monitor(lambda *event: self.events.append(event))
        if sheet:
            self.monitor.sheet = SheetReference(figures_of(self.array.module), *sheet)

    def sweep(self, g=900, t=45, fault=None, hour=12):
        """The sensors read 3 % high and 2 K low, which both make the array look worse."""
        irradiance = 1.03 * g if "g" in self.sensors else None
        celsius = t - 2 if "t" in self.sensors else None
        curve = Curve(*points_of(self.array, g, t, fault), irradiance, celsius, round(hour * 3600))
        curve.from_tracer = False
        verdict = finish(self.monitor.examine(curve))
        self.monitor.learn(curve, verdict)
        finish(self.monitor.commission(SWEEPS))
        return verdict

    def day(self, fault=None):
        for hour in HOURS:
            g = 1000 if 10.5 <= hour < 13.5 else 700
            self.sweep(g, 20 + g / 40, fault, hour)

    @property
    def warning(self):
        """What it saw, while the warning stands."""
        alarms = self.monitor.alarms
        return alarms.causes["faulty_start"] if "faulty_start" in alarms.active else None


def joint(state):
    state.series_ohm[:] += 5.0


def ruined_joint(state):
    state.series_ohm[:] += 9.0


def leaves(state):
    state.light[0, :2] = 0.3


def weak_cells(state):
    state.light[0, :2] = 0.92


def dirt(state):
    state.light[:] = 0.78


def shunts(state):
    state.shunt[:] = 0.25


def dead_module(state):
    state.shorted[0, 0] = True


def open_string(state):
    state.connected[0] = False
