"""Five years of monthly figures: the ageing rate, and the seasons' pattern."""

import math
from array import array

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

SERIES = ("energy", "isc", "voc", "pmp")  # measured over expected, then the values at STC
MONTHS = 60
_MONTH_SIXTEENTHS = const(487)  # of a day: a twelfth of a year
_LEAST_WEIGHT = const(5.0)  # sun hours or sweeps in a month
_FEWEST_PAIRS = const(3)
_MOST_CALM_SEASON = const(0.02)
# A year with alarms is a season only if it ends about where it began, and has no sudden turn.
_MOST_SEASON = const(0.12)
_MOST_NET_CHANGE = const(0.02)
_SHARPEST_TURN = const(0.01)  # and a quarter of the swing; a sine wave's is an eighth


def month_of(day: int) -> int:
    return day * 16 // _MONTH_SIXTEENTHS


class History:
    STATE = ("month", "sums", "weights", "troubled", "calm_months", "seasons", "table")

    def __init__(self) -> None:
        self.table = array("f", bytes(4 * MONTHS * len(SERIES)))  # 0 where a month has no figure
        self.month = 0
        self.sums = [0.0] * len(SERIES)
        self.weights = [0.0] * len(SERIES)
        self.troubled = False  # whether the loss alarm has latched this month
        self.calm_months = 0
        self.seasons = [1.0] * 12

    def add(self, name: str, value: float, weight: float = 1.0) -> None:
        index = SERIES.index(name)
        self.sums[index] += value * weight
        self.weights[index] += weight

    def advance(self, day: int, first_month: int) -> None:
        """Close the months before `day`. The model was learned in `first_month`."""
        while self.month < month_of(day):
            for index, weight in enumerate(self.weights):
                mean = self.sums[index] / weight if weight >= _LEAST_WEIGHT else 0.0
                self.table[self.month % MONTHS * len(SERIES) + index] = mean
            calm = self.weights[0] >= _LEAST_WEIGHT and not self.troubled
            self.calm_months = self.calm_months + 1 if calm else 0
            self.month += 1
            self.sums, self.weights = [0.0] * len(SERIES), [0.0] * len(SERIES)
            self.troubled = False
            if self.month - first_month >= 13:
                self._learn_seasons(first_month)

    def season(self, day: int) -> float:
        """Each month's factor holds at its middle."""
        month, part = divmod(16 * day + 8 - _MONTH_SIXTEENTHS // 2, _MONTH_SIXTEENTHS)
        before = self.seasons[month % 12]
        return before + (self.seasons[(month + 1) % 12] - before) * part / _MONTH_SIXTEENTHS

    def swing(self) -> float:
        return max(self.seasons) - min(self.seasons)

    def series(self, name: str) -> "list[float]":
        """Oldest first."""
        index = SERIES.index(name)
        months = range(max(self.month - MONTHS, 0), self.month)
        return [self.table[month % MONTHS * len(SERIES) + index] for month in months]

    def latest(self, name: str) -> "float | None":
        known = [value for value in self.series(name) if value]
        return known[-1] if known else None

    def rate(self, name: str) -> "tuple[float, float] | None":
        """Change per year and its standard uncertainty, as shares.

        Each month is compared with itself a year before, which takes out the seasons; the median
        of those changes takes out a repair or a fault.
        """
        values = self.series(name)
        changes = [b / a - 1 for a, b in zip(values, values[12:]) if a > 0 and b > 0]
        if len(changes) < _FEWEST_PAIRS:
            return None
        rate = _median(changes)
        scatter = 1.4826 * _median([abs(change - rate) for change in changes])
        # A median is a quarter less sure than a mean, and neighbouring months err alike.
        return rate, 1.25 * scatter / math.sqrt(len(changes) / 2)

    def forget_model(self) -> None:
        """Energy was counted against a model that no longer holds; the values at STC still do."""
        for month in range(MONTHS):
            self.table[month * len(SERIES)] = 0.0
        self.sums[0] = self.weights[0] = 0.0
        self.calm_months, self.seasons = 0, [1.0] * 12

    def _learn_seasons(self, first_month: int) -> None:
        """Only what has come back after a full year is season. What has not is taken out first,
        so that ageing, or a fault that grows, stays a loss.
        """
        year = self.series("energy")[-13:]
        if not min(year) > 0:
            return
        trend = (year[12] / year[0]) ** (1 / 12)
        start = self.month - 13
        pattern = [0.0] * 12
        for offset in range(12):
            pattern[(start + offset) % 12] = year[offset] / trend**offset
        anchor = pattern[first_month % 12]
        pattern = [value / anchor for value in pattern]
        swing = max(pattern) - min(pattern)
        turn = max(abs(pattern[k] - 2 * pattern[k - 1] + pattern[k - 2]) for k in range(12))
        returned = abs(year[12] / year[0] - 1) < _MOST_NET_CHANGE
        if returned and swing < _MOST_SEASON and turn < _SHARPEST_TURN + swing / 4:
            self.seasons = pattern
        elif self.calm_months >= 13 and self.swing() <= 2 * _MOST_CALM_SEASON:
            low, high = 1 - _MOST_CALM_SEASON, 1 + _MOST_CALM_SEASON
            self.seasons = [min(max(value, low), high) for value in pattern]


def _median(values: "Sequence[float]") -> float:
    ranked = sorted(values)
    return (ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2
