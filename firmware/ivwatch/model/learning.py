"""The learning phase: an even sample of operation in constant memory, and what it still lacks."""

from array import array

from ivwatch.model.formula import physical_share
from ivwatch.model.screen import is_at
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.model.stepwise import Row

CAPACITY = 256
_WIDTH = 4
_BRIGHTEST_SUNS, _SUNS_SPAN, _CELSIUS_SPAN = 0.55, 0.2, 5.0
_SOUND_SHARE = 0.8  # of the good samples' yield: less is snow, shade or an outage


class Learning:
    STATE = ("kept", "seen", "draw", "table")

    def __init__(self) -> None:
        self.table = array("f", bytes(4 * _WIDTH * CAPACITY))
        self.kept = self.seen = 0
        self.draw = 1

    def add(self, irradiance: float, celsius: float, watts: float, day: int) -> None:
        self.seen = min(self.seen + 1, 30_000)
        row = self.kept
        if row == CAPACITY:  # reservoir sampling
            self.draw = self.draw * 75 % 65537
            row = self.draw % self.seen
        else:
            self.kept += 1
        if row < CAPACITY:
            for column, value in enumerate((irradiance / 1000, celsius, watts, day)):
                self.table[_WIDTH * row + column] = value

    def forget_day(self, day: int) -> None:
        table = self.table
        for start in range(_WIDTH * (self.kept - 1), -1, -_WIDTH):
            if table[start + 3] == day:
                self.kept -= 1
                for column in range(_WIDTH):
                    table[start + column] = table[_WIDTH * self.kept + column]

    def sound_rows(self, limit_watts: float) -> "tuple[list[Row], float]":
        """The samples that are not clipped and show no loss, and their power at one sun.

        Faults only ever lose power, so the better samples are the sound ones, even if fewer.
        """
        table = self.table
        rows = [
            (table[start], table[start + 1], table[start + 2], int(table[start + 3]))
            for start in range(0, _WIDTH * self.kept, _WIDTH)
            if not is_at(table[start + 2], limit_watts)
        ]
        if not rows:
            return rows, 0.0
        yields = [watts / (suns * physical_share(celsius)) for suns, celsius, watts, _ in rows]
        # Dim samples scatter too much to say what is good.
        bright = max(row[0] for row in rows) * 0.4
        ranked = kernels.vector([value for row, value in zip(rows, yields) if row[0] >= bright])
        good = kernels.ranked(ranked, len(ranked) * 4 // 5)

        days: dict[int, float] = {}
        for row, value in zip(rows, yields):
            days[row[3]] = days.get(row[3], 0.0) + row[0] * (value - _SOUND_SHARE * good)
        floor = (2 * _SOUND_SHARE - 0.9) * good
        return [row for row, y in zip(rows, yields) if y > floor and days[row[3]] > 0], good


def what_is_missing(rows: "list[Row]", fewest: int) -> "str | None":
    if len(rows) < fewest:
        return "more samples in steady light above 200 W/m2"
    suns, celsius = [row[0] for row in rows], [row[1] for row in rows]
    lacking = []
    if max(suns) < _BRIGHTEST_SUNS:
        lacking.append("light above 550 W/m2")
    elif max(suns) - min(suns) < _SUNS_SPAN:
        lacking.append("a wider range of irradiance")
    if max(celsius) - min(celsius) < _CELSIUS_SPAN:
        lacking.append("a wider range of temperature")
    return " and ".join(lacking) or None
