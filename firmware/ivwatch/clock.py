"""Time from a wrapping millisecond counter, kept in small integers."""

DAY_S = 86_400
EARLIEST_S = 757_382_400  # 2024: a clock that reads less has never been set
TICKS_MASK = (1 << 30) - 1  # MicroPython's ticks_ms() wraps here, after 12.4 days


class Clock:
    """`now_s` counts from 2000-01-01 UTC once it is set. It stands still while the power is off."""

    STATE = ("stored_s",)

    def __init__(self) -> None:
        self.uptime_s = 0
        self._spare_ms = 0
        self._last_ms = -1
        self._offset_s = 0
        self.is_set = False

    @property
    def stored_s(self) -> int:
        return self.now_s()

    @stored_s.setter
    def stored_s(self, second: int) -> None:
        self._offset_s = second - self.uptime_s

    def now_s(self) -> int:
        return self._offset_s + self.uptime_s

    def set(self, second: int) -> None:
        self.stored_s, self.is_set = second, True

    def advance(self, now_ms: int) -> int:
        """The milliseconds since the last call."""
        now_ms &= TICKS_MASK
        elapsed = 0 if self._last_ms < 0 else (now_ms - self._last_ms) & TICKS_MASK
        self._last_ms = now_ms
        self._spare_ms += elapsed
        if self._spare_ms >= 1000:
            self.uptime_s += self._spare_ms // 1000
            self._spare_ms %= 1000
        return elapsed
