"""Readings to fill a database with, in the order in which a collector would bring them."""

import math
import random
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from ivwatch_tools.bench.fleet.replay import INTERVAL_S, serial_of

_DAY_S = 86_400
_PEAK_W, _VOLTS = 3000, 320
_COUNTER_WH = 10_000_000  # some years old, so that its numbers take their usual room


def readings(boards: int, days: int, end_s: int) -> Iterator[tuple[Any, ...]]:
    """One input to a board, twelve hours of sun a day, and an alarm on every tenth board."""
    chance = random.Random(boards)
    serials = [serial_of(number) for number in range(1, boards + 1)]
    energies = [float(_COUNTER_WH)] * boards
    for second in range(end_s - days * _DAY_S, end_s, INTERVAL_S):
        time = datetime.fromtimestamp(second, UTC).isoformat()
        sun = max(-math.cos(2 * math.pi * second / _DAY_S), 0)
        for index, serial in enumerate(serials):
            watts = round(_PEAK_W * sun * chance.uniform(0.5, 1))
            volts = round(_VOLTS * chance.uniform(0.95, 1.05), 2) if watts else 0.0
            energies[index] += watts * INTERVAL_S / 3600
            point = "track" if watts else "sleep", watts, volts, round(watts / (volts or 1), 3)
            wh, faulty = int(energies[index]), index % 10 == 0
            yield serial, 1, time, *point, wh, wh // 50 * faulty, "shading" * faulty
