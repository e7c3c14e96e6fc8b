"""The parts of the loss at one sun over an input's whole life, in a fixed number of rows."""

import math
from array import array

from ivwatch.const import const
from ivwatch.diagnosis.loss import PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

ROWS = 32
_WIDTH = 2 + len(PARTS)  # the mean day, how many days, the parts
_TREND_DAYS = const(120)
_SHORTEST_TREND_DAYS = const(7)
_FEWEST_ROWS = const(4)
_MONTH_DAYS = const(30.4)


class LossHistory:
    """Recent days have a row each. Older ones are merged, and the older, the more."""

    STATE = ("count", "today", "table")

    def __init__(self) -> None:
        self.table = array("f", bytes(4 * ROWS * _WIDTH))  # oldest first
        self.count = 0
        self.today = 0  # days since the first sweep that was weighed

    def add(self, day: int, parts: "Sequence[float]") -> None:
        if self.count == ROWS:
            self._merge(min(range(ROWS - 1), key=self._span_for_age))
        for column, value in enumerate([day, 1] + list(parts)):
            self.table[self.count * _WIDTH + column] = value
        self.count += 1

    def row(self, rows_back: int) -> "tuple[float, float, Sequence[float]] | None":
        """How many days ago it stands, how many it holds, and their mean parts."""
        if rows_back >= self.count:
            return None
        start = (self.count - 1 - rows_back) * _WIDTH
        table = self.table
        return self.today - table[start], table[start + 1], table[start + 2 : start + _WIDTH]

    def trend(self) -> "tuple[float, float] | None":
        """How the whole loss has grown in a month, lately, and the standard uncertainty of that."""
        rows = [self.row(back) for back in range(self.count)]
        points = [(-row[0], sum(row[2])) for row in rows if row and row[0] <= _TREND_DAYS]
        count = len(points)
        if count < _FEWEST_ROWS or points[0][0] - points[-1][0] < _SHORTEST_TREND_DAYS:
            return None
        mean_day = sum([day for day, _ in points]) / count
        mean_loss = sum([loss for _, loss in points]) / count
        points = [(day - mean_day, loss - mean_loss) for day, loss in points]
        spread = sum([day * day for day, _ in points])
        slope = sum([day * loss for day, loss in points]) / spread
        misfit = sum([(loss - slope * day) ** 2 for day, loss in points]) / (count - 2)
        return _MONTH_DAYS * slope, _MONTH_DAYS * math.sqrt(misfit / spread)

    def _span_for_age(self, row: int) -> float:
        table, start = self.table, row * _WIDTH
        days = table[start + 1] + table[start + _WIDTH + 1]
        return (days + table[start + _WIDTH] - table[start]) / (self.today + 1 - table[start])

    def _merge(self, row: int) -> None:
        table, start = self.table, row * _WIDTH
        days = table[start + 1] + table[start + _WIDTH + 1]
        share = table[start + _WIDTH + 1] / days
        for place in range(start, start + _WIDTH):
            table[place] += share * (table[place + _WIDTH] - table[place])
        table[start + 1] = days
        table[start + _WIDTH : -_WIDTH] = table[start + 2 * _WIDTH :]
        self.count -= 1
