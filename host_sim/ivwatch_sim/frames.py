"""The array through time: solved curves at moments, and the energy that they hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ivwatch_sim.physics.array import DARK_IRRADIANCE, NO_OUTPUT, Array, IVTable
from ivwatch_sim.physics.faults import MovingShadow
from ivwatch_sim.physics.modules import module_type
from ivwatch_sim.physics.weather import conditions
from ivwatch_sim.runtimes import pack
from ivwatch_sim.scenario import Scenario

HOUR_MS = 3_600_000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_BLENDS = (_NODES[:, None] + 1) / 2


@dataclass(frozen=True)
class Frame:
    ms: int
    irradiance: float
    temperature: float
    tables: tuple[IVTable, ...]  # one for each input

    def packed(self, index: int) -> list[Any]:
        table = self.tables[index]
        fields = [self.ms, self.irradiance, self.temperature, table.voc, pack(table.current)]
        dark = table.dark
        if dark:
            fields += [pack(dark.voltage), dark.current[0], dark.current[-1], dark.stray_amps]
        return fields


def available_joules(early: Frame, late: Frame, index: int) -> float:
    """The energy at the global peak between two frames, blended as `target.source` blends them."""
    a, b = early.tables[index], late.tables[index]
    shares = np.linspace(0, 1, len(a.current))
    watts = (a.voc + (b.voc - a.voc) * _BLENDS) * shares
    watts *= a.current + (b.current - a.current) * _BLENDS
    return float(_WEIGHTS @ watts.max(axis=1)) / 2 * (late.ms - early.ms) / 1000


def arrays_of(scenario: Scenario) -> list[Array]:
    options = scenario.array
    module = module_type(options.module)
    return [
        Array(module, options.modules, options.strings, options.spread, scenario.seed * 8 + index)
        for index in range(options.inputs)
    ]


def scenario_frames(scenario: Scenario) -> Iterator[Frame]:
    start_ms, end_ms = round(scenario.start_h * HOUR_MS), round(scenario.end_h * HOUR_MS)
    period_ms = round(scenario.frame_period_s * 1000)
    grid = np.arange(start_ms, end_ms + period_ms, period_ms)
    sky = conditions(scenario.site, scenario.weather, scenario.date, grid / 1000, scenario.seed)
    # The night needs only its two ends.
    lit = np.convolve(sky.irradiance >= DARK_IRRADIANCE, np.ones(3))[1:-1] > 0
    moments = np.unique(np.concatenate([grid[lit], [start_ms, end_ms], _edges_ms(scenario)]))
    moments = moments[(moments >= start_ms) & (moments <= end_ms)]
    irradiances = np.interp(moments, grid, sky.irradiance).tolist()
    temperatures = np.interp(moments, grid, sky.temperature).tolist()

    arrays = arrays_of(scenario)
    for ms, irradiance, celsius in zip(moments.tolist(), irradiances, temperatures, strict=True):
        states = [array.sound_state() for array in arrays]
        for fault in scenario.fault:
            if fault.strength(ms / HOUR_MS):
                fault.apply(states[fault.input - 1], ms / HOUR_MS)
        tables = tuple(
            array.table(irradiance, celsius, state)
            for array, state in zip(arrays, states, strict=True)
        )
        if scenario.board.bidirectional and irradiance < DARK_IRRADIANCE:
            tables = tuple(
                replace(NO_OUTPUT, dark=array.dark_table(celsius, state))
                for array, state in zip(arrays, states, strict=True)
            )
        yield Frame(int(ms), irradiance, celsius, tables)


def _edges_ms(scenario: Scenario) -> list[int]:
    """A frame just before and just after each fault's start and end, so that they are sharp."""
    hours = [hour for fault in scenario.fault for hour in (fault.start_h, fault.end_h)]
    for fault in scenario.fault:
        if isinstance(fault, MovingShadow):
            days = range(int(scenario.start_h // 24), int(scenario.end_h // 24) + 1)
            hours += [24 * day + hour for day in days for hour in (fault.from_hour, fault.to_hour)]
    return [round(hour * HOUR_MS) + side for hour in hours for side in (-1, 1)]
