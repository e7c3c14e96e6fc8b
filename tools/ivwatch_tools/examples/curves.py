"""Simulated sweeps as an instrument would save them."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.physics.array import Array, ArrayState
from ivwatch_sim.physics.faults import BaseFault
from ivwatch_sim.physics.modules import module_type

MODULE = "Canadian_Solar_Inc__CS6K_300MS"

Sweep = tuple[NDArray[np.float64], NDArray[np.float64]]
Row = tuple[str, str, float, float, Sweep]  # after a name, time, irradiance and temperature

_VOC_SHARES = 1 - np.linspace(1, 0, 100) ** 1.5  # denser at the knee
_NOISE_AMPS = 0.004
_DARK_POINTS = 150


def array_of(modules: int, seed: int = 0) -> Array:
    return Array(module_type(MODULE), modules, spread=0.005, seed=seed)


def state_with(array: Array, faults: Iterable[BaseFault]) -> ArrayState:
    state = array.sound_state()
    for fault in faults:
        fault.apply(state, 12.0)
    return state


def light_sweep(
    array: Array,
    irradiance: float,
    celsius: float,
    random: np.random.Generator,
    faults: Iterable[BaseFault] = (),
) -> Sweep:
    table = array.table(irradiance, celsius, state_with(array, faults))
    volts = table.voc * _VOC_SHARES
    amps = np.interp(volts, table.voltage, table.current)
    return volts, amps + random.normal(0, _NOISE_AMPS, len(volts))


def dark_sweep(array: Array, faults: Iterable[BaseFault] = ()) -> Sweep:
    """At 25 C, up to a little over the rated Isc."""
    table = array.dark_table(25.0, state_with(array, faults))
    top = np.interp(1.1 * array.module.isc, table.current, table.voltage)
    volts = np.linspace(top / _DARK_POINTS, top, _DARK_POINTS)
    return volts, np.exp(np.interp(volts, table.voltage, np.log(table.current)))


def csv_of(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def point_table(sweep: Sweep, **conditions: object) -> bytes:
    """One curve, with a point in each row."""
    rows = [(f"{v:.3f}", f"{i:.6g}", *conditions.values()) for v, i in zip(*sweep, strict=True)]
    return csv_of([("v", "i", *conditions), *rows])


def curve_table(curves: Iterable[Row]) -> bytes:
    """A curve in each row."""
    rows = [
        (name, time, f"{g:.0f}", f"{t:.1f}", _listed(v, 2), _listed(i, 3))
        for name, time, g, t, (v, i) in curves
    ]
    return csv_of([("curve", "time", "g", "t", "v", "i"), *rows])


def _listed(values: NDArray[np.float64], decimals: int) -> str:
    return " ".join(f"{value:z.{decimals}f}" for value in values)
