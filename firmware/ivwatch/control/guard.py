"""Readings that no working stage can give."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.hardware import Limits

_PATIENCE_MS = const(1000)
_FEWEST_READINGS = const(3)


class Guard:
    def __init__(self, limits: "Limits") -> None:
        self._limits = limits
        self._least_volts = -0.05 * limits.max_volts
        self._some_amps = limits.some_amps
        self._least_amps = -2 * limits.some_amps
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
            return "implausible current reading"
        return None

    def check_idle(self, amps: float) -> "str | None":
        return "current flows while the stage is off" if amps > self._some_amps else None

    def check_response(
        self, volts: float, amps: float, command: float, overloaded: bool, waited_ms: int
    ) -> "str | None":
        """What has been wrong for too long while the stage runs, if anything."""
        if overloaded:
            problem = "the input stays beyond its power or current limit"
        elif volts > command + self._slack_volts or (
            # Below its command a boost stage draws nothing.
            volts < command - self._slack_volts and amps > self._some_amps
        ):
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
