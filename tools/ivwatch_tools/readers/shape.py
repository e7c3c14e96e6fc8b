"""What a run of points looks like, whatever its headings say."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ivwatch_tools.readers.layout import FEWEST_POINTS

Values = NDArray[np.float64]

# What loggers and inverters write for "no value", at their usual scales.
_FILLERS = (-9999.0, -999.0, -1.0, 9999.0, 65535.0, 6553.5, 655.35)


class Shape(IntEnum):
    NONE = 0
    SWEEP = 1  # the voltage sweeps, but the current does not follow it
    MONOTONE = 2  # such as a dark curve
    LIGHT = 3


def shape_of(v: Values, i: Values) -> Shape:
    v, i = tidied(v, i)
    if len(np.unique(v)) < FEWEST_POINTS or np.ptp(v) < 0.3 * np.abs(v).max():
        return Shape.NONE
    # Medians over bands of voltage, so that neither noise nor crowded points decide.
    bands = np.minimum((v - v.min()) / np.ptp(v) * 16, 15).astype(int)
    levels = np.array([np.median(i[bands == band]) for band in np.unique(bands)])
    change, travel = levels[-1] - levels[0], np.abs(np.diff(levels)).sum()
    if abs(change) <= max(0.7 * travel, 0.15 * np.abs(levels).max()):
        return Shape.SWEEP
    return Shape.LIGHT if change < 0 and _is_lit(v, i) else Shape.MONOTONE


def tidied(v: Values, i: Values) -> tuple[Values, Values]:
    """Without padding, and with voltage and generated current positive."""
    if len(v) and np.isnan(v[-1]):
        filled = ~(np.isnan(v) & np.isnan(i))
        v, i = (v[filled], i[filled]) if filled.any() else (v, i)
    if not len(v) or not np.isfinite(v + i).all():
        return v, i
    if v[-1] in _FILLERS and i[-1] in _FILLERS:
        real = (v != v[-1]) | (i != i[-1])
        if real.any() and (v[-1] != -1 or len(v) - real.sum() > 1):
            v, i = v[real], i[real]
    if not i.all():
        v, i = _without_zeros(v, i)
    if -v.min() > v.max() and np.median(v) < 0:
        v = -v
    # The count spares nearly every curve the medians, which are slow.
    if 4 * np.count_nonzero(i < 0) >= len(i) and np.median(i[v <= np.median(v)]) < 0:
        i = -i
    return v, i


def _without_zeros(v: Values, i: Values) -> tuple[Values, Values]:
    """A light curve never passes through the origin. A dark one does, but only once."""
    zero = (v == 0) & (i == 0)
    if not zero.any() or len(v) - zero.sum() < FEWEST_POINTS:
        return v, i
    if not _is_lit(np.abs(v[~zero]), np.abs(i[~zero])):
        padding = np.logical_and.accumulate(zero[::-1])[::-1]
        zero = padding if padding.sum() > 2 else np.zeros_like(zero)
    return v[~zero], i[~zero]


def _is_lit(v: Values, i: Values) -> bool:
    """Whether current flows at the lowest forward voltages as it does at the best of them."""
    forward = (v >= 0) & (i > 0)
    if forward.sum() < 3:
        return False
    currents = i[forward][np.argsort(v[forward])]
    return bool(
        np.median(currents[:3]) > 0.6 * np.median(currents) and currents[:3].max() > currents[-1]
    )
