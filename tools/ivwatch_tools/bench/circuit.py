"""Faults added to measured curves by circuit law.

A measured curve is split into a monotone curve and what is left over (noise, range jumps, drift).
The fault acts on the monotone part and the rest is added back, so that a faulty curve is as untidy
as the measurement it came from.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, isotonic_regression

from ivwatch_sim.physics.array import BYPASS_VOLTS
from ivwatch_sim.physics.cell import BREAKDOWN_VOLTS, VOLTS_PER_KELVIN, Floats, recombination_growth

Points = tuple[Floats, Floats]

_LEVELS = np.unique(np.concatenate([np.linspace(-0.02, 0.9, 300), np.linspace(0.9, 1.06, 500)]))
_CELL_KNEE_VOLTS = 0.52  # at 25 C: where second-diode leakage is sized


@dataclass
class Damage:
    """What is done to a string of like modules."""

    series_ohm: float = 0.0
    shaded_substrings: int = 0
    shaded_cells: int = 0  # in each of those substrings
    opacity: float = 0.0
    # One entry per module; each is the leakage at the knee as a share of Isc at one sun.
    shunt: Sequence[float] = ()
    recombination: Sequence[float] = ()


class MeasuredModule:
    def __init__(
        self, v: Floats, i: Floats, cells: int, substrings: int, celsius: float, one_sun_amps: float
    ) -> None:
        order = np.argsort(v, kind="stable")
        self._v, self._i = v[order], i[order]
        self.cells, self.substrings = cells, substrings
        self._kelvin, self._one_sun_amps = celsius + 273.15, one_sun_amps
        # The slight tilt makes the curve invertible.
        self._smooth = isotonic_regression(self._i, increasing=False).x - np.linspace(
            0, 1e-5 * i.max(), len(v)
        )
        self._isc = float(self._smooth[0])
        self._current = _LEVELS * self._isc
        tail = (self._i > 0.02 * self._isc) & (self._i < 0.6 * self._isc)
        # Near Voc the slope is Rs plus the diodes' share, which is about kT/q over the current.
        diode_ohm = 1.1 * cells * VOLTS_PER_KELVIN * self._kelvin / (0.7 * self._isc)
        amps = self._i[tail] - self._i[tail].mean()
        self._rs = max(0.0, -float(amps @ self._v[tail] / (amps @ amps)) - diode_ohm)
        # From Voc back to breakdown, by which a typical cell passes 3 % more current.
        self._junction = np.append(
            (self._v + self._smooth * self._rs)[::-1], cells * BREAKDOWN_VOLTS
        )
        self._junction_amps = np.append(self._smooth[::-1], self._isc + 0.03 * one_sun_amps)
        self._ohmic_volts = self._current * self._rs

    def string(self, gains: Sequence[float], damage: Damage) -> Points:
        """The curve of modules in series whose photocurrents are `gains` times this one's."""
        volts = -self._current * damage.series_ohm
        for index, gain in enumerate(gains):
            shunt = damage.shunt[index] if damage.shunt else 0.0
            recombination = damage.recombination[index] if damage.recombination else 0.0
            module = self._volts(gain, shunt, recombination)
            shaded = min(
                max(damage.shaded_substrings - index * self.substrings, 0), self.substrings
            )
            sound = np.maximum(module / self.substrings, BYPASS_VOLTS)
            volts = volts + (self.substrings - shaded) * sound
            if shaded:
                dim = self._volts(gain * (1 - damage.opacity), shunt, recombination)
                share = min(damage.shaded_cells / self.cells, 1 / self.substrings)
                chain = share * dim + (1 / self.substrings - share) * module
                volts = volts + shaded * np.maximum(chain, BYPASS_VOLTS)
        return self._sample(volts)

    def _volts(self, gain: float, shunt: float, recombination: float) -> Floats:
        """Module voltage at each current level, into reverse bias, by superposition."""
        current = self._junction_amps + (gain - 1) * self._isc
        if shunt or recombination:
            ohmic, second_diode = self._leaks
            current -= shunt * ohmic + recombination * second_diode
        junction_at = np.interp(self._current, current, self._junction)
        # A brighter module runs past the measured end: continue on the diode's logarithm.
        past = self._current.searchsorted(current[0])
        beyond = (current[0] - self._current[:past]) / self._isc
        junction_at[:past] += self.cells * VOLTS_PER_KELVIN * self._kelvin * np.log1p(beyond)
        return np.asarray(junction_at - self._ohmic_volts)

    @cached_property
    def _leaks(self) -> tuple[Floats, Floats]:
        """The currents of a shunt and of a second diode that take one sun's Isc at the knee."""
        per_cell = self._junction / self.cells
        second_diode = recombination_growth(self._kelvin) * (
            np.expm1(per_cell / (2 * VOLTS_PER_KELVIN * self._kelvin))
            / np.expm1(_CELL_KNEE_VOLTS / (2 * VOLTS_PER_KELVIN * 298.15))
        )
        return self._one_sun_amps * per_cell / _CELL_KNEE_VOLTS, self._one_sun_amps * second_diode

    def _sample(self, volts: Floats) -> Points:
        """Points at the measurement's own shares of Voc, with its leftovers added back."""
        end = float(np.interp(self._smooth[-1], self._current, volts))
        v = self._v * end / self._v[-1]
        return v, np.interp(v, volts[::-1], self._current[::-1]) + self._i - self._smooth


def peak_watts(points: Points) -> float:
    v, i = points
    order = np.argsort(v)
    fine = np.linspace(v.min(), v.max(), 2000)
    return float(np.max(fine * np.interp(fine, v[order], i[order])))


def with_resistor(points: Points, ohms: float) -> Points:
    """The same points seen through a resistor; those it pushes below 0 V cannot be reached."""
    v, i = points
    v = v - i * ohms
    return v[v >= 0], i[v >= 0]


def size_for_loss(watts_at: Callable[[float], float], loss: float, largest: float) -> float | None:
    """The fault size, up to `largest`, that costs `loss`; None if it never costs that much."""
    goal = (1 - loss) * watts_at(0.0)
    if watts_at(largest) > goal:
        return None
    return float(brentq(lambda size: watts_at(size) - goal, 0.0, largest, rtol=1e-3))
