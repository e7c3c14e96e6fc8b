"""Strings built from a measured module's curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import ConvexHull

from ivwatch.curve.buffer import Curve
from ivwatch.diagnosis.verdict import SERIES_RESISTANCE, SHADING
from ivwatch_tools.bench.circuit import Damage, MeasuredModule, peak_watts
from ivwatch_tools.bench.data import measured_curves
from ivwatch_tools.bench.diagnosis.cracks import UNDAMAGED, stressed_modules
from ivwatch_tools.bench.diagnosis.fault_injection import LEAST_IRRADIANCE, InjectedFault
from ivwatch_tools.readers import Record

_SPREAD = 0.005
_VISIBLE = 0.01  # of Isc


@dataclass(frozen=True)
class DataSet:
    cells: int
    substrings: int
    early: int  # rows that commission


DATA_SETS = {"sandia-outdoor": DataSet(36, 2, 300), "cwru-outdoor": DataSet(60, 3, 700)}


def looks_sound(record: Record) -> bool:
    """The data have no labels. This screen drops curves with a hollow or a rise of over 1 % of Isc;
    it keeps tilted flat parts, range jumps and wrong sensor readings.
    """
    kept = record.v > 0.1 * record.v.max()
    order = np.argsort(record.v[kept])
    v, i = record.v[kept][order], record.i[kept][order]
    corners = np.sort(ConvexHull(np.column_stack([[*v, v[0]], [*i, -i.max()]])).vertices)[:-1]
    hollow = np.interp(v, v[corners], i[corners]) - i
    rise = i - np.minimum.accumulate(i)
    return bool(max(hollow[i > 0.1 * i.max()].max(), rise.max()) < _VISIBLE * i.max())


@cache
def bright_later_curves(data_set: str) -> tuple[list[Record], int]:
    """The bright curves after commissioning that pass the screen, and how many do not."""
    later = measured_curves(data_set)[DATA_SETS[data_set].early :]
    bright = [record for record in later if (record.irradiance or 0) > LEAST_IRRADIANCE]
    kept = [record for record in bright if looks_sound(record)]
    return kept, len(bright) - len(kept)


def outdoor_string(data_set: str, modules: int) -> "MeasuredString":
    about = DATA_SETS[data_set]
    early, later = measured_curves(data_set)[: about.early], bright_later_curves(data_set)[0]
    return MeasuredString(data_set, about, early, later, modules)


def flashed_string(index: int, modules: int) -> "MeasuredString":
    """One module of `ucf-cracks`, before its cells cracked."""
    module = stressed_modules()[index]
    later = [record for record, loss in module.later if loss < UNDAMAGED]
    about = DataSet(module.cells, 3, len(module.reference))
    return MeasuredString(f"ucf-cracks {index}", about, module.reference, later, modules)


class MeasuredString:
    def __init__(
        self, name: str, about: DataSet, early: Sequence[Record], later: list[Record], modules: int
    ) -> None:
        self.name = f"{name} x {modules}"
        self._about, self._early, self._later = about, early, later
        self.substrings = modules * about.substrings
        self.cells_per_substring = about.cells // about.substrings
        self._gains = list(1 + _SPREAD * np.random.default_rng(modules).standard_normal(modules))
        near = [record for record in later if abs((record.irradiance or 0) - 1000) < 20]
        typical = sorted(near, key=lambda record: record.i.max())[len(near) // 2]
        self._amps = float(typical.i.max())
        self._ohms = modules * float(typical.v.max()) / self._amps
        self._one_sun = self._module(typical)

    def early_curves(self) -> list[Curve]:
        lit = [record for record in self._early if record.i.max() > 0.1 * self._amps]
        return [self.curve(record, []) for record in lit]

    def watts_at_one_sun(self, faults: list[InjectedFault]) -> float:
        return peak_watts(self._one_sun.string(self._gains, self._damage(faults)))

    def later_curve(self, faults: list[InjectedFault], random: np.random.Generator) -> Curve:
        return self.curve(self._later[random.integers(len(self._later))], faults)

    def curve(self, record: Record, faults: list[InjectedFault]) -> Curve:
        v, i = self._module(record).string(self._gains, self._damage(faults))
        return Curve(v.tolist(), i.tolist(), record.irradiance, record.temperature)

    def _module(self, record: Record) -> MeasuredModule:
        about, celsius = self._about, record.temperature or 25.0
        return MeasuredModule(
            record.v, record.i, about.cells, about.substrings, celsius, self._amps
        )

    def _damage(self, faults: list[InjectedFault]) -> Damage:
        damage = Damage()
        for injected in faults:
            if injected.fault == SHADING:
                damage.shaded_substrings, damage.shaded_cells = injected.substrings, injected.cells
                damage.opacity = injected.size
            elif injected.fault == SERIES_RESISTANCE:
                damage.series_ohm = injected.size * self._ohms
            else:
                modules = len(self._gains)
                leak = injected.size * np.clip(
                    1 - np.arange(modules) / (injected.reach * modules), 0, 1
                )
                damage.shunt = list(leak * injected.ohmic_share)
                damage.recombination = list(leak * (1 - injected.ohmic_share))
        return damage
