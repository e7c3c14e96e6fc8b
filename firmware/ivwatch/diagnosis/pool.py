"""A day's sweeps, pooled in constant memory. Their median sheds the noise and the odd cloud."""

from array import array

from ivwatch.const import const
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_CAPACITY = const(24)


class Pool:
    """Keeps every sweep, then every second, then every fourth: always an even sample of the day."""

    STATE = ("seen", "kept", "stride", "table")

    def __init__(self, width: int) -> None:
        self.table = array("f", bytes(4 * _CAPACITY * width))  # column after column
        self.clear()

    def clear(self) -> None:
        self.seen = self.kept = 0
        self.stride = 1

    def add(self, values: "Sequence[float]") -> None:
        table = self.table
        if self.kept == _CAPACITY:
            self.kept, self.stride = _CAPACITY // 2, 2 * self.stride
            for start in range(0, len(table), _CAPACITY):
                for row in range(self.kept):
                    table[start + row] = table[start + 2 * row]
        if not self.seen % self.stride:
            for column in range(len(values)):
                table[column * _CAPACITY + self.kept] = values[column]
            self.kept += 1
        self.seen += 1

    def medians(self) -> "list[float]":
        table, kept = self.table, self.kept
        return [
            kernels.ranked(kernels.vector(table[start : start + kept]), kept // 2)
            for start in range(0, len(table), _CAPACITY)
        ]
