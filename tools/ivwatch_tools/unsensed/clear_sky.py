"""pvlib's clear sky as the measure of the light, on the days whose power has its shape."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pvlib

from ivwatch.model.sample import module_temperature
from ivwatch_tools.readers.log_headings import POWER
from ivwatch_tools.unsensed.watch import DAY_S, Energies, Way

WAY = Way("a clear sky, on clear days", 0.07, 0.2, "not a clear day")
_GRID_S = 300
_USUAL_AIR, _PER_KELVIN = 20.0, -0.004
_FAIR_SUNS = 0.4
_FEWEST_ROWS, _LEAST_COVER = 5, 0.8
_MOST_MISFIT = 0.03
_DEAD = 0.005  # of the log's full power
_SUMMER_SHIFTS_S = np.arange(-4500, 4501, _GRID_S)


@dataclass(frozen=True)
class Plane:
    latitude: float
    longitude: float
    tilt: float
    azimuth: float


def against_clear_sky(log: Any, plane: Plane) -> Energies:
    """The log's time zone is found from its power, and may change with summer time."""
    grid = np.arange(log.index[0] - DAY_S, log.index[-1] + DAY_S, _GRID_S)
    suns = _clear_suns(grid, plane)
    zone_s = _middle_of_day(grid, suns) - _middle_of_day(log.index, log[POWER].clip(lower=0))
    zone_s = (zone_s + DAY_S / 2) % DAY_S - DAY_S / 2
    full = log[POWER].quantile(0.99)
    energies: Energies = {}
    for day, rows in log.groupby(log.index // DAY_S):
        near = slice(*np.searchsorted(grid, [(day - 1) * DAY_S, (day + 2) * DAY_S]))
        fits = [
            _fit(rows, grid[near] - zone_s + shift_s, suns[near], full)
            for shift_s in _SUMMER_SHIFTS_S
        ]
        misfit, energy = min(fits, key=lambda fit: fit[0])
        energies[int(day)] = energy if misfit < _MOST_MISFIT else None
    return energies


def _clear_suns(seconds: Any, plane: Plane) -> Any:
    """What an array gives, as a share of its rating, in air of a usual warmth."""
    times = pd.to_datetime(seconds, unit="s", utc=True)
    place = pvlib.location.Location(plane.latitude, plane.longitude)
    sun = place.get_solarposition(times, method="ephemeris")
    sky = place.get_clearsky(times, solar_position=sun)
    angles = plane.tilt, plane.azimuth, sun["apparent_zenith"], sun["azimuth"]
    parts = pvlib.irradiance.get_total_irradiance(*angles, sky["dni"], sky["ghi"], sky["dhi"])
    let_in = pvlib.iam.physical(pvlib.irradiance.aoi(*angles))
    light = (parts["poa_direct"] * let_in + parts["poa_diffuse"]).fillna(0).to_numpy()
    celsius = _USUAL_AIR + light * (module_temperature(0, 1000) / 1000)
    return light / 1000 * (1 + _PER_KELVIN * (celsius - 25))


def _middle_of_day(seconds: Any, weights: Any) -> float:
    turns = np.exp(2j * np.pi * (np.asarray(seconds) % DAY_S) / DAY_S)
    return float(np.angle(turns @ np.asarray(weights)) / (2 * np.pi) * DAY_S)


def _fit(rows: Any, grid: Any, suns: Any, full: float) -> tuple[float, tuple[float, float]]:
    """How far the power is from the sky's shape, as a share, and both energies."""
    sky = np.interp(rows.index, grid, suns)
    fair = sky > _FAIR_SUNS * suns.max()
    watts, hours = rows[POWER].to_numpy()[fair], rows["seconds"].to_numpy()[fair] / 3600
    bright_hours = np.mean(suns > _FAIR_SUNS * suns.max()) * 24
    if len(watts) < _FEWEST_ROWS or hours.sum() < _LEAST_COVER * bright_hours:
        return np.inf, (0.0, 0.0)
    energy = float(watts @ hours), float(sky[fair] @ hours)
    if watts.max() <= _DEAD * full:  # darker than any cloud makes it
        return 0.0, energy
    misses = watts - sky[fair] * energy[0] / energy[1]
    return float(np.sqrt(np.mean(misses**2)) / abs(watts.mean())), energy
