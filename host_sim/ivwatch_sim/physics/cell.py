"""The two-diode cell with reverse breakdown (Bishop 1988), for many cells at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.physics.modules import CellParameters

Floats = NDArray[np.float64]

VOLTS_PER_KELVIN = 8.617333e-5
_BAND_GAP_VOLTS = 1.2  # of silicon, carried to 0 K
BREAKDOWN_VOLTS = -18.0
THIN_FILM_BREAKDOWN_VOLTS = -5.5  # the default of pvlib's bishop88
_BREAKDOWN_FRACTION = 2e-3
_BREAKDOWN_EXPONENT = 3.28
# The CEC fit lumps recombination into its one diode, so a sound cell's second diode is small.
_SOUND_RECOMBINATION = 1e-3
# The CEC shunt conductance falls with the light; a dark cell keeps this share of it.
_DARK_SHUNT_SHARE = 0.1
# Recombination is sized as a share of the photocurrent at this share of the cell's Voc.
_KNEE = 0.85

_REVERSE = 1 - np.geomspace(0.004, 0.98, 24)  # of the breakdown voltage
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
    collected: Floats  # share of a sound cell's photocurrent in the same light
    saturation: Floats  # first-diode saturation current, over a sound cell's


def cell_voltages(cell: CellParameters, kinds: Kinds, current: Floats) -> Floats:
    """Terminal voltage of each kind of cell (rows) at each current (columns)."""
    forward = _FORWARD if kinds.light.any() else _DARK_FORWARD
    breakdown = THIN_FILM_BREAKDOWN_VOLTS if cell.thin_film else BREAKDOWN_VOLTS
    junction = np.concatenate([_REVERSE * breakdown, forward * open_circuit_volts(cell)])
    growth = (1 - junction / breakdown) ** -_BREAKDOWN_EXPONENT
    # In thin film all of the leakage grows with reverse voltage, so breakdown sets in softly.
    avalanche = np.maximum(growth, 1) if cell.thin_film else 1 + _BREAKDOWN_FRACTION * growth
    conductance = np.maximum(kinds.light, _DARK_SHUNT_SHARE) / cell.shunt_ohm + kinds.shunt
    second_diode = kinds.recombination + recombination_for(cell, _SOUND_RECOMBINATION)
    taken = (
        np.outer(kinds.saturation * cell.saturation_current, np.expm1(junction / cell.diode_volts))
        + np.outer(second_diode, np.expm1(junction / _second_diode_volts(cell)))
        + np.outer(conductance, junction * avalanche)
        - (kinds.light * kinds.collected)[:, None] * cell.photocurrent
    )
    volts = np.empty((len(taken), len(current)))
    forwards, ohmic_volts = -current, current * cell.series_ohm
    for row, (amps, share) in enumerate(zip(taken, kinds.cut_off.tolist(), strict=True)):
        if share:  # two cells in parallel, one of them behind the crack
            terminal = junction + amps * cell.series_ohm
            behind = np.interp(terminal, terminal + share * amps * kinds.crack_ohm[row], amps)
            volts[row] = np.interp(forwards, (1 - share) * amps + share * behind, terminal)
        else:
            volts[row] = np.interp(forwards, amps, junction) - ohmic_volts
    return volts


def open_circuit_volts(cell: CellParameters) -> float:
    return cell.diode_volts * float(np.log1p(cell.photocurrent / cell.saturation_current))


def recombination_for(cell: CellParameters, share: float) -> float:
    """The second-diode saturation current that takes `share` of the photocurrent at the knee."""
    exponent = _KNEE * open_circuit_volts(cell) / _second_diode_volts(cell)
    return share * cell.photocurrent / float(np.expm1(exponent))


def saturation_for(cell: CellParameters, current_loss: Floats, voltage_loss: Floats) -> Floats:
    """The factor on the first diode at which a cell loses these shares of photocurrent and Voc."""
    factor = (1 - current_loss) * np.exp(voltage_loss * open_circuit_volts(cell) / cell.diode_volts)
    return np.maximum(factor, 1)  # less current costs a little voltage by itself


def knee_recombination(stc: CellParameters, cell: CellParameters) -> float:
    """`recombination_for` all of the photocurrent at STC, carried to the temperature of `cell`."""
    if cell.thin_film:  # twice the ideality, so half the activation energy
        growth = float(np.sqrt(cell.saturation_current / stc.saturation_current))
    else:
        growth = recombination_growth(cell.kelvin)
    return recombination_for(stc, 1.0) * growth


def recombination_growth(kelvin: float) -> float:
    """Second-diode saturation current over its value at 25 C: it follows half the band gap."""
    exponent = _BAND_GAP_VOLTS / (2 * VOLTS_PER_KELVIN) * (1 / 298.15 - 1 / kelvin)
    return float((kelvin / 298.15) ** 1.5 * np.exp(exponent))


def _second_diode_volts(cell: CellParameters) -> float:
    # A thin-film cell may be a stack of junctions, which only its fitted first diode tells.
    return 2 * cell.diode_volts if cell.thin_film else 2 * VOLTS_PER_KELVIN * cell.kelvin
