"""Watches each day's energy against a stand-in for the light, whose scale is learned."""

import datetime
from dataclasses import dataclass
from statistics import median
from typing import Any

from ivwatch.model.power import LEARNING, READY
from ivwatch_tools.power_model import ModelRun

DAY_S = 86_400
_FEWEST_LEARNED = 3
_AVERAGED, _USUAL = 3, 10  # judged days
_RUINED = 0.5

Energies = dict[int, tuple[float, float] | None]  # by day: measured Wh, and the stand-in's


@dataclass(frozen=True)
class Way:
    against: str
    step: float  # the least loss that it finds, against the days before
    lasting: float  # and against the days of learning
    unusable: str  # why a day is not judged


def watch(energies: Energies, learn_days: int, way: Way) -> ModelRun:
    """Its days have the keys of the firmware's model."""
    days: list[dict[str, Any]] = []
    quiet: list[float] = []  # measured over stand-in, on days without an alarm
    recent: list[float] = []
    learned, lost_wh, alarm, first = 0.0, 0.0, False, min(energies)
    for number, energy in sorted(energies.items()):
        if not learned and number - first >= learn_days and len(quiet) >= _FEWEST_LEARNED:
            learned, recent = median(quiet), [median(quiet)] * _AVERAGED
        day = _unjudged(number, READY if learned else LEARNING, way)
        days.append(day)
        if energy and not learned and energy[0] > 0:
            quiet.append(energy[0] / energy[1])
        elif energy and learned:
            share, usual = energy[0] / energy[1], median(quiet[-_USUAL:])
            recent = [*recent[1:], share]
            fallen, average = 1 - median(recent) / usual, median(recent)
            alarm = fallen > way.step or 1 - average / learned > way.lasting
            alarm = alarm or share < _RUINED * usual
            if alarm:
                lost_wh += max(usual * energy[1] - energy[0], 0.0)
            elif share > (1 - way.step) * usual:
                quiet.append(share)
            day.update(measured_wh=energy[0], expected_wh=usual * energy[1], alarm=alarm)
            day.update(loss_pct=100 * (1 - share / usual), average_loss_pct=100 * fallen)
        day["lost_kwh"] = lost_wh / 1000
    status = {
        "missing": None if learned else f"{_FEWEST_LEARNED} days that can be compared",
        "alarm": alarm,
        "lost_kwh": lost_wh / 1000,
        "stand_in": f"With no irradiance sensor, each day is held against {way.against}. That "
        f"finds a sudden loss of over {100 * way.step:g} %, and a slow one of over "
        f"{100 * way.lasting:g} %.",
    }
    return ModelRun(days, status)


def _unjudged(number: int, phase: str, way: Way) -> dict[str, Any]:
    return {
        "date": (datetime.date(1970, 1, 1) + datetime.timedelta(days=number)).isoformat(),
        "measured_wh": 0.0,
        "expected_wh": 0.0,
        "alarm": False,
        "loss_pct": None,
        "average_loss_pct": 0.0,
        "beyond_range_pct": 0.0,
        "sensor_fault": None,
        "may_be_season": False,
        "phase": phase,
        "if_unjudged": way.unusable,
    }
