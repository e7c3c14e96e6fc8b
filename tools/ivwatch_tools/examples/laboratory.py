"""One module in the laboratory: flash tests, dark curves under stress, and a life test."""

from collections.abc import Iterator

import numpy as np

from ivwatch_sim.physics import faults
from ivwatch_tools.examples.curves import (
    array_of,
    csv_of,
    curve_table,
    dark_sweep,
    light_sweep,
    point_table,
)

_STRESS_HOURS = (0, 24, 48, 72, 96)
_BOLTZMANN_EV = 8.617e-5
_ACTIVATION_EV, _MEDIAN_HOURS_AT_85, _LIFE_SPREAD = 0.8, 60.0, 0.4
_LIFE_TEST_HOURS = 1000

_INSTRUMENTS = b"""\
# Expanded uncertainties of a field tracer and its sensors.
coverage = 2
irradiance = { gain_pct = 2.0, offset = 5 }
temperature = { offset = 2 }
current = { gain_pct = 0.5, offset = 0.005 }
voltage = { gain_pct = 0.2, offset = 0.02 }
"""


def laboratory_files() -> Iterator[tuple[str, bytes]]:
    module, random = array_of(1), np.random.default_rng(2)

    def flash(done: list[faults.BaseFault], g: float = 1000, t: float = 25) -> bytes:
        return point_table(light_sweep(module, g, t, random, done), g=g, t=t)

    def dark(done: list[faults.BaseFault]) -> bytes:
        return point_table(dark_sweep(module, done), t=25)

    for suffix, share in (("-new", 0.0), ("", 1.0)):
        yield f"light{suffix}.csv", flash(_broken_ribbons(share))
        yield f"dark{suffix}.csv", dark(_broken_ribbons(share))
    for hours in _STRESS_HOURS:
        share = hours / _STRESS_HOURS[-1]
        yield f"chamber/m1_{hours}h.csv", dark(_leaks(share))
        yield f"loaded/m2_{hours}h.csv", dark(_broken_ribbons(share))
        yield f"module/dark_{hours}h.csv", dark(_leaks(share))
        yield f"module/light_{hours}h.csv", flash(_leaks(share))
    for g in (200, 400, 600, 800, 1000):
        yield f"module/irradiance/{g}.csv", flash(_leaks(1.0), g=g)
    for t in (25, 35, 45, 60):
        yield f"module/temperature/{t}.csv", flash(_leaks(1.0), t=t)
    outdoors = [
        (f"{hour}:00", f"2025-06-17 {hour}:00", g, t, light_sweep(module, g, t, random))
        for hour, g, t in ((11, 880, 41), (12, 940, 44), (13, 910, 45))
    ]
    yield "outdoor.csv", curve_table(outdoors)
    yield "tracer.toml", _INSTRUMENTS
    yield "stress-test.csv", _stress_test(random)
    yield "life-test.csv", _life_test(random)


def _leaks(share: float) -> list[faults.BaseFault]:
    """PID, which grows with the square of the time under stress."""
    return [faults.Pid(kind="pid", shunt=0.1 * share**2, recombination=0.04 * share**2, reach=1)]


def _broken_ribbons(share: float) -> list[faults.BaseFault]:
    cells = round(30 * share)
    return [faults.CutRibbons(kind="cut_ribbons", cells=cells)] if cells else []


def _life_hours(celsius: float, random: np.random.Generator) -> float:
    slower = _ACTIVATION_EV / _BOLTZMANN_EV * (1 / (celsius + 273.15) - 1 / 358.15)
    return float(_MEDIAN_HOURS_AT_85 * np.exp(slower + random.normal(0, _LIFE_SPREAD)))


def _stress_test(random: np.random.Generator) -> bytes:
    """The power of four modules, each of which has lost 5 % at the end of its life."""
    rows: list[tuple[object, ...]] = [("module", "temp_c", "hours", "power")]
    for number, celsius in enumerate((85, 85, 72, 72), 1):
        life = _life_hours(celsius, random)
        for hours in _STRESS_HOURS:
            watts = 300 * (1 - 0.05 * (hours / life) ** 2) + random.normal(0, 0.2)
            rows.append((f"m{number}", celsius, hours, f"{watts:.1f}"))
    return csv_of(rows)


def _life_test(random: np.random.Generator) -> bytes:
    rows: list[tuple[object, ...]] = [("hours", "event", "count", "temp_c")]
    for celsius in (85, 65, 50):
        lives = sorted(round(_life_hours(celsius, random)) for _ in range(8))
        rows += [(life, "Failed", 1, celsius) for life in lives if life < _LIFE_TEST_HOURS]
        if survivors := sum(life >= _LIFE_TEST_HOURS for life in lives):
            rows.append((_LIFE_TEST_HOURS, "Censored", survivors, celsius))
    return csv_of(rows)
