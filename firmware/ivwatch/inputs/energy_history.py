"""An input's energy, and the energy that faults cost it, day by day."""

from array import array

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ivwatch.diagnosis.verdict import Verdict

DAYS = 60
_LONGEST_SWEEP_GAP_S = const(1800)
_WIDTH = const(3)  # day, Wh, lost Wh; each is exact in a 32-bit float


class EnergyHistory:
    STATE = ("place", "lost_wh", "table", "settled_wh")

    def __init__(self) -> None:
        self.table = array("f", [-1.0, 0.0, 0.0] * DAYS)
        self.place = 0  # today's row
        self.lost_wh = 0
        self.settled_wh = 0  # what of that was lost before the faults that stand now
        self._fraction_wh = 0.0
        self._swept_at_s = 0

    def add(self, day: int, wh: int) -> None:
        """A day other than the last one starts a new row, even if the clock was set back."""
        table = self.table
        if table[_WIDTH * self.place] != day:
            if table[_WIDTH * self.place + 1]:  # a day without energy needs no row
                self.place = (self.place + 1) % DAYS
            for column, value in enumerate((day, 0, 0)):
                table[_WIDTH * self.place + column] = value
        table[_WIDTH * self.place + 1] += wh

    def hear(self, verdict: "Verdict", uptime_s: int) -> None:
        """A faulty sweep's loss stands for the time since the sweep before."""
        seconds = min(uptime_s - self._swept_at_s, _LONGEST_SWEEP_GAP_S)
        self._swept_at_s = uptime_s
        if verdict.loss and verdict.fault_loss > 0:
            self.lose(verdict.loss.sound_watts * verdict.fault_loss * seconds / 3600)

    def lose(self, wh: float) -> None:
        self._fraction_wh += wh
        whole = int(self._fraction_wh)
        self._fraction_wh -= whole
        self.lost_wh += whole
        self.table[_WIDTH * self.place + 2] += whole

    def lose_at_least(self, wh: float) -> None:
        """The power model's figure for today, which includes what the sweeps have already seen."""
        self.lose(max(wh - self.table[_WIDTH * self.place + 2], 0.0))

    def shift(self, days: int) -> None:
        """The clock was set for the first time: the days so far get their true dates."""
        for start in range(0, len(self.table), _WIDTH):
            if self.table[start] >= 0:
                self.table[start] += days

    def entry(self, rows_back: int) -> "dict[str, Any]":
        start = _WIDTH * ((self.place - rows_back) % DAYS)
        day, wh, lost_wh = self.table[start : start + _WIDTH]
        return {"Day": day, "Wh": wh, "LostWh": lost_wh} if day >= 0 else {}
