"""Series resistance from the steep part alone, which is all that a limit leaves of a sweep.

There V = Voc - Rs * I + a * ln(1 - I / Iph). At any current the diodes add a / (Iph - I) to the
slope and a / (Iph - I)^2 to the bend. So the bend gives their share of the slope, in any light.
"""

import math

from ivwatch.const import const
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import polynomial

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.condition import Trace
    from ivwatch.numeric import Vector

_FEWEST_POINTS = const(16)
# Of the highest current: below it an ammeter's offset and a masked cell's tail lie.
_LOWEST = const(0.1)
_HIGHEST = const(0.6)  # of the photocurrent: above it a parabola no longer fits
_LEAST_NOISE = const(0.002)  # of the diode voltage: a parabola misses the true curve by this much
_MOST_MISFIT = const(3.0)  # times the noise


class SteepPart:
    """In ohms and amperes. `photocurrent` is a lower bound, and rough."""

    def __init__(self, ohms: float, sigma_ohms: float, diode_ohms: float, amps: float) -> None:
        self.ohms, self.sigma_ohms = ohms, sigma_ohms
        self.diode_ohms = diode_ohms  # the rest of the slope
        self.photocurrent = amps


def measure_steep(
    trace: "Trace", diode_volts: float, volts_error: float
) -> "Generator[None, None, SteepPart | None]":
    """Yields between fits. None where the points are too few, or not of evenly lit cells."""
    first, end = 0, kernels.first_below(trace.i, _LOWEST)
    for _ in range(3):
        yield
        if end - first < _FEWEST_POINTS:
            return None
        v = kernels.affine(trace.v[first:end], trace.volts)
        i = kernels.affine(trace.i[first:end], trace.amps)
        found, misfit = _fit(v, i, diode_volts, volts_error)
        if found is None or i[0] < 1.1 * _HIGHEST * found.photocurrent:
            return found if misfit < _MOST_MISFIT else None
        first = kernels.first_below(trace.i, _HIGHEST * found.photocurrent / trace.amps)
    return None


def _fit(
    v: "Vector", i: "Vector", diode_volts: float, volts_error: float
) -> "tuple[SteepPart | None, float]":
    """Also the scatter about the parabola, over the scatter from one point to the next."""
    middle, half = float(i[0] + i[-1]) / 2, float(i[0] - i[-1]) / 2
    if half <= 0:
        return None, 0.0
    x = kernels.affine(i, 1 / half, -middle / half)
    y = kernels.affine(v, 1.0, -kernels.mean(v))
    square = kernels.multiply(x, x)
    fit = polynomial(x, y, 2)
    if fit is None:
        return None, 0.0
    parabola = kernels.add(kernels.affine(x, fit[1], fit[0]), kernels.affine(square, fit[2]))
    rest = kernels.subtract(y, parabola)
    jumps = kernels.subtract(rest[1:], rest[:-1])
    scatter = math.sqrt(kernels.dot(rest, rest) / len(rest))
    noise = max(
        math.sqrt(kernels.dot(jumps, jumps) / len(rest) / 2),
        volts_error / 2,
        _LEAST_NOISE * diode_volts,
    )

    # Over even points from -1 to 1, the square's coefficient errs by 3.4 times the mean's error.
    sigma_bend = 2 * 3.4 * max(scatter, noise) / math.sqrt(len(rest)) / half**2
    bend = -2 * fit[2] / half**2
    if bend < -3 * sigma_bend:  # hollow: a bypass diode takes over
        return None, 0.0
    bend = max(bend, 0.0)
    diode_ohms = math.sqrt(diode_volts * bend)
    most_ohms = math.sqrt(diode_volts * (bend + sigma_bend))
    found = SteepPart(
        -fit[1] / half - diode_ohms,
        most_ohms - diode_ohms,
        diode_ohms,
        middle + diode_volts / most_ohms,
    )
    return found, scatter / noise
