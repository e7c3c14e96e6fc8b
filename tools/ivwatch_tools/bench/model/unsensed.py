"""What can be found on `rtc-power` with its sensors hidden."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ivwatch_tools.bench.model.logs import LEARN_DAYS, REPORTED_STARTS, RTC_LOW_DAYS, measured_log
from ivwatch_tools.readers.log_headings import IRRADIANCE, MODULE, POWER
from ivwatch_tools.unsensed import clear_sky, peers
from ivwatch_tools.unsensed.watch import Energies, Way, watch

# The source names no place. This one fits the hidden sensor's clear days (model-labelled).
_PLANE = clear_sky.Plane(36.0, -115.0, 35.0, 180.0)
_LOSSES = (0.03, 0.05, 0.1, 0.2)
_ONSET_AFTER, _WATCHED = 35, 30  # days


def unsensed_figures(starts: tuple[int, ...] = REPORTED_STARTS) -> dict[str, Any]:
    log = measured_log("rtc-power/power.csv")
    # The log has one inverter, so its sensors are made into a second.
    peer = log.assign(**{POWER: log[IRRADIANCE] * (1 - 0.004 * (log[MODULE] - 25))})
    ways: dict[str, tuple[Way, Callable[[], Energies]]] = {
        "other inverters": (peers.WAY, lambda: peers.against_peers(log, [peer], LEARN_DAYS)),
        "clear sky": (clear_sky.WAY, lambda: clear_sky.against_clear_sky(log, _PLANE)),
    }
    return {name: _figures(way, energies(), starts) for name, (way, energies) in ways.items()}


def _figures(way: Way, whole: Energies, starts: tuple[int, ...]) -> dict[str, Any]:
    sound: list[dict[str, Any]] = []
    delays: dict[float, list[int]] = {loss: [] for loss in _LOSSES}
    for first in (min(whole) + start for start in starts):
        energies = {day: energy for day, energy in whole.items() if day >= first}
        judged = watch(energies, LEARN_DAYS, way).judged()
        sound += [day for day in judged if day["date"] not in RTC_LOW_DAYS]
        onset = first + _ONSET_AFTER
        for loss, found in delays.items():
            faulty = {
                day: energy and (energy[0] * (1 - loss * (day >= onset)), energy[1])
                for day, energy in energies.items()
                if day < onset + _WATCHED
            }
            days = zip(sorted(faulty), watch(faulty, LEARN_DAYS, way).days, strict=True)
            found += [day - onset + 1 for day, told in days if day >= onset and told["alarm"]][:1]
    return {
        "days": len(sound),
        "judged_days": sum(bool(day["expected_wh"]) for day in sound),
        "false_alarms": sum(day["alarm"] for day in sound),
        "onsets": len(starts),
        "found": {
            f"{loss:.0%}": {"onsets": len(x), "median_days": float(np.median(x)) if x else None}
            for loss, x in delays.items()
        },
    }
