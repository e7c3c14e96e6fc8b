"""Measured curves as the array, each held for a while, as in the thesis (5.5.2)."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.optimize import isotonic_regression

from ivwatch_sim.frames import Frame
from ivwatch_sim.physics.array import NO_OUTPUT, TABLE_POINTS, IVTable
from ivwatch_sim.physics.cell import Floats

Measured = tuple[IVTable, float | None, float | None]  # with irradiance and temperature


def measured_table(v: Floats, i: Floats) -> IVTable:
    """The nearest curve whose current never rises with voltage, carried to both axes."""
    order = np.lexsort((-i, v))
    v, i = v[order], isotonic_regression(i[order], increasing=False).x
    if v[-1] <= 0 or np.interp(0.0, v, i) <= 0:
        return NO_OUTPUT
    if i[-1] > 0:
        higher = np.flatnonzero(i > i[-1] + 0.02 * i[0])
        slope = (v[-1] - v[higher[-1]]) / (i[higher[-1]] - i[-1]) if len(higher) else 0.0
        beyond = min(max(slope * i[-1], 1e-6 * v[-1]), 0.2 * v[-1])
        v, i = np.append(v, v[-1] + beyond), np.append(i, 0.0)
    end = int(np.argmax(i <= 0))
    voc = float(v[end - 1] + (v[end] - v[end - 1]) * i[end - 1] / (i[end - 1] - i[end]))
    current = np.maximum(np.interp(np.linspace(0, voc, TABLE_POINTS), v, i), 0)
    current[-1] = 0
    return IVTable(voc, current)


def held_frames(curves: Iterable[Measured], hold_ms: int) -> Iterator[Frame]:
    """Each curve stands still, and gives way to the next within a millisecond."""
    for index, (table, irradiance, temperature) in enumerate(curves):
        for ms in (index * hold_ms + bool(index), (index + 1) * hold_ms):
            yield Frame(ms, irradiance or 0.0, temperature or 0.0, (table,))
