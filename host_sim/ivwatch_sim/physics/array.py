"""Strings of cells behind bypass diodes, in parallel on one input."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ivwatch_sim.physics.cell import (
    Floats,
    Kinds,
    cell_voltages,
    knee_recombination,
    saturation_for,
)
from ivwatch_sim.physics.modules import CellParameters, ModuleType

BYPASS_VOLTS = -0.5
TABLE_POINTS = 400
DARK_IRRADIANCE = 0.5
_DARK_CURRENTS = np.geomspace(1e-6, 2.5, 500)  # of Isc
_LIGHT_STEP = 0.002  # cells this close in photocurrent are solved once
_BELOW_PLATEAU = 1 - np.geomspace(3e-4, 0.25, 36)
_BACKWARDS = -np.geomspace(1e-3, 3, 30)  # a weak chain is driven backwards by its neighbours
_BELOW_TOP = np.concatenate([np.linspace(0, 1, 100), np.linspace(0.95, 1, 50)])
_VOC_SHARES = np.linspace(0, 1, TABLE_POINTS)


@dataclass(frozen=True)
class DarkTable:
    """Voltage at forward currents that rise by equal ratios."""

    current: Floats
    voltage: Floats
    stray_amps: float  # what light that falls at night generates


@dataclass(frozen=True)
class IVTable:
    """Current at evenly spaced voltages from zero to `voc`."""

    voc: float
    current: Floats
    dark: "DarkTable | None" = None  # at night, for a board that can feed the array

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
    cut_off: Floats  # share of the area that lies behind a crack
    crack_drop: Floats  # volts that this piece's current at STC would take to cross the crack
    ribbon: Floats  # added series resistance, in a sound cell's own
    current_loss: Floats  # share of the photocurrent that recombines at the surface
    voltage_loss: Floats  # share of Voc at STC that is lost with it
    shorted: NDArray[np.bool_]  # string, module, substring
    series_ohm: Floats  # per string
    connected: NDArray[np.bool_]  # per string
    stray_light: float = 0.0  # W/m2 at night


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
            cut_off=np.zeros(self._shape),
            crack_drop=np.zeros(self._shape),
            ribbon=np.zeros(self._shape),
            current_loss=np.zeros(self._shape),
            voltage_loss=np.zeros(self._shape),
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

    def dark_table(self, celsius: float, state: ArrayState | None = None) -> DarkTable:
        """The first string, forward biased."""
        state = state or self.sound_state()
        cell = self.module.cell(1000.0, celsius)
        forward = self._stc.photocurrent * _DARK_CURRENTS[::-1]
        volts, amps = self._solve(0, cell, np.zeros(self._shape[1:]), -forward, state)
        stray_amps = self.module.isc * state.stray_light / 1000
        return DarkTable(-amps[::-1], volts[::-1] + 1e4 * (not state.connected[0]), stray_amps)

    def _string(
        self, index: int, irradiance: float, celsius: float, state: ArrayState
    ) -> tuple[Floats, Floats]:
        cell = self.module.cell(irradiance, celsius)
        light = np.round(state.light[index] * self._quality[index] / _LIGHT_STEP) * _LIGHT_STEP
        collected = light * (1 - state.current_loss[index])
        weakest = collected * (1 - state.cut_off[index])
        return self._solve(
            index, cell, light, cell.photocurrent * _current_grid(collected, weakest), state
        )

    def _solve(
        self,
        index: int,
        cell: CellParameters,
        light: Floats,
        chain_current: Floats,
        state: ArrayState,
    ) -> tuple[Floats, Floats]:
        """One string's voltage (falling) at rising currents."""
        module = self.module
        flaws = (state.shunt, state.recombination, state.cut_off, state.crack_drop)
        shunt, recombination, cut_off, crack_drop = (flaw[index].ravel() for flaw in flaws)
        damage = shunt + np.pi * recombination + np.e * cut_off + np.sqrt(2) * crack_drop
        current_loss = state.current_loss[index].ravel()
        voltage_loss = state.voltage_loss[index].ravel()
        damage += np.sqrt(3) * current_loss + np.sqrt(5) * voltage_loss
        first, counts = _count_kinds(light, damage)
        cell_siemens = self._stc.photocurrent * module.cells_in_series / module.voc
        knee_amps = knee_recombination(self._stc, cell)
        kinds = Kinds(
            light.ravel()[first],
            shunt[first] * cell_siemens,
            recombination[first] * knee_amps,
            cut_off[first],
            crack_drop[first] / (np.maximum(cut_off[first], 1e-9) * self._stc.photocurrent),
            1 - current_loss[first],
            saturation_for(self._stc, current_loss[first], voltage_loss[first]),
        )
        ribbon_ohm = state.ribbon[index].sum(axis=-1).reshape(-1, 1) * cell.series_ohm
        chains = counts @ cell_voltages(cell, kinds, chain_current) - ribbon_ohm * chain_current
        current = chain_current * module.halves
        if module.halves == 2:
            pairs = zip(chains[::2], chains[1::2], strict=True)
            chains = np.array([_join_halves(upper, lower, chain_current) for upper, lower in pairs])
        if not module.thin_film:
            chains = np.maximum(chains, BYPASS_VOLTS)
        substrings = chains[~state.shorted[index].ravel()]
        return substrings.sum(axis=0) - current * state.series_ohm[index], current


def parallel(strings: list[tuple[Floats, Floats]]) -> IVTable:
    """The table of strings in parallel, each given as falling voltage at rising current."""

    def current_at(voltage: Floats) -> Floats:
        return np.asarray(sum(np.interp(voltage, v[::-1], i[::-1]) for v, i in strings))

    corners = np.sort(np.concatenate([v for v, _ in strings]))[::-1]
    voc = float(np.interp(0.0, current_at(corners), corners))
    if voc <= 1e-3:
        return NO_OUTPUT
    current = np.maximum(current_at(voc * _VOC_SHARES), 0)
    current[-1] = 0
    return IVTable(voc, current)


def _count_kinds(light: Floats, damage: Floats) -> tuple[NDArray[np.intp], Floats]:
    """One cell of each distinct kind, and how many of each kind every chain holds."""
    key = light.ravel() + 1j * damage
    _, first, kind = np.unique(key, return_index=True, return_inverse=True)
    chain = np.arange(light.size) // light.shape[-1]
    counts = np.bincount(chain * len(first) + kind, minlength=(chain[-1] + 1) * len(first))
    return first, counts.reshape(-1, len(first)).astype(float)


def _current_grid(light: Floats, weakest: Floats) -> Floats:
    """Shares of full photocurrent, dense below each level at which a chain runs out of light."""
    levels = np.unique(np.round(weakest.min(axis=-1).mean(axis=-1), 2)) + 0.005
    top = max(float(light.max()), 0.01) * 1.01
    plateaus = np.outer(levels, _BELOW_PLATEAU).ravel()
    return np.unique(np.concatenate([_BACKWARDS, top * _BELOW_TOP, plateaus]))


def _join_halves(upper: Floats, lower: Floats, chain_current: Floats) -> Floats:
    """Voltage of two chains in parallel, at twice each of `chain_current`."""
    volts = np.sort(np.concatenate([upper, lower]))
    total = sum(np.interp(volts, half[::-1], chain_current[::-1]) for half in (upper, lower))
    return np.interp(2 * chain_current, np.asarray(total)[::-1], volts[::-1])
