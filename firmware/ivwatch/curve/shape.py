"""The shape of a curve without steps, as a few numbers that each fault moves in its own way.

At a share x of the photocurrent, a sound array stands below Voc by

    D(x) = Rs * Isc * x  +  a * L(x),    L(x) = -ln(1 - x),  a = Ns * n * k * T / q.

A resistor adds to the first term alone. Recombination adds to the second. Shunted cells bend D
upwards near the knee, or tilt the flat part. Each measure below is a fixed weighted sum of D.
"""

import math
from array import array

from ivwatch.const import const
from ivwatch.curve.corners import deepest_valley, sharpest_corner
from ivwatch.curve.steps import FIRST_VOLTS
from ivwatch.numeric import kernels
from ivwatch.numeric.fit import count_below, line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.condition import Trace
    from ivwatch.curve.parameters import Parameters
    from ivwatch.curve.steps import Steps
    from ivwatch.numeric import Vector

MPP_SHARE = 0.93  # a typical Imp/Isc; power is stationary in it, so the exact value matters little
_FLAT_END = const(0.65)  # of Vmp: the diodes carry under 0.1 % of the current here
_SHORTEST_FLAT = const(0.12)  # of Voc
_LATEST_FLAT = const(0.3)  # of Voc
_LONGEST_STRIDE = const(0.03)  # of the photocurrent
_MOST_LEAK = const(0.65)  # of the photocurrent
_LEAST_SPARE = const(0.04)  # of the photocurrent: no measure reaches this far up the knee
KNEE_VOLTS = 0.85  # of Voc

_SHARES = array("f", [0.9 - 0.025 * step for step in range(33)])  # falling: ln(1 - x) rises
_LOGS = array("f", [-math.log(1 - x) for x in _SHARES])


class Measure:
    """A weighted sum of D, and how much of Rs * Isc and of a it holds."""

    def __init__(self, weights: "list[float]") -> None:
        self.weights = kernels.packed(kernels.vector(weights))
        self.per_resistance = sum(w * x for w, x in zip(weights, _SHARES))
        self.per_diode = sum(w * log for w, log in zip(weights, _LOGS))


def _measures() -> "tuple[Measure, Measure, Measure]":
    steep = [x if x < 0.705 else 0.0 for x in _SHARES]
    squares = sum(x * x for x in steep)
    drop = [x / squares for x in steep]

    bend = [1.0 if x > 0.795 else 0.0 for x in _SHARES]
    count, total = sum(bend), sum(b * x for b, x in zip(bend, _SHARES))
    knee = [(b - total * d) / count for b, d in zip(bend, drop)]

    # The part of x that L(x) cannot explain: the least-squares Rs of the two-term fit.
    logs = [log if x else 0.0 for log, x in zip(_LOGS, steep)]
    overlap = sum(x * log for x, log in zip(steep, logs)) / sum(log * log for log in logs)
    rest = [x - overlap * log for x, log in zip(steep, logs)]
    squares = sum(r * r for r in rest)
    return Measure(drop), Measure(knee), Measure([r / squares for r in rest])


DROP, KNEE, RESISTANCE = _measures()
_AT = kernels.packed(kernels.vector([-log for log in _LOGS]))


class Shape:
    """`photocurrent`, `amps` and `leak` are in amperes, the rest in volts."""

    def __init__(
        self,
        photocurrent: float,
        best_amps: float,
        leak: float,
        voc: float,
        pmp: float,
        below_voc: "Vector",
    ) -> None:
        self.photocurrent = photocurrent  # the flat part, carried to 0 V
        self.leak = leak  # what the flat part's slope would take by Voc
        self.amps = photocurrent - KNEE_VOLTS * leak  # what is left at the knee
        self.voc = voc
        self.drop = kernels.dot(below_voc, DROP.weights)  # the steep part's slope, times Isc
        self.knee = kernels.dot(below_voc, KNEE.weights)  # the knee's sag below that slope
        self.resistance = kernels.dot(below_voc, RESISTANCE.weights)  # Rs * Isc
        self.best_amps = best_amps  # what the brightest cells carry
        self.shortfall = MPP_SHARE * voc - pmp / self.best_amps
        self.hollow = self.corner = self.corner_fall = self.valley = 0.0

    def add_uneven_signs(self, trace: "Trace", steps: "Steps", noise: float) -> None:
        """The faint signs of uneven cells, per-unit."""
        self.hollow = steps.depth
        self.corner, self.corner_fall = sharpest_corner(trace, steps, noise)
        self.valley = deepest_valley(steps, noise)


def measure_shape(
    trace: "Trace", parameters: "Parameters", top: float, noise: float
) -> "Generator[None, None, Shape | None]":
    """Yields once. None where the sweep lacks the flat part, the knee or Voc.

    `top` is the current at which the flat part starts, in the trace's units.
    """
    if not (parameters.voc and parameters.vmp and parameters.pmp):
        return None
    v, i = trace.v, trace.i
    voc = parameters.voc / trace.volts
    first = count_below(v, FIRST_VOLTS * voc)
    end = count_below(v, _FLAT_END * parameters.vmp / trace.volts)
    if end - first < 2 or v[end - 1] - v[first] < _SHORTEST_FLAT * voc:
        # A sweep that is stepped in current crosses the flat part in one stride.
        first, end = max(first - 1, 0), min(end + 1, len(v))
        crossed = v[first] < _LATEST_FLAT * voc and v[end - 1] - v[first] > _SHORTEST_FLAT * voc
        if not crossed or i[first] - i[end - 1] > _LONGEST_STRIDE:
            return None
    photocurrent, slope = line(v[first:end], i[first:end])
    leak = -slope * voc
    if photocurrent < 0.5 or leak < -_MOST_LEAK * photocurrent:
        return None
    if leak > _MOST_LEAK * photocurrent:
        # No flat part is left. In the field, only a failing joint straightens a whole curve.
        slope, leak, end = 0.0, 0.0, 1

    # Dividing by the flat part's line takes out an even shunt and a steady drift of light alike.
    v, i = v[end - 1 :], i[end - 1 :]
    flat = kernels.at_least(kernels.affine(v, slope, photocurrent), 0.1)
    spare = kernels.affine(kernels.divide(i, flat), -1.0, 1.0)
    skip = min(max(count_below(spare, _LEAST_SPARE) - 1, 0), len(v) - 2)
    spare, v = spare[skip:], v[skip:]
    # Voltage is nearly straight in this logarithm, so few points interpolate well.
    logs = kernels.log(kernels.at_least(spare, 0.01))
    yield
    if not kernels.rises(logs):
        logs, v = kernels.sort_by(logs, logs, v)
    logs = kernels.add(logs, kernels.ramp(0.0, 1e-6 * len(logs), len(logs)))
    if logs[-1] < _AT[-1]:  # carry a sweep that stopped short to its Voc
        v = kernels.affine(v, 1.0)  # a copy
        logs[-1], v[-1] = 0.0, voc
    # Across a step, the line misses what the brightest cells carry.
    isc = (parameters.isc or trace.amps) / trace.amps
    best = max(top - 2 * noise, min(photocurrent, isc + 2 * noise))
    below_voc = kernels.affine(kernels.interpolate(_AT, logs, v), -trace.volts, parameters.voc)
    return Shape(
        photocurrent * trace.amps,
        best * trace.amps,
        leak * trace.amps,
        parameters.voc,
        parameters.pmp,
        below_voc,
    )
