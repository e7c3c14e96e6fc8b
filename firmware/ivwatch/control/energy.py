"""Energy in integers: a 32-bit float stops counting joules after five kilowatt-hours.

Clients must never see the lifetime count fall, yet flash cannot be written for every watt-hour. So
each save also stores a promise, a little ahead of the count. No report exceeds the stored promise,
and after a restart none is below it. The count itself is never inflated.
"""

from ivwatch.const import const

_MILLIJOULES_PER_WH = const(3_600_000)
_PROMISE_H = const(0.3)  # at full power


class EnergyCounter:
    STATE = ("wh", "promise_wh")

    def __init__(self) -> None:
        self.wh = 0
        self._millijoules = 0
        self._ahead_wh = 0  # stays 0 on a board that stores nothing
        self._least_wh = self._most_wh = self._saved_wh = 0
        self._stored = (0, 0)

    @property
    def promise_wh(self) -> int:
        return max(self.wh + self._ahead_wh, self._least_wh)

    @promise_wh.setter
    def promise_wh(self, stored: int) -> None:
        self._least_wh = stored

    def resume(self, max_watts: float, older: bool) -> None:
        """After loading. `older` if the newest copy was lost, and its promise with it."""
        self._ahead_wh = int(_PROMISE_H * max_watts) + 2
        self._least_wh += self._ahead_wh if older else 0
        self._most_wh, self._saved_wh = self._least_wh, self.wh

    def saving(self, done: bool) -> None:
        """The count may move during a save, so only what stood at its start counts as stored."""
        if done:
            self._most_wh, self._saved_wh = self._stored
        else:
            self._stored = self.promise_wh, self.wh

    def needs_saving(self, idle: bool) -> bool:
        """Well before the promise runs out, and sooner when production pauses, as at dusk."""
        unsaved_wh = self.wh - self._saved_wh
        share = 20 if idle else 3
        return self._most_wh - self.wh < self._ahead_wh // 4 or unsaved_wh > self._ahead_wh // share

    def reported_wh(self) -> int:
        return max(min(self.wh, self._most_wh), self._least_wh) if self._ahead_wh else self.wh

    def add(self, watts: float, elapsed_ms: int) -> None:
        if watts > 0:
            self._millijoules += int(watts * elapsed_ms + 0.5)
            if self._millijoules >= _MILLIJOULES_PER_WH:
                self.wh += self._millijoules // _MILLIJOULES_PER_WH
                self._millijoules %= _MILLIJOULES_PER_WH
