"""Curves from files as an array, on a virtual board sized to them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ivwatch_sim.design import Sensors, board_design
from ivwatch_sim.errors import InputError
from ivwatch_sim.frames import Frame
from ivwatch_sim.replay import Measured, held_frames, measured_table
from ivwatch_tools.readers import Record

_FEWEST_POINTS = 3


@dataclass(frozen=True)
class Replay:
    design: dict[str, Any]
    frames: Iterator[Frame]
    curves: int
    left_out: int


def prepare_replay(records: Callable[[], Iterable[Record]], hold_s: float, place: str) -> Replay:
    """`records` is read twice, to size the board and then to play, so that none is kept."""
    voc = isc = 0.0
    total = count = with_irradiance = with_temperature = 0
    for record in records():
        total += 1
        for table, irradiance, temperature in _playable([record]):
            count += 1
            voc, isc = max(voc, table.voc), max(isc, float(table.current[0]))
            with_irradiance += irradiance is not None
            with_temperature += temperature is not None
    if not voc:
        raise InputError(f"{place}: no curve generates power")
    sensors = Sensors(
        irradiance=with_irradiance == count,
        temperature=with_temperature == count,
        irradiance_noise=0.0,
        temperature_noise_k=0.0,
    )
    frames = held_frames(_playable(records()), round(1000 * hold_s))
    return Replay(board_design(voc, isc, sensors=sensors), frames, count, total - count)


def _playable(records: Iterable[Record]) -> Iterator[Measured]:
    for record in records:
        points = np.concatenate([record.v, record.i])
        if not record.problem and len(record.v) >= _FEWEST_POINTS and (np.abs(points) < 1e9).all():
            yield measured_table(record.v, record.i), record.irradiance, record.temperature
