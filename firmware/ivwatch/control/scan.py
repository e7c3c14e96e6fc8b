"""A quick search for a better peak, which skips every voltage that cannot hold one.

Current never rises with voltage. So below `best / highest Isc` no point beats the best so far, and
above a point that carries `i`, none does until `best / i`. A dozen points cover the whole curve.
"""

from ivwatch.const import const
from ivwatch.control.moves import LimitReached, mean_reading, return_to, settle_at, step_down

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.control.envelope import Envelope
    from ivwatch.control.moves import Move, Reading

_TOLERANCE = const(1.008)  # a peak that is better by less than this may be skipped
_CLIMB = const(1.02)  # the step up a hill that is better than the best so far
_ABOVE_FLOOR = const(1.1)  # the last steps down to `min_volts` are slow
_SAGGING = const(0.9)  # of the command
_MOST_POINTS = const(160)


class Scan:
    """`volts` and `watts` are the best point found; `top_amps` the current at the lowest."""

    def __init__(self) -> None:
        self.volts = self.watts = self.top_amps = self.home_watts = 0.0

    def run(
        self, home: float, envelope: "Envelope", find_voc: bool
    ) -> "Generator[Move, Reading, None]":
        limits, profile = envelope.limits, envelope.profile
        reading = yield from mean_reading(home, envelope, 2)
        self.volts = home
        self.watts = self.home_watts = before = reading[0] * reading[1]
        command = min(max(before / limits.max_isc, _ABOVE_FLOOR * limits.min_volts), home)
        try:
            volts, amps = yield from step_down(command, home, reading, envelope)
        except LimitReached as reached:
            command, (volts, amps) = reached.command, reached.reading
        self.top_amps = amps
        ceiling = limits.top_volts if find_voc else max(1.02 * envelope.voc, 1.1 * home)

        for _ in range(_MOST_POINTS):
            watts = volts * amps
            if envelope.is_near_in_watts(volts, amps):  # this hill offers all that is allowed
                self.volts, self.watts = command, watts
                return
            if watts > self.watts:
                self.volts, self.watts = command, watts
            if amps < profile.least_amps and volts < 0.97 * command:  # open circuit
                envelope.voc = max(volts, limits.min_volts)
                break
            gain = _CLIMB if watts > _TOLERANCE * before and watts == self.watts else _TOLERANCE
            wanted = gain * self.watts / amps if amps > 0 else limits.top_volts
            if (wanted > ceiling and not find_voc) or command >= limits.top_volts:
                break
            if volts < _SAGGING * command:  # as under a plain duty in dim light
                gain = _CLIMB
            command = min(max(wanted, gain * command), limits.top_volts)
            hopeless_amps = -1e9 if find_voc else self.watts / ceiling
            volts, amps = yield from settle_at(command, (volts, amps), envelope, hopeless_amps)

        # Rising light flatters the later points, so home gets a second reading.
        if self.volts != home and self.watts < 1.05 * before:
            yield from return_to(home, command, (volts, amps), envelope)
            volts, amps = yield from mean_reading(home, envelope, 2)
            self.home_watts = max(before, volts * amps)
