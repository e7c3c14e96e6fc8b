"""What the benchmark needs of an array: sound early curves, and later ones with any fault."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.verdict import DEGRADATION, PID, SERIES_RESISTANCE, SHADING

LEAST_IRRADIANCE = 550.0
# fault: (its cost at one sun, the detection wanted)
TARGETS = {SHADING: (0.03, 0.99), SERIES_RESISTANCE: (0.02, 0.97), PID: (0.05, 0.95)}
# A harder kind of shading, reported on its own: one or four cells of each substring, not all.
SHADED_CELLS = "shaded_cells"
MOST_FALSE_ALARMS = 0.01
SENSORLESS_ALLOWANCE = 0.05


@dataclass(frozen=True)
class InjectedFault:
    """A fault whose one free number, `size`, is found from what it must cost."""

    fault: str
    size: float = 0.0  # opacity; ohms over Voc/Isc; or leakage at the knee over Isc
    substrings: int = 0
    cells: int = 0  # shaded, in each of those substrings
    ohmic_share: float = 0.0  # of the leakage; the rest is second-diode
    reach: float = 1.0  # the share of the string that leaks
    even: bool = False  # whether polarisation strikes every module alike


LARGEST_SIZE = {SHADING: 1.0, SERIES_RESISTANCE: 2.0, PID: 5.0, DEGRADATION: 0.8}


class FaultBearer(Protocol):
    name: str
    substrings: int  # in one string
    cells_per_substring: int

    def watts_at_one_sun(self, faults: list[InjectedFault]) -> float: ...


class ArrayUnderTest(FaultBearer, Protocol):
    def early_curves(self) -> list[Curve]: ...

    def later_curve(self, faults: list[InjectedFault], random: np.random.Generator) -> Curve: ...


def draw_fault(fault: str, array: FaultBearer, random: np.random.Generator) -> InjectedFault:
    if fault in (SHADING, SHADED_CELLS):
        most = max(1, 2 * array.substrings // 3)
        substrings = int(np.exp(random.uniform(0, np.log(most + 1))))
        cells = array.cells_per_substring if fault == SHADING else int(random.choice([1, 4]))
        return InjectedFault(SHADING, substrings=substrings, cells=cells)
    if fault == PID:
        ohmic_share = float(random.choice([0.0, 0.5, 0.8, 1.0]))
        return InjectedFault(fault, ohmic_share=ohmic_share, reach=random.uniform(0.3, 1.0))
    return InjectedFault(fault)
