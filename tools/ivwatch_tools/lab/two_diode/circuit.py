"""The two-diode circuit in the dark (Meyer eq. 2), solved for its current."""

from dataclasses import dataclass

import numpy as np

from ivwatch_tools.lab.curves import Floats

_MOST_ITERATIONS = 60


@dataclass(frozen=True)
class Circuit:
    """Its parameters `x` are ln I01, ln I02, ln Rsh, Rs, n1 and n2."""

    thermal_volts: float  # of all the cells in series

    def branches(self, x: Floats, junction: Floats) -> Floats:
        """The currents of the first diode, the second and the shunt."""
        exponents = np.outer(1 / x[4:6], junction) / self.thermal_volts
        diodes = np.exp(x[:2, None]) * np.expm1(np.minimum(exponents, 200))
        return np.vstack([diodes, junction / np.exp(x[2])])

    def junction(self, x: Floats, v: Floats) -> Floats:
        """The voltage behind Rs. Newton's method cannot overshoot from above on a convex curve."""
        most_amps = v / max(x[3], 1e-9)
        scale = self.thermal_volts * x[4:6, None]
        volts = np.minimum(v, (scale * np.log1p(most_amps / np.exp(x[:2, None]))).min(axis=0))
        for _ in range(_MOST_ITERATIONS):
            branches = self.branches(x, volts)
            excess = volts + x[3] * branches.sum(axis=0) - v
            step = excess / (1 + x[3] * self._siemens(x, branches).sum(axis=0))
            volts = volts - step
            if np.abs(step).max() < 1e-9 * self.thermal_volts:
                break
        return np.asarray(volts)

    def amps_and_slopes(self, x: Floats, v: Floats) -> tuple[Floats, Floats]:
        """The current, and a row of its derivatives for each parameter."""
        junction = self.junction(x, v)
        branches = self.branches(x, junction)
        amps, siemens = branches.sum(axis=0), self._siemens(x, branches)
        total = siemens.sum(axis=0)
        by_ideality = -siemens[:2] * junction / x[4:6, None]
        slopes = np.vstack([branches[:2], -branches[2], -total * amps, by_ideality])
        return amps, slopes / (1 + x[3] * total)

    def _siemens(self, x: Floats, branches: Floats) -> Floats:
        diodes = (branches[:2] + np.exp(x[:2, None])) / (self.thermal_volts * x[4:6, None])
        return np.vstack([diodes, np.full(branches.shape[1], np.exp(-x[2]))])
