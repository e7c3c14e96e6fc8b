"""Strings of cells behind bypass diodes, in parallel on one input."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.physics.cell import (
    Floats,
    cell_voltages,
    recombination_for,
    recombination_growth,
)
from ivwatch_sim.physics.modules import ModuleType

BYPASS_VOLTS = -0.5
TABLE_POINTS = 400
DARK_IRRADIANCE = 0.5
_LIGHT_STEP = 0.002  # cells this close in photocurrent are solved once
_BELOW_PLATEAU = 1 - np.geomspace(3e-4, 0.25, 36)


@dataclass(frozen=True)
class IVTable:
    """Current at evenly spaced voltages from zero to `voc`."""

    voc: float
    current: Floats

    @property
    def voltage(self) -> Floats:
        return np.linspace(0, self.voc, len(self.current))

    @property
    def pmp(self) -> float:
        return float(np.max(self.voltage * self.current))


NO_OUTPUT = IVTable(0.0, np.zeros(TABLE_POINTS))


@dataclass
class ArrayState:
    """What has been done to the array. Cell axes: string, module, substring, half, cell."""

    light: Floats  # each cell's share of the plane's irradiance
    shunt: Floats  # added conductance, in Isc/Voc of a sound cell at STC
    recombination: Floats  # added second diode, as its share of Isc at the knee at STC
    shorted: NDArray[np.bool_]  # string, module, substring
    series_ohm: Floats  # per string
    connected: NDArray[np.bool_]  # per string


class Array:
    def __init__(
        self, module: ModuleType, modules: int, strings: int = 1, spread: float = 0.0, seed: int = 0
    ) -> None:
        """`spread` is the standard deviation of photocurrent between modules, as a share."""
        self.module = module
        self.modules = modules
        self.strings = strings
        self._shape = (strings, modules, module.substrings, module.halves, module.cells_per_chain)
        random = np.random.default_rng(seed)
        # Cells are binned before assembly, so they differ less than modules do.
        self._quality = (
            1
            + spread * random.standard_normal((strings, modules, 1, 1, 1))
            + spread / 2 * random.standard_normal(self._shape)
        )
        self._stc = module.cell(1000.0, 25.0)

    def sound_state(self) -> ArrayState:
        return ArrayState(
            light=np.ones(self._shape),
            shunt=np.zeros(self._shape),
            recombination=np.zeros(self._shape),
            shorted=np.zeros(self._shape[:3], dtype=bool),
            series_ohm=np.zeros(self.strings),
            connected=np.ones(self.strings, dtype=bool),
        )

    def table(self, irradiance: float, celsius: float, state: ArrayState | None = None) -> IVTable:
        state = state or self.sound_state()
        if irradiance < DARK_IRRADIANCE:
            return NO_OUTPUT
        strings = [
            self._string(index, irradiance, celsius, state)
            for index in np.flatnonzero(state.connected).tolist()
        ]
        return parallel(strings) if strings else NO_OUTPUT

    def _string(
        self, index: int, irradiance: float, celsius: float, state: ArrayState
    ) -> tuple[Floats, Floats]:
        """One string's voltage (falling) at rising currents."""
        module = self.module
        cell = module.cell(irradiance, celsius)
        light = np.round(state.light[index] * self._quality[index] / _LIGHT_STEP) * _LIGHT_STEP
        shunt, recombination = state.shunt[index].ravel(), state.recombination[index].ravel()
        first, counts = _count_kinds(light, shunt, recombination)
        chain_current = cell.photocurrent * _current_grid(light)
        cell_siemens = self._stc.photocurrent * module.cells_in_series / module.voc
        knee_amps = recombination_for(self._stc, 1.0) * recombination_growth(cell.kelvin)
        chains = counts @ cell_voltages(
            cell,
            light.ravel()[first],
            shunt[first] * cell_siemens,
            recombination[first] * knee_amps,
            chain_current,
        )
        current = chain_current * module.halves
        if module.halves == 2:
            pairs = zip(chains[::2], chains[1::2], strict=True)
            chains = np.array([_join_halves(upper, lower, chain_current) for upper, lower in pairs])
        substrings = np.maximum(chains, BYPASS_VOLTS)[~state.shorted[index].ravel()]
        return substrings.sum(axis=0) - current * state.series_ohm[index], current


def parallel(strings: list[tuple[Floats, Floats]]) -> IVTable:
    """The table of strings in parallel, each given as falling voltage at rising current."""

    def current_at(voltage: Floats) -> Floats:
        return np.asarray(sum(np.interp(voltage, v[::-1], i[::-1]) for v, i in strings))

    corners = np.sort(np.concatenate([v for v, _ in strings]))[::-1]
    voc = float(np.interp(0.0, current_at(corners), corners))
    if voc <= 1e-3:
        return NO_OUTPUT
    current = np.maximum(current_at(np.linspace(0, voc, TABLE_POINTS)), 0)
    current[-1] = 0
    return IVTable(voc, current)


def _count_kinds(
    light: Floats, shunt: Floats, recombination: Floats
) -> tuple[NDArray[np.intp], Floats]:
    """One cell of each distinct kind, and how many of each kind every chain holds."""
    key = light.ravel() + 1j * (shunt + np.pi * recombination)
    _, first, kind = np.unique(key, return_index=True, return_inverse=True)
    chain = np.arange(light.size) // light.shape[-1]
    counts = np.bincount(chain * len(first) + kind, minlength=(chain[-1] + 1) * len(first))
    return first, counts.reshape(-1, len(first)).astype(float)


def _current_grid(light: Floats) -> Floats:
    """Shares of full photocurrent, dense below each level at which a chain runs out of light."""
    levels = np.unique(np.round(light.min(axis=-1).mean(axis=-1), 2)) + 0.005
    top = max(float(light.max()), 0.01) * 1.01
    return np.unique(
        np.concatenate(
            [
                -np.geomspace(1e-3, 3, 30),  # a weak chain is driven backwards by its neighbours
                np.linspace(0, top, 100),
                np.linspace(0.95 * top, top, 50),
                np.outer(levels, _BELOW_PLATEAU).ravel(),
            ]
        )
    )


def _join_halves(upper: Floats, lower: Floats, chain_current: Floats) -> Floats:
    """Voltage of two chains in parallel, at twice each of `chain_current`."""
    volts = np.sort(np.concatenate([upper, lower]))
    total = sum(np.interp(volts, half[::-1], chain_current[::-1]) for half in (upper, lower))
    return np.interp(2 * chain_current, np.asarray(total)[::-1], volts[::-1])
