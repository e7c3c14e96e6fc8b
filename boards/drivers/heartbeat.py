"""A pin that changes while the firmware is healthy, for a supervisor outside the processor."""

from machine import Pin, Timer

_AT_PROMPT_MS = 250


class Heartbeat:
    """Software moves it, because an ESP32's PWM would run on through a hang and a reset."""

    def __init__(self, pin: int, timer: int) -> None:
        self._pin, self._level = Pin(pin, Pin.OUT, value=0), 0
        self._timer_number = timer
        self._timer: Timer | None = None

    def beat(self) -> None:
        self._level ^= 1
        self._pin.value(self._level)

    def run_until_reset(self) -> None:
        """For work at the prompt, where the supervisor would hold the stage off."""
        if self._timer is None:
            self._timer = Timer(self._timer_number)
            self._timer.init(period=_AT_PROMPT_MS, callback=lambda _: self.beat())
