"""The I-V sweep, as an excursion: a generator that yields (volts to command, ms to wait) and is
sent the (volts, amperes) read after the wait. Dropping the generator cancels it.
"""

from ivwatch.curve.buffer import SWEEP_POINTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.buffer import SweepBuffer
    from ivwatch.hardware import Limits

    Move = tuple[float, int]
    Reading = tuple[float, float]
    Excursion = Generator[Move, Reading, None]

_KNEE_TOP, _KNEE_BOTTOM = 0.91, 0.66  # of Voc
_STEEP_POINTS, _KNEE_POINTS = 24, 66
_FLAT_POINTS = SWEEP_POINTS - _STEEP_POINTS - _KNEE_POINTS
_LIGHT_SAMPLES = 4
_MOST_CHARGING_WAITS = 60
_CURRENT_MARGIN = 0.97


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


def sweep(curve: "SweepBuffer", limits: "Limits", home: "float | None") -> "Excursion":
    """Fill `curve` from Voc downwards. `home` is the operating voltage, if there is one:
    its power before and after tells whether the light held still.
    """
    curve.count = 0
    curve.light_drift = None
    before = (yield from _mean_watts(home, limits)) if home else 0.0
    voc, amps = yield from charge_to(limits.max_volts, limits)
    if voc <= limits.min_volts:
        return
    curve.append(voc, amps)
    floor = limits.min_volts / voc
    for point in range(1, SWEEP_POINTS):
        last_amps = amps
        volts, amps = yield voc * planned_share(point, floor), limits.settle_ms
        curve.append(volts, amps)
        if 2 * amps - last_amps > _CURRENT_MARGIN * limits.max_amps:
            break
    if home and before > 0:
        yield from charge_to(home, limits)
        curve.light_drift = (yield from _mean_watts(home, limits)) / before - 1


def charge_to(target: float, limits: "Limits") -> "Generator[Move, Reading, Reading]":
    """Wait until the voltage stops rising. Only the array can charge the input capacitor, which
    takes a while in dim light.
    """
    volts, amps = yield target, limits.settle_ms
    for _ in range(_MOST_CHARGING_WAITS):
        last = volts
        volts, amps = yield target, limits.settle_ms
        if volts - last < 0.001 * volts:
            break
    return volts, amps


def _mean_watts(volts: float, limits: "Limits") -> "Generator[Move, Reading, float]":
    total = 0.0
    for _ in range(_LIGHT_SAMPLES):
        reading = yield volts, limits.settle_ms
        total += reading[0] * reading[1]
    return total / _LIGHT_SAMPLES


def highest_peak(curve: "SweepBuffer") -> "tuple[float, float]":
    """The voltage and power of the best point swept."""
    best_volts, best_watts = 0.0, 0.0
    for index in range(curve.count):
        watts = curve.v[index] * curve.i[index]
        if watts > best_watts:
            best_volts, best_watts = curve.v[index], watts
    return best_volts, best_watts
