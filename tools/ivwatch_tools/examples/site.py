"""A first visit: forty strings of three lengths on four inverters, six of them faulty."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np

from ivwatch_sim.physics import faults
from ivwatch_tools.examples.curves import array_of, curve_table, light_sweep

_MODULES_BY_INVERTER = {1: 20, 2: 20, 3: 18, 4: 16}
_STRINGS = 10
_START, _BETWEEN = datetime(2025, 6, 17, 10, 30), timedelta(minutes=4)

# by inverter and string
FAULTS: dict[tuple[int, int], faults.BaseFault] = {
    (1, 3): faults.SeriesResistance(kind="series_resistance", ohms=7.0),
    (1, 8): faults.Cover(kind="cover", modules=[1, 2, 3], cells=2, opacity=0.6),
    (2, 5): faults.Pid(kind="pid", shunt=0.45, recombination=0.05),
    (3, 2): faults.Soiling(kind="soiling", loss=0.18),
    (3, 9): faults.SeriesResistance(kind="series_resistance", ohms=4.0),
    (4, 6): faults.CrackedCells(kind="cracked_cells", modules=[4, 5, 6], area=0.4, drop=50),
}


def site_files() -> Iterator[tuple[str, bytes]]:
    random = np.random.default_rng(1)
    for inverter, modules in _MODULES_BY_INVERTER.items():
        for string in range(1, _STRINGS + 1):
            place = (inverter - 1) * _STRINGS + string
            irradiance = 820 + 130 * np.sin(place / 16) + random.normal(0, 10)
            celsius = 20 + 0.03 * irradiance + random.normal(0, 1)
            fault = FAULTS.get((inverter, string))
            array = array_of(modules, seed=place)
            sweep = light_sweep(array, irradiance, celsius, random, [fault] if fault else [])
            read = irradiance * random.normal(1, 0.008), celsius + random.normal(0, 0.5)
            name, time = f"String{string}", f"{_START + place * _BETWEEN:%Y-%m-%d %H:%M}"
            yield f"site/Inverter{inverter}/{name}.csv", curve_table([(name, time, *read, sweep)])
