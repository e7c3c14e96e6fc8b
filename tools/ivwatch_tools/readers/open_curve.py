"""The points of one curve, as they arrive row by row."""

import math
from array import array

import numpy as np

from ivwatch_tools.readers.conditions import Reading
from ivwatch_tools.readers.layout import Pair
from ivwatch_tools.readers.numbers import number
from ivwatch_tools.readers.record import Record
from ivwatch_tools.readers.side_columns import SideColumns


class OpenCurve:
    def __init__(
        self, name: str, pair: Pair, place: int, side: SideColumns, first_cells: list[str]
    ) -> None:
        self.record, self.pair, self.place = Record(name), pair, place
        side.stamp(self.record, first_cells)
        self.results = side.results(first_cells)
        self._side = side
        self._v, self._i = array("d"), array("d")
        # Readings beside points, and beside padding, which count only for want of the others.
        self._sensors = [(each, array("d"), array("d")) for each in side.sensors[place]]

    def __len__(self) -> int:
        return len(self._v)

    def add(self, cells: list[str], decimal: str) -> bool:
        """Whether the row held a whole point."""
        volts = number(self.pair.voltage.cell(cells), decimal) * self.pair.voltage.gain
        amps = number(self.pair.current.cell(cells), decimal) * self.pair.current.gain
        whole = not (math.isnan(volts) or math.isnan(amps))
        for sensor, beside_points, beside_padding in self._sensors:
            if math.isfinite(value := self._side.value(sensor, cells)):
                (beside_points if whole and (volts or amps) else beside_padding).append(value)
        if whole:
            self._v.append(volts)
            self._i.append(amps)
        return whole

    def close(self) -> list[Reading]:
        self.record.v, self.record.i = np.array(self._v), np.array(self._i)
        return [
            sensor.over_a_sweep(beside_points, beside_padding)
            for sensor, beside_points, beside_padding in self._sensors
            if beside_points or beside_padding
        ]
