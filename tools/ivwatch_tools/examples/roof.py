"""One roof over time: its curves when new and later, its logger's file, and a scenario."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

import numpy as np
from pvlib import pvsystem

from ivwatch_sim.physics import faults
from ivwatch_sim.physics.weather import Site, Weather, conditions
from ivwatch_tools.examples.curves import Row, array_of, csv_of, curve_table, light_sweep

_MODULES = 10
_SWEEP_HOURS = np.arange(9, 15, 0.75)
_LOG_START, _LOG_DAYS, _LOG_STEP_S = date(2025, 5, 1), 28, 600
_LOG_LOSS_FROM_DAY, _LOG_LOSS = 20, 0.12

_SCENARIO = b"""\
# Every key is optional; docs/simulator.md lists them.
name = "A roof whose first two modules are partly covered"
start_h = 11.9
end_h = 12.1

[array]
modules = 10

[[fault]]
kind = "cover"
modules = [1, 2]
opacity = 0.7
"""


def roof_files() -> Iterator[tuple[str, bytes]]:
    new = [_sweep(date(2024, 6, day), hour) for day in (3, 4, 5) for hour in _SWEEP_HOURS]
    yield "when-new.csv", curve_table(new)
    for day in range(2, 8):
        joint = [faults.SeriesResistance(kind="series_resistance", ohms=0.3)]
        sweeps = [_sweep(date(2025, 6, day), hour, joint) for hour in _SWEEP_HOURS]
        yield f"june/2025-06-{day:02}.csv", curve_table(sweeps)
    stages: list[list[faults.BaseFault]] = [
        [],
        [faults.Cover(kind="cover", modules=[1, 2], opacity=0.6)],
        [faults.SeriesResistance(kind="series_resistance", ohms=2.5)],
        [faults.Pid(kind="pid", shunt=0.6, recombination=0.2)],
    ]
    later = [_sweep(date(2025, 5 + k, 15), 12.0, stage) for k, stage in enumerate(stages)]
    yield "later.csv", curve_table(later)
    yield "measured.csv", curve_table(later[:3])
    yield "plant.csv", _power_log()
    yield "my-roof.toml", _SCENARIO


def _sweep(day: date, hour: float, done: Sequence[faults.BaseFault] = ()) -> Row:
    random = np.random.default_rng([day.toordinal(), round(hour * 60)])
    irradiance = 960 * np.cos((hour - 12) / 3.6) * random.normal(1, 0.02)
    celsius = 17 + 0.03 * irradiance + random.normal(0, 3)
    sweep = light_sweep(array_of(_MODULES), irradiance, celsius, random, done)
    moment = datetime(day.year, day.month, day.day) + timedelta(hours=hour)
    read = irradiance * random.normal(1, 0.005), celsius + random.normal(0, 0.5)
    return f"{moment:%b %d %H:%M}", f"{moment:%Y-%m-%d %H:%M}", *read, sweep


def _power_log() -> bytes:
    """Four weeks of a typical year's weather. Dirt takes some of the power in the last."""
    seconds = np.arange(0.0, _LOG_DAYS * 86_400, _LOG_STEP_S)
    sky = conditions(Site(), Weather(sky="typical_year"), _LOG_START, seconds, 1)
    light = np.maximum(sky.irradiance, 1.0)
    circuit = pvsystem.calcparams_cec(light, sky.temperature, *array_of(1).module.cec)
    watts = _MODULES * pvsystem.max_power_point(*circuit, method="newton")["p_mp"]
    watts *= (sky.irradiance > 1) * np.random.default_rng(1).normal(1, 0.005, len(seconds))
    watts *= 1 - _LOG_LOSS * (seconds >= _LOG_LOSS_FROM_DAY * 86_400)
    times = np.datetime64(_LOG_START, "m") + (seconds // 60).astype(int)
    rows = [
        (str(time).replace("T", " "), f"{p:.0f}", f"{g:.0f}", f"{t:.1f}")
        for time, p, g, t in zip(times, watts, sky.irradiance, sky.temperature, strict=True)
    ]
    return csv_of([("time", "p", "g", "t"), *rows])
