"""Time from a wrapping millisecond counter, kept in small integers."""

TICKS_MASK = (1 << 30) - 1  # MicroPython's ticks_ms() wraps here, after 12.4 days


class Clock:
    def __init__(self) -> None:
        self.uptime_s = 0
        self._spare_ms = 0
        self._last_ms = -1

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
