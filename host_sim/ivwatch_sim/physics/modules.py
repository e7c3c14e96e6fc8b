"""Module types from pvlib's CEC library, and how their cells are wired."""

import difflib
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pvlib

from ivwatch_sim.errors import InputError

_CEC_FIELDS = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")
_FULL_CELL_VOC_MIN = 0.45  # less than this per listed cell: the library counted half cells


@dataclass(frozen=True)
class CellParameters:
    """One cell (or half cell) in full light, by the CEC model."""

    photocurrent: float
    saturation_current: float
    series_ohm: float
    shunt_ohm: float
    diode_volts: float  # n k T / q
    kelvin: float


@dataclass(frozen=True)
class ModuleType:
    """A module: `substrings` bypass diodes, each across `halves` parallel chains of cells."""

    name: str
    cells_in_series: int
    substrings: int
    halves: int
    isc: float
    voc: float
    imp: float
    vmp: float
    cec: tuple[float, ...]

    @property
    def cells_per_chain(self) -> int:
        return self.cells_in_series // self.substrings

    def cell(self, irradiance: float, celsius: float) -> CellParameters:
        light, dark, series, shunt, diode = pvlib.pvsystem.calcparams_cec(
            np.float64(irradiance), celsius, *self.cec
        )
        ohm_share = self.halves / self.cells_in_series
        return CellParameters(
            photocurrent=float(light) / self.halves,
            saturation_current=float(dark) / self.halves,
            series_ohm=float(series) * ohm_share,
            shunt_ohm=float(shunt) * ohm_share,
            diode_volts=float(diode) / self.cells_in_series,
            kelvin=celsius + 273.15,
        )


@cache
def library() -> Any:
    """The CEC table, a column per module."""
    return pvlib.pvsystem.retrieve_sam("CECMod")


def module_type(name: str) -> ModuleType:
    if name not in library():
        close = difflib.get_close_matches(name, library().columns, n=1)
        hint = f"; did you mean '{close[0]}'?" if close else ""
        raise InputError(f"'{name}' is not in pvlib's CEC module library{hint}")
    row = library()[name]
    listed = int(row["N_s"])
    halves = 2 if listed % 2 == 0 and row["V_oc_ref"] / listed < _FULL_CELL_VOC_MIN else 1
    cells = listed // halves
    # The library does not list bypass diodes: three is the rule, two on 36-cell modules.
    usual = (2, 1) if cells <= 40 else (3, 2, 1)
    return ModuleType(
        name=name,
        cells_in_series=cells,
        substrings=next(count for count in usual if cells % count == 0),
        halves=halves,
        isc=float(row["I_sc_ref"]),
        voc=float(row["V_oc_ref"]),
        imp=float(row["I_mp_ref"]),
        vmp=float(row["V_mp_ref"]),
        cec=tuple(float(row[field]) for field in _CEC_FIELDS),
    )
