"""The moves that sweeps and scans are made of.

An excursion is a generator that yields (volts to command, ms to wait) and is sent the
(volts, amperes) read after the wait. Dropping the generator cancels it.
"""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.control.envelope import Envelope
    from ivwatch.hardware import Limits

    Move = tuple[float, int]
    Reading = tuple[float, float]
    Excursion = Generator[Move, Reading, None]

_MOST_WAITS = const(60)
_MOST_GUARDED_STEPS = const(300)
_LEAST_STEP = const(0.0005)  # of the voltage


class LimitReached(Exception):
    """Going on would pass through more power or current than is allowed."""


class Implausible(Exception):
    """A reading that no working stage can give. The message says which."""


def settle_at(target: float, limits: "Limits") -> "Generator[Move, Reading, Reading]":
    """Wait until the voltage stops moving. Only the array can charge the input capacitor, which
    takes a while in dim light.
    """
    volts, amps = yield target, limits.settle_ms
    for _ in range(_MOST_WAITS):
        last = volts
        volts, amps = yield target, limits.settle_ms
        if abs(volts - last) < 0.001 * volts + 4 * limits.volts_error:
            break
    return volts, amps


def open_circuit(envelope: "Envelope") -> "Generator[Move, Reading, Reading]":
    """Stop drawing current, and note Voc. This is also where a stuck ammeter shows."""
    limits = envelope.limits
    volts, amps = yield from settle_at(limits.top_volts, limits)
    if amps > limits.some_amps and volts < 0.95 * limits.top_volts:
        raise Implausible("current is read at open circuit")
    envelope.voc = max(volts, limits.min_volts)
    return volts, amps


def step_down(
    target: float, command: float, reading: "Reading", envelope: "Envelope"
) -> "Generator[Move, Reading, Reading]":
    """Lower the command to `target`, in as many steps as the limits call for."""
    for _ in range(_MOST_GUARDED_STEPS):
        if envelope.is_near(*reading):
            break
        command -= max(envelope.safe_drop(*reading), _LEAST_STEP * command)
        reading = yield max(command, target), envelope.limits.settle_ms
        if command <= target:
            return reading
    raise LimitReached


def ease_in(target: float, envelope: "Envelope") -> "Excursion":
    """From open circuit down to `target`, or to the limit if that comes first."""
    reading = yield from open_circuit(envelope)
    if target < reading[0]:
        yield from step_down(target, reading[0], reading, envelope)


def return_to(
    target: float, command: float, reading: "Reading", envelope: "Envelope"
) -> "Excursion":
    """Back down from a point that was just read, and so is known to be allowed."""
    if envelope.is_near(*reading):
        yield command, envelope.limits.settle_ms
    yield from step_down(target, command, reading, envelope)


def mean_watts(volts: float, limits: "Limits", samples: int) -> "Generator[Move, Reading, float]":
    total = 0.0
    for _ in range(samples):
        reading = yield volts, limits.settle_ms
        total += reading[0] * reading[1]
    return total / samples
