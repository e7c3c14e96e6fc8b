"""Isc, Voc and Pmax at STC from bright sweeps, and their temperature coefficients (Meyer III)."""

import math

from ivwatch.const import const
from ivwatch.curve.translate import to_stc
from ivwatch.numeric import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.buffer import Curve
    from ivwatch.curve.parameters import Parameters
    from ivwatch.diagnosis.baseline import Baseline

NAMES = ("isc", "voc", "pmp")
LEAST_IRRADIANCE = 750.0  # procedure 1 is meant for small corrections
_TYPICAL = (0.0005, -0.0033, -0.004)  # per kelvin
_PRIOR_VARIANCE = const(400.0)  # K^2, summed over sweeps: what the typical values are worth
_MEMORY = const(3000)  # sweeps: about a year


class Rating:
    STATE = ("count", "mean_celsius", "variance", "means", "covariances")

    def __init__(self) -> None:
        self.count = 0
        self.mean_celsius = self.variance = 0.0
        self.means = [0.0, 0.0, 0.0]  # at one sun
        self.covariances = [0.0, 0.0, 0.0]  # with temperature

    def translate(
        self, curve: "Curve", measured: "Parameters", celsius: float, baseline: "Baseline"
    ) -> "tuple[float, float, float]":
        """Learn from one unshaded sweep, and give its Isc, Voc and Pmax at STC."""
        assert curve.irradiance and measured.isc and measured.voc
        suns = curve.irradiance / 1000
        ohms = baseline.resistance * baseline.volts / baseline.amps
        v, i = kernels.vector(curve.v)[: curve.count], kernels.vector(curve.i)[: curve.count]

        def peak(alpha: float, beta: float) -> float:
            moved = to_stc(v, i, measured.isc or 0.0, 1000 * suns, celsius, alpha, beta, ohms)
            watts = kernels.multiply(*moved)
            return float(watts[kernels.argmax(watts)])

        # The translated curve stops short of open circuit; the diode's logarithm carries it there.
        isc = measured.isc / suns
        voc = measured.voc - baseline.diode * baseline.volts * math.log(suns)
        self._learn(celsius, (isc, voc, peak(0.0, 0.0)))
        alpha, beta = self._slope(0), self._slope(1)
        return isc + alpha * (25 - celsius), voc + beta * (25 - celsius), peak(alpha, beta)

    def coefficients(self) -> "dict[str, float]":
        """Per kelvin, as shares of the values at 25 C; empty before the first sweep."""
        if not self.count:
            return {}
        cooling = 25 - self.mean_celsius
        return {
            name: self._slope(k) / (self.means[k] + self._slope(k) * cooling)
            for k, name in enumerate(NAMES)
        }

    def _learn(self, celsius: float, values: "tuple[float, ...]") -> None:
        self.count = min(self.count + 1, _MEMORY)
        rate = 1 / self.count
        warmer = celsius - self.mean_celsius
        self.mean_celsius += rate * warmer
        self.variance = (1 - rate) * (self.variance + rate * warmer * warmer)
        for k, value in enumerate(values):
            more = value - self.means[k]
            self.means[k] += rate * more
            self.covariances[k] = (1 - rate) * (self.covariances[k] + rate * warmer * more)

    def _slope(self, k: int) -> float:
        typical = _TYPICAL[k] * self.means[k] / (1 + _TYPICAL[k] * (self.mean_celsius - 25))
        seen = self.count * self.variance
        return (self.count * self.covariances[k] + _PRIOR_VARIANCE * typical) / (
            seen + _PRIOR_VARIANCE
        )
