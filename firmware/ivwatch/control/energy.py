"""Energy in integers: a 32-bit float stops counting joules after five kilowatt-hours."""

_MILLIJOULES_PER_WH = 3_600_000


class EnergyCounter:
    def __init__(self) -> None:
        self.wh = 0
        self._millijoules = 0

    def add(self, watts: float, elapsed_ms: int) -> None:
        if watts > 0:
            self._millijoules += int(watts * elapsed_ms + 0.5)
            if self._millijoules >= _MILLIJOULES_PER_WH:
                self.wh += self._millijoules // _MILLIJOULES_PER_WH
                self._millijoules %= _MILLIJOULES_PER_WH
