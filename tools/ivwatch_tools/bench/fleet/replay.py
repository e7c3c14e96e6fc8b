"""One board's recorded registers, replayed as any number of boards."""

from contextlib import nullcontext
from typing import Any

from ivwatch.comms.table import BASE
from ivwatch_tools.device.bus import Line

INTERVAL_S = 600
_UNITS_ON_A_LINE = 25


def serial_of(number: int) -> str:
    return f"SIM-{number:04}"


class Replay:
    """Stands in for the buses. The boards differ only in their serial numbers."""

    def __init__(self, boards: int) -> None:
        self.image = b""
        self.units: dict[Line, list[int]] = {}
        for index in range(boards):
            line, unit = divmod(index, _UNITS_ON_A_LINE)
            self.units.setdefault(Line(f"bus-{line}"), []).append(unit + 1)

    def open(self, line: Line) -> Any:
        self.line, self._before = line, _UNITS_ON_A_LINE * int(line.port.removeprefix("bus-"))
        return nullcontext(self)

    def place(self, unit: int) -> str:
        return f"{self.line.port} unit {unit}"

    def read(self, unit: int, address: int, count: int) -> bytes:
        at = 2 * (address - BASE)
        own = serial_of(self._before + unit).encode()
        return self.image[at : at + 2 * count].replace(serial_of(1).encode(), own)
