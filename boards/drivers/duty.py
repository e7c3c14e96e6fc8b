"""A boost stage with no loop of its own: the PWM output drives the switch."""

from machine import PWM, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ivwatch.hardware import Limits

_FULL_DUTY = 65_535
_NEWEST_WEIGHT = 0.125
_MOST_RIPPLE = 0.06  # a reading further than this from the mean is a real change of the bus


class DutyStage:
    """Holds the input at bus x (1 - duty). A board's own class adds `read`."""

    def __init__(
        self,
        enable: Pin,
        pwm: int,
        hertz: int,
        bus_volts: "Callable[[], float]",
        limits: "Limits",
        *,
        min_duty: float = 0.01,
        max_duty: float = 0.9,
    ) -> None:
        enable.value(0)
        self._pwm = PWM(Pin(pwm), freq=hertz, duty_u16=0)
        if not 0 <= min_duty < max_duty < 1:
            raise ValueError("duties need 0 <= min_duty < max_duty < 1")
        self.limits = limits
        self._enable, self._bus_volts = enable, bus_volts
        self._min_duty, self._max_duty = min_duty, max_duty
        self._on = False
        self._bus = 0.0

    def enable(self, on: bool) -> None:
        """It always starts from no duty, whatever was commanded while it was off."""
        self._enable.value(on)
        self._on = on
        if not on:
            self._pwm.duty_u16(0)
            self._bus = 0.0

    def command(self, volts: float) -> None:
        if self._on:
            self._pwm.duty_u16(int(_FULL_DUTY * self._duty_for(volts)))

    def _duty_for(self, volts: float) -> float:
        bus = self._mean_bus()
        # The highest command must draw nothing, and any pulse draws some. NaN ends here too.
        if not (volts < self.limits.top_volts and volts < bus and bus > 0):
            return 0.0
        duty = 1 - volts / bus
        return 0.0 if duty < self._min_duty else min(duty, self._max_duty)

    def _mean_bus(self) -> float:
        """One reading's noise would otherwise stay in the input until the next command."""
        newest = self._bus_volts()
        if abs(newest - self._bus) < _MOST_RIPPLE * self._bus:
            self._bus += _NEWEST_WEIGHT * (newest - self._bus)
        else:
            self._bus = newest
        return self._bus
