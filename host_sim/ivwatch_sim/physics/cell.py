"""The two-diode cell with reverse breakdown (Bishop 1988), for many cells at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.physics.modules import CellParameters

Floats = NDArray[np.float64]

VOLTS_PER_KELVIN = 8.617333e-5
_BAND_GAP_VOLTS = 1.2  # of silicon, carried to 0 K
BREAKDOWN_VOLTS = -18.0
_BREAKDOWN_FRACTION = 2e-3
_BREAKDOWN_EXPONENT = 3.28
# The CEC fit lumps recombination into its one diode, so a sound cell's second diode is small.
_SOUND_RECOMBINATION = 1e-3
# The CEC shunt conductance falls with the light; a dark cell keeps this share of it.
_DARK_SHUNT_SHARE = 0.1
# Recombination is sized as a share of the photocurrent at this share of the cell's Voc.
_KNEE = 0.85

_REVERSE = BREAKDOWN_VOLTS * (1 - np.geomspace(0.004, 0.98, 24))
_FORWARD = np.concatenate([np.linspace(0, 0.6, 24, endpoint=False), np.linspace(0.6, 1.1, 140)])
_DARK_FORWARD = np.linspace(0, 1.15, 900)  # JLoss magnifies any ripple in the slope


@dataclass(frozen=True)
class Kinds:
    """Cells that differ, one value for each."""

    light: Floats  # share of full light
    shunt: Floats  # added conductance, in siemens
    recombination: Floats  # added second-diode saturation current, in amperes
    cut_off: Floats  # share of the area that lies behind a crack
    crack_ohm: Floats


def cell_voltages(cell: CellParameters, kinds: Kinds, current: Floats) -> Floats:
    """Terminal voltage of each kind of cell (rows) at each current (columns)."""
    forward = _FORWARD if kinds.light.any() else _DARK_FORWARD
    junction = np.concatenate([_REVERSE, forward * open_circuit_volts(cell)])
    avalanche = 1 + _BREAKDOWN_FRACTION * (1 - junction / BREAKDOWN_VOLTS) ** -_BREAKDOWN_EXPONENT
    conductance = np.maximum(kinds.light, _DARK_SHUNT_SHARE) / cell.shunt_ohm + kinds.shunt
    second_diode = kinds.recombination + recombination_for(cell, _SOUND_RECOMBINATION)
    taken = (
        cell.saturation_current * np.expm1(junction / cell.diode_volts)
        + np.outer(second_diode, np.expm1(junction / (2 * VOLTS_PER_KELVIN * cell.kelvin)))
        + np.outer(conductance, junction * avalanche)
        - kinds.light[:, None] * cell.photocurrent
    )
    volts = np.empty((len(taken), len(current)))
    for row, (amps, share) in enumerate(zip(taken, kinds.cut_off, strict=True)):
        if share:  # two cells in parallel, one of them behind the crack
            terminal = junction + amps * cell.series_ohm
            behind = np.interp(terminal, terminal + share * amps * kinds.crack_ohm[row], amps)
            volts[row] = np.interp(-current, (1 - share) * amps + share * behind, terminal)
        else:
            volts[row] = np.interp(-current, amps, junction) - current * cell.series_ohm
    return volts


def open_circuit_volts(cell: CellParameters) -> float:
    return cell.diode_volts * float(np.log1p(cell.photocurrent / cell.saturation_current))


def recombination_for(cell: CellParameters, share: float) -> float:
    """The second-diode saturation current that takes `share` of the photocurrent at the knee."""
    exponent = _KNEE * open_circuit_volts(cell) / (2 * VOLTS_PER_KELVIN * cell.kelvin)
    return share * cell.photocurrent / float(np.expm1(exponent))


def recombination_growth(kelvin: float) -> float:
    """Second-diode saturation current over its value at 25 C: it follows half the band gap."""
    exponent = _BAND_GAP_VOLTS / (2 * VOLTS_PER_KELVIN) * (1 / 298.15 - 1 / kelvin)
    return float((kelvin / 298.15) ** 1.5 * np.exp(exponent))
