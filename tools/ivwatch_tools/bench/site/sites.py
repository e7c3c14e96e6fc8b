"""Simulated sites as a tester meets them: mixed lengths, modules off their data sheet, cables of
any length, changing weather, and sensors that err.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from pvlib import pvsystem

from ivwatch.diagnosis.verdict import DEGRADATION, PID, SERIES_RESISTANCE, SHADING
from ivwatch_sim.physics.modules import ModuleType, module_type
from ivwatch_tools.bench.diagnosis.simulated import FaultyArray, module_names
from ivwatch_tools.bench.diagnosis.trials import sized_fault
from ivwatch_tools.first_visit.sheet import Figures
from ivwatch_tools.readers import Record

SOUND = "sound"
KINDS = (SHADING, SERIES_RESISTANCE, PID, DEGRADATION)
LOSS = 0.05
_STRINGS, _FAULTY = 40, 8
_MOST_VOLTS = 950
_POINTS = 100
# Standard deviations. Half of each sensor's variance is the site's, and half each reading's.
_LIGHT_ERROR, _KELVIN_ERROR = 0.03, 2.0
_BATCH_AMPS, _BATCH_VOLTS, _BATCH_FILL = 0.01, 0.006, 0.007
_POINT_NOISE = 0.0005


@dataclass(frozen=True)
class Site:
    rated: Figures
    records: list[Record]
    truths: list[str]


def simulated_site(index: int, seed: int = 0) -> Site:
    random = np.random.default_rng([index, seed, 15])
    module = module_type(module_names()[index])
    longest = min(int(_MOST_VOLTS / module.voc), int(random.integers(12, 25)))
    lengths = longest - np.array([0, *random.choice([1, 2, 3, 4], size=2, replace=False)])
    kinds = [KINDS[k % len(KINDS)] for k in range(_FAULTY)] + [SOUND] * (_STRINGS - _FAULTY)
    batch = 1 + random.normal(0, [_BATCH_VOLTS, _BATCH_AMPS])
    batch_ohms = random.normal(0, _BATCH_FILL) * module.vmp / module.imp  # of each module
    spread = np.array([_LIGHT_ERROR, _KELVIN_ERROR]) / np.sqrt(2)
    bias, air = random.normal(0, spread), random.uniform(0, 32)

    @cache
    def array_of(modules: int, strings: int) -> FaultyArray:
        return FaultyArray(module, modules, strings, seed=index)

    records, truths = [], []
    for number, kind in enumerate(random.permutation(kinds).tolist()):
        strings = 2 if random.random() < 0.15 else 1
        modules = int(random.choice(lengths, p=[0.6, 0.3, 0.1]))
        array = array_of(modules, strings)
        fault = None if kind == SOUND else sized_fault(kind, LOSS, array, random)
        light = random.uniform(650, 1050)
        celsius = air + 0.03 * light + random.normal(0, 2)
        table = array.table(light, celsius, [fault] if fault else [])
        ohms = (random.uniform(0.05, 0.5) + modules * batch_ohms) / strings
        volts = table.voltage * batch[0] - table.current * ohms
        v = np.linspace(0, volts[-1], _POINTS)
        i = np.interp(v, volts, table.current) * batch[1]
        i += random.normal(0, _POINT_NOISE * i[0], _POINTS)
        error = bias + random.normal(0, spread)
        records.append(
            Record(f"String{number + 1}", v, i, light * (1 + error[0]), celsius + error[1])
        )
        truths.append(kind if fault else SOUND)
    return Site(_data_sheet(module), records, truths)


def _data_sheet(module: ModuleType) -> Figures:
    """Of the library's model. Where its fit failed, the library raised Isc by up to 5 %, so the
    figures that it lists describe another module than the one that is simulated.
    """
    found = pvsystem.singlediode(*pvsystem.calcparams_cec(np.float64(1000), 25.0, *module.cec))
    isc, voc, imp, vmp = (round(float(found[key]), 2) for key in ("i_sc", "v_oc", "i_mp", "v_mp"))
    return isc, voc, imp, vmp
