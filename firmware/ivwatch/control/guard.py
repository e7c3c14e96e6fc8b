"""Readings that no working stage can give."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.control.envelope import Envelope

_PATIENCE_MS = const(1000)
_FEWEST_READINGS = const(3)
_PULSED = const(0.3)  # of max_amps


class Guard:
    def __init__(self, envelope: "Envelope") -> None:
        self._envelope = envelope
        self._limits = limits = envelope.limits
        self._least_volts = -0.05 * limits.max_volts
        self._some_amps = limits.some_amps
        self._least_amps = -limits.some_amps
        self._most_amps = 1.2 * limits.max_isc
        self._slack_volts = 0.05 * limits.max_volts
        self.reset()

    def reset(self) -> None:
        self._odd_ms = 0
        self._odd_readings = 0

    def check(self, volts: float, amps: float) -> "str | None":
        """What is wrong with one reading, if anything. NaN fails every comparison."""
        if not self._least_volts < volts <= self._limits.max_volts:
            too_high = self._limits.max_volts < volts < 2 * self._limits.max_volts
            return "input overvoltage" if too_high else "implausible voltage reading"
        if not self._least_amps < amps < self._most_amps:
            return "implausible current reading" + (": below zero" if amps < 0 else "")
        return None

    def check_idle(self, volts: float, amps: float) -> "str | None":
        if amps > self._some_amps and not self._envelope.is_at_bus(volts):
            return "current flows while the stage is off"
        return None

    def check_response(
        self, volts: float, amps: float, command: float, overloaded: bool, waited_ms: int
    ) -> "str | None":
        """What has been wrong for too long while the stage runs, if anything."""
        if overloaded:
            problem = "the input stays beyond its power or current limit"
        elif not self._follows(volts, amps, command):
            problem = "the voltage does not follow the command"
        else:
            if self._odd_ms:  # a good reading between bad ones does not wipe them out
                self._odd_ms = max(self._odd_ms - waited_ms, 0)
            else:
                self._odd_readings = 0
            return None
        self._odd_ms += waited_ms
        self._odd_readings += 1
        lasted = self._odd_ms >= _PATIENCE_MS and self._odd_readings >= _FEWEST_READINGS
        return problem if lasted else None

    def _follows(self, volts: float, amps: float, command: float) -> bool:
        if volts > command:
            return volts - command < self._slack_volts
        if command - volts < self._slack_volts or self._envelope.is_at_bus(volts):
            return True
        # Below its command a boost stage draws nothing, or under a plain duty only short pulses.
        pulsed_amps = _PULSED * self._limits.max_amps * min(volts / self._limits.min_volts, 1.0)
        return amps < self._some_amps or amps < pulsed_amps
