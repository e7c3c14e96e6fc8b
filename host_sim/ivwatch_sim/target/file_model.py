"""The firmware's power model fed from a logger's file instead of from the board."""

import math

from ivwatch.model.power import LEARNING, MAY_BE_SEASON, PowerModel
from ivwatch.model.sample import SAMPLE_S, Averager, module_temperature
from ivwatch_sim.target.slices import finish
from ivwatch_sim.target.source import unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WIDTH = 6


class FileModel:
    def __init__(self, learn_days: int) -> None:
        self.model = PowerModel()
        self._learn_days = learn_days
        self._averager = Averager()

    def add(self, packed: str) -> None:
        """Rows of seconds, watts, irradiance, module and air temperature, wind; NaN if absent."""
        rows = unpack(packed)
        for start in range(0, len(rows), _WIDTH):
            seconds, watts, irradiance, module, air, wind = rows[start : start + _WIDTH]
            if math.isnan(module) and not math.isnan(air):
                module = module_temperature(air, irradiance, None if math.isnan(wind) else wind)
            celsius = None if math.isnan(module) else module
            self._averager.add(int(seconds), watts, irradiance, celsius)
            if self._averager.seconds >= SAMPLE_S:
                self._flush()

    def end_day(self, days: int) -> "dict[str, Any]":
        """The day's figures; `days` is how long it is until the next row."""
        self._flush()
        model = self.model
        phase = model.phase()
        day = finish(model.end_day(self._learn_days, days))
        judged = phase != LEARNING and not day.sensor_fault
        return {
            "measured_wh": day.measured_wh if judged else 0.0,
            "expected_wh": day.expected_wh if judged else 0.0,
            "alarm": judged and model.alarm(),
            "loss_pct": 100 * day.loss() if judged and day.expected_wh else None,
            "average_loss_pct": 100 * model.loss.average(),
            "lost_kwh": model.loss.lost_wh / 1000,
            "beyond_range_pct": 100 * day.beyond_wh / (day.expected_wh or 1),
            "sensor_fault": model.sensor_fault,
            "may_be_season": judged and model.season_note() == MAY_BE_SEASON,
            "phase": phase,
        }

    def status(self) -> "dict[str, Any]":
        return self.model.status()

    def _flush(self) -> None:
        sample = self._averager.take()
        if sample:
            self.model.add(sample)
