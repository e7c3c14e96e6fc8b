"""Sun, sky and module temperature, through pvlib."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import pvlib
from pydantic import Field
from scipy.signal import lfilter

from ivwatch_sim.physics.cell import Floats
from ivwatch_sim.schema import Table

_THERMAL_S = 420.0  # a glass-backsheet module's time constant
_MEAN_CLOUD_CYCLE_S = 420.0
_TYPICAL_YEAR = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


class Site(Table):
    latitude: float = Field(default=57.0, ge=-90, le=90)
    longitude: float = Field(default=10.0, ge=-180, le=180)
    tilt: float = Field(default=40.0, ge=0, le=90)
    azimuth: float = Field(default=180.0, ge=0, le=360)


class Weather(Table):
    sky: Literal["clear", "typical_year"] = "clear"
    clouds: float = Field(
        default=0.0, ge=0, le=0.95
    )  # the share of the time that a cloud hides the sun
    air_c: float = Field(default=18.0, ge=-50, le=55)  # the day's mean
    wind_m_s: float = Field(default=2.0, ge=0, le=40)


@dataclass(frozen=True)
class Conditions:
    irradiance: Floats  # plane of array, W/m2
    temperature: Floats  # cell, deg C


def conditions(
    site: Site, weather: Weather, date: datetime.date, seconds: Floats, seed: int
) -> Conditions:
    """Conditions at evenly spaced `seconds` from the first midnight, in local standard time."""
    if weather.sky == "typical_year":
        sky, place = _typical_year(date, seconds)
    else:
        place = pvlib.location.Location(site.latitude, site.longitude, altitude=0)
    zone = datetime.timezone(datetime.timedelta(hours=round(place.longitude / 15)))
    times = pd.Timestamp(date, tz=zone) + pd.to_timedelta(seconds, unit="s")
    sun = place.get_solarposition(times, method="ephemeris")
    if weather.sky == "clear":
        clear = place.get_clearsky(times, solar_position=sun, linke_turbidity=3.0)
        sky = {name: clear[name].to_numpy() for name in ("ghi", "dni", "dhi")}
        sky["temp_air"] = weather.air_c - 5 * np.cos(2 * np.pi * (seconds / 3600 - 3) / 24)
        sky["wind_speed"] = weather.wind_m_s

    plane = pvlib.irradiance.get_total_irradiance(
        site.tilt,
        site.azimuth,
        sun["apparent_zenith"].to_numpy(),
        sun["azimuth"].to_numpy(),
        sky["dni"],
        sky["ghi"],
        sky["dhi"],
    )
    beam = plane["poa_direct"] * beam_through_clouds(seconds, weather.clouds, seed)
    irradiance = np.nan_to_num(beam + plane["poa_diffuse"])
    steady = pvlib.temperature.faiman(irradiance, sky["temp_air"], sky["wind_speed"])
    return Conditions(irradiance, warm_slowly(steady, float(seconds[1] - seconds[0])))


def warm_slowly(steady: Floats, period_s: float) -> Floats:
    keep = np.exp(-period_s / _THERMAL_S)
    return np.asarray(lfilter([1 - keep], [1, -keep], steady - steady[0]) + steady[0])


def beam_through_clouds(seconds: Floats, cover: float, seed: int) -> Floats:
    """The share of the beam that passes: clouds of random length and depth, with soft edges."""
    if not cover:
        return np.ones_like(seconds)
    random = np.random.default_rng([seed, 1])
    times, passing = [seconds[0]], [1.0]
    while times[-1] < seconds[-1]:
        for share, level in ((1 - cover, 1.0), (cover, random.uniform(0.1, 0.5))):
            edge = random.uniform(4, 25)
            times += [times[-1] + edge, times[-1] + edge + 5]
            times[-1] += random.exponential(share * _MEAN_CLOUD_CYCLE_S)
            passing += [level, level]
    return np.interp(seconds, times, passing)


def _typical_year(date: datetime.date, seconds: Floats) -> tuple[dict[str, Any], Any]:
    """The measured typical year that pvlib ships (NREL TMY3, Greensboro), and its place."""
    year, about = pvlib.iotools.read_tmy3(_TYPICAL_YEAR, map_variables=True)
    hours = (date.timetuple().tm_yday - 1) * 24 + seconds / 3600
    middles = np.arange(len(year)) + 0.5
    sky = {
        name: np.interp(hours, middles, year[name].to_numpy(float), period=len(year))
        for name in ("ghi", "dni", "dhi", "temp_air", "wind_speed")
    }
    return sky, pvlib.location.Location(about["latitude"], about["longitude"], altitude=0)
