"""Module types from pvlib's CEC library or a data sheet, and how their cells are wired."""

import difflib
import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pvlib

from ivwatch_sim.errors import InputError
from ivwatch_sim.physics.data_sheets import DATA_SHEETS, DataSheet, fit

_CEC_FIELDS = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")
_FULL_CELL_VOC_MIN = 0.45  # less than this per listed cell: the library counted half cells
_WAFER_ISC_MIN = 7.4
_WAFER_FILL_FACTOR_MIN = 0.715


@dataclass(frozen=True)
class CellParameters:
    """One cell (or half cell) in full light, by the CEC model."""

    photocurrent: float
    saturation_current: float
    series_ohm: float
    shunt_ohm: float
    diode_volts: float  # n k T / q
    kelvin: float
    thin_film: bool


@dataclass(frozen=True)
class ModuleType:
    """A module: `substrings` bypass diodes, each across `halves` parallel chains of cells.

    A thin-film module is one chain, with no diode across it.
    """

    name: str
    cells_in_series: int
    substrings: int
    halves: int
    isc: float
    voc: float
    imp: float
    vmp: float
    cec: tuple[float, ...]  # the arguments of `calcparams_cec` from `alpha_sc` on
    thin_film: bool = False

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
            thin_film=self.thin_film,
        )


@cache
def library() -> Any:
    """The CEC table, a column per module."""
    return pvlib.pvsystem.retrieve_sam("CECMod")


def module_type(name: str) -> ModuleType:
    """A typical module of `DATA_SHEETS`, or an entry of the CEC library."""
    if name in DATA_SHEETS:
        return _from_data_sheet(name, DATA_SHEETS[name])
    if name in library():
        return _from_library(name, library()[name])
    close = difflib.get_close_matches(name, [*DATA_SHEETS, *library().columns], n=1)
    hint = f"did you mean '{close[0]}'?" if close else "also known: " + ", ".join(DATA_SHEETS)
    raise InputError(f"'{name}' is not in pvlib's CEC module library; {hint}")


def _from_data_sheet(name: str, sheet: DataSheet) -> ModuleType:
    return ModuleType(
        name=name,
        cells_in_series=sheet.cells_in_series,
        substrings=1 if sheet.thin_film else 3,
        halves=1 if sheet.thin_film else 2,
        isc=sheet.isc,
        voc=sheet.voc,
        imp=sheet.imp,
        vmp=sheet.vmp,
        cec=fit(sheet),
        thin_film=sheet.thin_film,
    )


def _from_library(name: str, row: Any) -> ModuleType:
    listed = int(row["N_s"])
    thin_film = _is_thin_film(row)
    if thin_film:
        # The library counts the cells of parallel blocks too. Cells side by side act as one.
        blocks = math.ceil(_FULL_CELL_VOC_MIN * listed / row["V_oc_ref"])
        cells, substrings, halves = listed // blocks, 1, 1
    else:
        halves = 2 if listed % 2 == 0 and row["V_oc_ref"] / listed < _FULL_CELL_VOC_MIN else 1
        cells = listed // halves
        # The library does not list bypass diodes: three is the rule, two on 36-cell modules.
        usual = (2, 1) if cells <= 40 else (3, 2, 1)
        substrings = next(count for count in usual if cells % count == 0)
    return ModuleType(
        name=name,
        cells_in_series=cells,
        substrings=substrings,
        halves=halves,
        isc=float(row["I_sc_ref"]),
        voc=float(row["V_oc_ref"]),
        imp=float(row["I_mp_ref"]),
        vmp=float(row["V_mp_ref"]),
        cec=tuple(float(row[field]) for field in _CEC_FIELDS),
        thin_film=thin_film,
    )


def _is_thin_film(row: Any) -> bool:
    """The library also files some modules of wafers, mostly heterojunction, under thin film."""
    fill_factor = row["STC"] / (row["I_sc_ref"] * row["V_oc_ref"])
    wafers = row["I_sc_ref"] >= _WAFER_ISC_MIN and fill_factor > _WAFER_FILL_FACTOR_MIN
    return "c-Si" not in row["Technology"] and not wafers
