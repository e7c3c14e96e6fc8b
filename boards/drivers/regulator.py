"""An analogue loop that holds the input at a voltage, which a filtered PWM output gives it."""

from machine import PWM, Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.unit import Unit

_FULL_DUTY = 65_535


class Regulator:
    """No duty means the highest voltage, so a pin that is reset or cut off draws nothing."""

    def __init__(self, enable: Pin, pwm: int, hertz: int, full_scale: float, unit: "Unit") -> None:
        self._enable = enable
        self._pwm = PWM(Pin(pwm), freq=hertz, duty_u16=0)
        self._full_scale = self._nominal = full_scale
        self._reference = unit.scale("reference", lambda: self._nominal, full_scale)

    def enable(self, on: bool) -> None:
        self._enable.value(on)
        if not on:
            self._pwm.duty_u16(0)

    def command(self, volts: float) -> None:
        self._nominal = nominal = (volts - self._reference.offset) / self._reference.gain
        duty = int(_FULL_DUTY * (1 - nominal / self._full_scale))
        self._pwm.duty_u16(0 if duty < 0 else duty if duty < _FULL_DUTY else _FULL_DUTY)
