"""The learning phase: an even sample of operation in constant memory."""

from array import array

CAPACITY = 256  # a row's number must fit a byte
WIDTH = 4


class Learning:
    STATE = ("kept", "seen", "draw", "table")

    def __init__(self) -> None:
        self.table = array("f", bytes(4 * WIDTH * CAPACITY))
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
                self.table[WIDTH * row + column] = value

    def forget_day(self, day: int) -> None:
        table = self.table
        for start in range(WIDTH * (self.kept - 1), -1, -WIDTH):
            if table[start + 3] == day:
                self.kept -= 1
                for column in range(WIDTH):
                    table[start + column] = table[WIDTH * self.kept + column]
