"""The power model on measured logs, as they are and with a loss added."""

import datetime
from functools import cache
from typing import Any

import numpy as np

from ivwatch_tools.bench.data import data_path
from ivwatch_tools.power_model import ModelRun, run_model
from ivwatch_tools.readers.log_headings import POWER
from ivwatch_tools.readers.power_log import read_power_log

LEARN_DAYS = 14
TUNING_STARTS = tuple(range(0, 300, 25))  # days into rtc-power
REPORTED_STARTS = tuple(range(12, 312, 25))
# Model-labelled from the logs: no operator's record exists.
RTC_LOW_DAYS = ("2016-11-19",)
NIST_BAD_DAYS = ("01-07", "03-14", "03-15", "05-28", "05-29", "12-10", "12-30")
_DAY_S = 86_400
_FAULT_AFTER_DAYS = (0, 20, 45)


@cache
def measured_log(name: str) -> Any:
    return read_power_log(data_path(name))


def median_error(days: list[dict[str, Any]]) -> float:
    return float(np.median([abs(day["loss_pct"]) for day in days if day["expected_wh"]]))


def rtc_from(start_day: int) -> dict[str, Any]:
    whole = measured_log("rtc-power/power.csv")
    first = whole.index[0] // _DAY_S + start_day
    log = whole[whole.index // _DAY_S >= first]
    judged = run_model(log, LEARN_DAYS).judged()
    eight_weeks = _date(first + LEARN_DAYS + 56)
    sound = [day for day in judged if day["date"] not in RTC_LOW_DAYS]
    onsets = [_with_rows(log, first + LEARN_DAYS + after) for after in _FAULT_AFTER_DAYS]
    return {
        "start": _date(first),
        "error_8_weeks_pct": median_error([day for day in judged if day["date"] < eight_weeks]),
        "error_rest_pct": median_error([day for day in judged if day["date"] >= eight_weeks]),
        "sound_days": len(sound),
        "false_alarms": sum(day["alarm"] for day in sound),
        "sensor_faults": sum(bool(day["sensor_fault"]) for day in sound),
        "days_to_alarm": [_days_to_alarm(log, onset, 0.03, 30) for onset in onsets],
        "days_to_alarm_2_pct": [_days_to_alarm(log, onset, 0.02, 30) for onset in onsets],
        "outage_same_day": all(_days_to_alarm(log, onset, 1.0, 1) == 1 for onset in onsets),
    }


def nist() -> dict[str, Any]:
    run = run_model(measured_log("nist-power/nist_ground_2017_hourly.csv"), LEARN_DAYS)
    judged = {day["date"][5:]: day for day in run.judged()}
    return {
        "temperature_coefficient_pct": run.status["temperature_coefficient_pct"],
        "error_pct": median_error(run.judged()),
        "bad_days": {date: judged[date]["alarm"] for date in NIST_BAD_DAYS if date in judged},
        "alarm_days": sum(day["alarm"] for day in judged.values()),
        "days": len(judged),
    }


def with_loss(log: Any, first_day: int, loss: float, days: int) -> Any:
    changed = log.copy()
    day = changed.index // _DAY_S
    changed.loc[(day >= first_day) & (day < first_day + days), POWER] *= 1 - loss
    return changed


def _days_to_alarm(log: Any, onset: int, loss: float, days: int) -> int | None:
    """1 if it alarms on the day that the loss begins."""
    short = log[log.index // _DAY_S < onset + days]
    run: ModelRun = run_model(with_loss(short, onset, loss, days), LEARN_DAYS)
    after = [day for day in run.judged() if day["date"] >= _date(onset)]
    return next((count for count, day in enumerate(after, 1) if day["alarm"]), None)


def _with_rows(log: Any, day: int) -> int:
    """The first day from this one on that the logger recorded in full."""
    numbers, counts = np.unique(log.index // _DAY_S, return_counts=True)
    return int(numbers[(numbers >= day) & (counts > 80)][0])


def _date(day: int) -> str:
    return (datetime.date(1970, 1, 1) + datetime.timedelta(days=int(day))).isoformat()
