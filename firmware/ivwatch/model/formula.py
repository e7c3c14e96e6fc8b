"""Power from irradiance and temperature.

The SAPM (King et al. 2004) has, with E in suns, Imp = (C0 E + C1 E^2)(1 + alpha dT) and
Vmp = Vmp0 + C2 lnE + C3 lnE^2 + beta dT. Their product over E gives the terms here.
"""

import math

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

TERMS = ("1", "dT", "lnE", "E", "lnE^2", "dT*lnE", "dT*E")
POWER_PER_KELVIN = -0.004  # of crystalline silicon, give or take a tenth
KELVIN_SCALE = 25.0  # dT is in these units, so that every term is about one
_MIDDLE_SUNS = const(0.65)


class Formula:
    """P = watts * E * (1 + POWER_PER_KELVIN * (T - 25) + the sum of coefficient * term)."""

    STATE = ("watts", "middle_celsius", "range", "chosen", "coefficients", "r2", "error")

    def __init__(self) -> None:
        self.watts = 0.0
        self.middle_celsius = 25.0
        self.range = [0.0, 0.0, 0.0, 0.0]  # suns from, to; deg C from, to
        self.chosen: list[int] = []
        self.coefficients: list[float] = []
        # On samples that it was not fitted to: R2, and the RMS error over the mean power.
        self.r2 = 0.0
        self.error = 1.0

    def terms(self, suns: float, celsius: float) -> "Sequence[float]":
        """Outside the range that was seen, only the physical trend in temperature goes on."""
        low, high, coldest, hottest = self.range
        warmth = (celsius - self.middle_celsius) / KELVIN_SCALE
        held = (min(max(celsius, coldest), hottest) - self.middle_celsius) / KELVIN_SCALE
        light = min(max(suns, low), high) / _MIDDLE_SUNS
        log = math.log(light)
        return 1.0, warmth, log, light - 1, log * log, held * log, held * (light - 1)

    def predict(self, irradiance: float, celsius: float) -> float:
        suns = irradiance / 1000
        terms = self.terms(suns, celsius)
        share = physical_share(celsius)
        for index, coefficient in zip(self.chosen, self.coefficients):
            share += coefficient * terms[index]
        return max(self.watts * suns * share, 0.0)

    def covers(self, irradiance: float, celsius: float) -> bool:
        low, high, coldest, hottest = self.range
        return (
            0.9 * low <= irradiance / 1000 <= 1.1 * high and coldest - 5 <= celsius <= hottest + 5
        )

    def temperature_coefficient(self) -> float:
        """Of power, per kelvin, as a share of its value at 25 C."""
        irradiance, middle = 1000 * _MIDDLE_SUNS, self.middle_celsius
        change = self.predict(irradiance, middle + 1) - self.predict(irradiance, middle - 1)
        return change / 2 / self.predict(irradiance, 25.0)


def physical_share(celsius: float) -> float:
    return 1 + POWER_PER_KELVIN * (celsius - 25)
