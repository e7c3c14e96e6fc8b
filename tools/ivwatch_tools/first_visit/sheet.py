"""A module's data sheet, and what pvlib expects of it in any light and at any temperature."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from pvlib import pvsystem

from ivwatch.curve.translate import ISC_PER_KELVIN
from ivwatch.diagnosis.rated import circuit_of
from ivwatch.store.data_sheet import check_figures
from ivwatch_sim.errors import InputError

Floats = NDArray[np.float64]
Figures = tuple[float, float, float, float]  # Isc, Voc, Imp and Vmp

_KELVIN = 298.15
_SATURATION_PER_WARMTH = 50.1  # T d(ln I0)/dT of De Soto's model, at 25 C
_MODERN_AMPS = 10.2  # larger wafers came with cells whose Voc suffers less from heat
_VOC_PER_KELVIN, _MODERN_VOC_PER_KELVIN = -0.0034, -0.0027
_LEAST_LEAK = 1e-4


@dataclass(frozen=True)
class Sheet:
    name: str
    rated: Figures
    voc_per_kelvin: float  # as a share of Voc
    cec: tuple[float, ...]  # the arguments of `calcparams_cec` from `alpha_sc` on
    knows_warmth: bool = True  # else the temperature coefficient is only a typical one

    def circuit(self, irradiance: Floats, celsius: Floats) -> tuple[Floats, ...]:
        """The five parameters of one module's single diode."""
        found = pvsystem.calcparams_cec(irradiance, celsius, *self.cec)
        return tuple(np.broadcast_arrays(*found))

    def figures(self, irradiance: Floats, celsius: Floats) -> Floats:
        """A row of Isc, Voc, Imp and Vmp for each condition. At STC they are the rated ones."""
        return _solved(self.circuit(irradiance, celsius)) * _corrections(self)


@cache
def from_figures(rated: Figures, voc_per_kelvin: float | None = None, name: str = "") -> Sheet:
    """De Soto's model through the four figures. Voc's coefficient sets its diode voltage."""
    try:
        check_figures(list(rated))
    except ValueError as error:
        raise InputError(str(error)) from None
    isc, voc, imp, vmp = rated
    modern = isc > _MODERN_AMPS
    slope = voc_per_kelvin or (_MODERN_VOC_PER_KELVIN if modern else _VOC_PER_KELVIN)
    diode = (1 - slope * _KELVIN) / _SATURATION_PER_WARMTH
    resistance, leak = circuit_of(rated, diode)
    leak = max(leak, _LEAST_LEAK)
    light = isc * (1 + resistance * leak)
    dark = (light - isc * leak) * math.exp(-1 / diode)
    ohms = voc / isc
    cec = ISC_PER_KELVIN * isc, diode * voc, light, dark, ohms / leak, ohms * resistance, 0.0
    name = name or f"a module of {imp * vmp:.0f} W"
    return Sheet(name, rated, slope, cec, voc_per_kelvin is not None)


def _solved(circuit: tuple[Floats, ...]) -> Floats:
    found = pvsystem.singlediode(*circuit, method="newton")
    return np.column_stack([found[key] for key in ("i_sc", "v_oc", "i_mp", "v_mp")])


@cache
def _corrections(sheet: Sheet) -> Floats:
    """A fit misses the rated figures by a few tenths of a percent."""
    at_stc = _solved(sheet.circuit(np.array([1000.0]), np.array([25.0])))[0]
    return np.asarray(np.array(sheet.rated) / at_stc)
