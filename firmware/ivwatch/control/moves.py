"""The moves that sweeps and scans are made of.

An excursion is a generator that yields (volts to command, ms to wait) and is sent the
(volts, amperes) read after the wait. Dropping the generator cancels it.
"""

from ivwatch.const import const
from ivwatch.control.profile import GLANCE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.control.envelope import Envelope

    Move = tuple[float, int]
    Reading = tuple[float, float]
    Excursion = Generator[Move, Reading, None]

_MOST_WAITS = const(20)
_LONGEST_WAIT_MS = const(100)
_MOST_GUARDED_STEPS = const(300)
_LEAST_STEP = const(0.0005)  # of the voltage
_ARRIVED = const(0.985)  # of the target
_CLEAR_RISE = const(0.08)  # of the voltage: a wait is long enough for the array to give this
_LAG_FREE = const(0.997)  # of the voltage, where the command's error is known
_UNSURE = const(0.975)  # and where it is not
_APPROACH = const(0.985)
_CLOSE = const(0.3)  # of a limit
_PATIENCE = const(4)  # settling times


class LimitReached(Exception):
    """Going on from this command and reading would pass more power or current than is allowed."""

    def __init__(self, command: float, reading: "Reading") -> None:
        self.command, self.reading = command, reading


class Implausible(Exception):
    """A reading that no working stage can give. The message says which."""


def settle_at(
    target: float, reading: "Reading", envelope: "Envelope", hopeless_amps: float = -1e9
) -> "Generator[Move, Reading, Reading]":
    """Let the input rise from `reading` to `target`, or as far as it will, or until the array gives
    less than `hopeless_amps`. Only the array can charge the capacitor, which is slow in dim light.
    """
    profile = envelope.profile
    volts, amps = reading
    if not envelope.may_leap(target, amps):
        volts /= 1.0 if profile.gain else _UNSURE  # or a low reference would first draw more
        latest_amps = amps
        while (volts := volts + envelope.smooth_step(volts, amps)) < min(target, envelope.voc):
            beyond = latest_amps > envelope.limits.max_amps  # a glance would not be acted on
            _, latest_amps = yield volts, profile.settle_ms if beyond else GLANCE_MS
    ms_per_volt = 1000 * profile.most_farads / max(amps, profile.least_amps)
    wait_ms = profile.settle_ms
    if profile.sees_capacitor and target > volts:
        wait_ms += min(int(ms_per_volt * (min(target, envelope.voc) - volts)), _LONGEST_WAIT_MS)
    volts, amps = yield target, max(wait_ms, profile.settle_ms)
    arrived = _ARRIVED * target - 2 * (profile.ripple_volts or 0.0)
    if volts > arrived or (amps < hopeless_amps and profile.sees_capacitor is False):
        return volts, amps
    wait_ms = max(min(int(ms_per_volt * _CLEAR_RISE * volts), _LONGEST_WAIT_MS), profile.dwell_ms)
    for _ in range(_MOST_WAITS):
        last = volts
        volts, amps = yield target, wait_ms
        if last > arrived or volts - last < 0.001 * volts + 4 * profile.volts_doubt:
            break
    return volts, amps


def open_circuit(reading: "Reading", envelope: "Envelope") -> "Generator[Move, Reading, Reading]":
    """Stop drawing current, and note Voc, or the bus if that is lower. This is also where a stuck
    ammeter shows.
    """
    limits = envelope.limits
    volts, amps = yield from settle_at(limits.top_volts, reading, envelope)
    if (
        amps > limits.some_amps
        and volts < 0.95 * limits.top_volts
        and not envelope.is_at_bus(volts)
    ):
        raise Implausible("current is read at open circuit")
    envelope.voc, envelope.diode_amps = max(volts, limits.min_volts), amps
    return volts, amps


def step_down(
    target: float, command: float, reading: "Reading", envelope: "Envelope", dwell_ms: int = 0
) -> "Generator[Move, Reading, Reading]":
    """Lower the command to `target`, in strides that cannot cross a limit. Each is cut into steps
    small enough for the inductor to carry what the capacitor gives up.
    """
    settle_ms = envelope.profile.settle_ms
    for _ in range(_MOST_GUARDED_STEPS):
        volts, amps = reading
        if envelope.is_near(volts, amps):
            break
        least = _LEAST_STEP * command
        # A slow loop leaves the input above its command, and that much of a stride is to come.
        lagging = max(command, volts * (_LAG_FREE if envelope.profile.gain else _UNSURE))
        stop = max(min(lagging - envelope.safe_drop(volts, amps), command - least), target)
        while (
            command := command - max(envelope.smooth_step(reading[0], reading[1]), least)
        ) > stop:
            reading = yield command, GLANCE_MS
        command = stop
        if command == target:
            return (yield command, dwell_ms or settle_ms)
        # Until the command's error is known, a lag cannot be told from it, and must die away.
        unsure = not envelope.profile.gain and envelope.load(*reading) > _CLOSE
        reading = yield command, _PATIENCE * settle_ms if unsure else settle_ms
    raise LimitReached(command, reading)


def load_up(target: float, reading: "Reading", envelope: "Envelope") -> "Excursion":
    """From an open input down to `target`, or to the limit if that comes first."""
    limits, profile = envelope.limits, envelope.profile
    command = unloaded = envelope.unloaded_volts(reading[0])
    if envelope.watts < limits.max_watts:
        # Under plain duty control, any command below the bus draws some power.
        command, least_amps = limits.top_volts, max(reading[1], 0.0) + profile.least_amps
        while command > unloaded and reading[1] < least_amps and not envelope.is_near(*reading):
            command = max(_APPROACH * command, unloaded)
            reading = yield command, profile.settle_ms
    yield from step_down(min(target, command), command, reading, envelope)


def ease_in(target: float, reading: "Reading", envelope: "Envelope") -> "Excursion":
    yield from load_up(target, (yield from open_circuit(reading, envelope)), envelope)


def return_to(
    target: float, command: float, reading: "Reading", envelope: "Envelope"
) -> "Excursion":
    """From a point that was just read, and so is known to be allowed."""
    if target > command:
        yield from settle_at(target, reading, envelope)
        return
    command = min(command, max(envelope.unloaded_volts(reading[0]), target))
    if envelope.is_near(*reading):
        yield command, envelope.profile.settle_ms
    yield from step_down(target, command, reading, envelope)


def mean_reading(
    command: float, envelope: "Envelope", samples: int
) -> "Generator[Move, Reading, Reading]":
    volts = amps = 0.0
    for _ in range(samples):
        reading = yield command, envelope.profile.settle_ms
        volts, amps = volts + reading[0], amps + reading[1]
    return volts / samples, amps / samples
