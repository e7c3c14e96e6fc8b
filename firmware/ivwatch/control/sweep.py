"""The I-V sweep, as an excursion."""

from ivwatch.const import const
from ivwatch.control.moves import LimitReached, mean_reading, open_circuit, settle_at, step_down
from ivwatch.curve.buffer import SWEEP_POINTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.control.envelope import Envelope
    from ivwatch.control.moves import Excursion, Reading
    from ivwatch.curve.buffer import SweepBuffer

_KNEE_TOP = const(0.91)  # of Voc
_KNEE_BOTTOM = const(0.66)
_STEEP_POINTS = const(24)
_KNEE_POINTS = const(66)
_FLAT_POINTS = SWEEP_POINTS - _STEEP_POINTS - _KNEE_POINTS
_LIGHT_SAMPLES = const(4)


def planned_share(point: int, floor: float) -> float:
    """The voltage of a point as a share of Voc: from 1 down to `floor`, densest at the knee."""
    bottom = max(_KNEE_BOTTOM, floor + 0.3 * (1 - floor))
    top = max(_KNEE_TOP, bottom + 0.7 * (1 - bottom))
    if point <= _STEEP_POINTS:
        return 1 - (1 - top) * point / _STEEP_POINTS
    point -= _STEEP_POINTS
    if point <= _KNEE_POINTS:
        return top - (top - bottom) * point / _KNEE_POINTS
    return bottom - (bottom - floor) * (point - _KNEE_POINTS) / (_FLAT_POINTS - 1)


def sweep(curve: "SweepBuffer", envelope: "Envelope", home: "float | None") -> "Excursion":
    """Fill `curve` from Voc downwards. `home` is the operating voltage, if there is one:
    its power before and after tells whether the light held still.

    Raises LimitReached rather than pass through more power or current than is allowed.
    """
    limits = envelope.limits
    curve.count = 0
    curve.light_drift, curve.limited = None, False
    before = (yield from mean_reading(home, envelope, _LIGHT_SAMPLES)) if home else (0.0, 0.0)
    reading = yield from open_circuit(before, envelope)
    voc, command = reading[0], envelope.unloaded_volts(reading[0])
    if voc <= limits.start_volts:
        return
    curve.append(*reading)
    floor, dwell_ms = limits.min_volts / voc, envelope.profile.dwell_ms
    for point in range(1, SWEEP_POINTS):
        target = voc * planned_share(point, floor)
        reading = yield from step_down(target, command, reading, envelope, dwell_ms)
        command = target
        curve.append(*reading)
    if home and before[1] > 0:
        yield from settle_at(home, reading, envelope)
        after = yield from mean_reading(home, envelope, _LIGHT_SAMPLES)
        curve.light_drift = after[0] * after[1] / (before[0] * before[1]) - 1


def sweep_to_limit(
    curve: "SweepBuffer", envelope: "Envelope", home: float, reading: "Reading"
) -> "Excursion":
    """Fill `curve` from Voc down to `home`, where a limit holds the input, or to that limit."""
    curve.count = 0
    curve.light_drift, curve.limited = None, True
    held_volts = reading[0]
    reading = yield from open_circuit(reading, envelope)
    span = reading[0] - held_volts  # counted from `home`, it is free of the command's error
    command = home + span
    curve.append(*reading)
    try:
        for point in range(1, SWEEP_POINTS if span > 0 else 0):
            target = home + span * (1 - point / (SWEEP_POINTS - 1))
            reading = yield from step_down(target, command, reading, envelope)
            command = target
            curve.append(*reading)
    except LimitReached:
        pass


def highest_peak(curve: "SweepBuffer") -> "tuple[float, float]":
    """The voltage and power of the best point swept."""
    best_volts, best_watts = 0.0, 0.0
    for index in range(curve.count):
        watts = curve.v[index] * curve.i[index]
        if watts > best_watts:
            best_volts, best_watts = curve.v[index], watts
    return best_volts, best_watts
