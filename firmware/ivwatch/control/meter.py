"""An input's readings: less the ammeter's zero, and averaged against noise and ripple."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.control.moves import Reading
    from ivwatch.control.profile import Profile
    from ivwatch.hardware import Stage

# The mean of three readings this far apart holds an eighth of a ripple of 100 or of 120 Hz.
SPREAD_MS = 3
_SPREAD_READINGS = const(3)


class Meter:
    def __init__(self, stage: "Stage", profile: "Profile") -> None:
        self.stage, self._profile = stage, profile
        self.gathered = 0
        self.waited_ms = 0  # before the last reading; kept up during an excursion
        self._volts = self._amps = 0.0

    def read(self) -> "Reading":
        profile = self._profile
        volts, amps = self.stage.read()
        if profile.reads > 1:
            for _ in range(1, profile.reads):
                again = self.stage.read()
                volts += again[0]
                amps += again[1]
            volts /= profile.reads
            amps /= profile.reads
        return volts, amps - profile.zero_amps if profile.zero_amps else amps

    def gather(self, volts: float, amps: float, waited_ms: int) -> "Reading | None":
        """Take one of the readings that are `SPREAD_MS` apart. After the last, their mean."""
        if self.gathered:
            volts, amps = volts + self._volts, amps + self._amps
            waited_ms += self.waited_ms
        self._volts, self._amps, self.waited_ms = volts, amps, waited_ms
        self.gathered = (self.gathered + 1) % _SPREAD_READINGS
        return None if self.gathered else (volts / _SPREAD_READINGS, amps / _SPREAD_READINGS)

    def correct_zero(self, amps: float) -> None:
        """`amps` is how much was read where none flows. Too large a zero is left to the guard."""
        zero = (self._profile.zero_amps or 0.0) + amps
        if abs(zero) < self.stage.limits.some_amps / 2:
            self._profile.zero_amps = zero
