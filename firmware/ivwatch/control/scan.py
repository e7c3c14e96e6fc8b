"""A quick search for a better peak, which skips every voltage that cannot hold one.

Current never rises with voltage. So below `best / highest Isc` no point beats the best so far, and
above a point that carries `i`, none does until `best / i`. A dozen points cover the whole curve.
"""

from ivwatch.const import const
from ivwatch.control.moves import mean_watts, settle_at, step_down

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.control.envelope import Envelope
    from ivwatch.control.moves import Move, Reading

_TOLERANCE = const(1.008)  # a peak that is better by less than this may be skipped
_CLIMB = const(1.02)  # the step up a hill that is better than the best so far
_SMALL_STEP = const(1.03)  # needs only one settling time
_MOST_POINTS = const(160)


class Scan:
    """`volts` and `watts` are the best point found; `top_amps` the current at the lowest."""

    def __init__(self) -> None:
        self.volts = self.watts = self.top_amps = self.home_watts = 0.0

    def run(
        self, home: float, envelope: "Envelope", find_voc: bool
    ) -> "Generator[Move, Reading, None]":
        limits = envelope.limits
        reading = yield home, limits.settle_ms
        self.volts = home
        self.watts = before = reading[0] * reading[1]
        command = min(limits.clamp(before / limits.max_isc), home)
        yield from step_down(command, home, reading, envelope)
        volts, amps = yield from settle_at(command, limits)
        self.top_amps = amps
        ceiling = limits.top_volts if find_voc else max(1.02 * envelope.voc, 1.1 * home)

        for _ in range(_MOST_POINTS):
            watts = volts * amps
            if watts > self.watts:
                self.volts, self.watts = command, watts
            if amps <= 0 or (volts < 0.97 * command and amps < limits.some_amps):  # open circuit
                envelope.voc = volts
                break
            gain = _CLIMB if watts > _TOLERANCE * before and watts == self.watts else _TOLERANCE
            step = gain * self.watts / watts if watts > 0 else 1e3
            if command * step > ceiling and not find_voc:
                break
            if command >= limits.top_volts:
                break
            command = min(command * step, limits.top_volts)
            if step < _SMALL_STEP:
                volts, amps = yield command, limits.settle_ms
            else:
                volts, amps = yield from settle_at(command, limits)
            if envelope.is_near(volts, amps):  # this hill offers all that is allowed
                self.volts, self.watts, self.home_watts = command, volts * amps, before
                return

        # Rising light flatters the later points, so home gets a second reading.
        self.home_watts = before
        if self.volts != home and self.watts < 1.05 * before:
            if home < command:
                yield from step_down(home, min(command, volts), (volts, amps), envelope)
            yield from settle_at(home, limits)
            self.home_watts = max(before, (yield from mean_watts(home, limits, 2)))
