"""What this array's curve looks like when it is sound, at any light and temperature.

Cell temperature is read from Voc, so the shape needs no sensor. Physics gives the form; a `Trend`
for each quantity holds what commissioning added to it.
"""

import math

from ivwatch.curve.shape import DROP, KNEE, MPP_SHARE
from ivwatch.diagnosis.trend import Trend

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# How much of Rs * Isc and of the diode voltage each measure of `Shape` holds.
CONTENT = {
    "drop": (DROP.per_resistance, DROP.per_diode),
    "knee": (KNEE.per_resistance, KNEE.per_diode),
    "resistance": (1.0, 0.0),
    "shortfall": (MPP_SHARE * MPP_SHARE, -MPP_SHARE * math.log(1 - MPP_SHARE)),
    "leak": (0.0, 0.0),
}
# Silicon's Voc falls by about 1/300 of itself per kelvin, so it mirrors absolute temperature.
VOC_PER_KELVIN = -0.0033
_RESISTANCE_PER_WARMTH = 0.6  # metal is proportional to absolute temperature; contacts are not
_STORED = (
    "volts",
    "amps",
    "resistance",
    "diode",
    "one_sun_amps",
    "brightest_amps",
    "irradiance",
    "temperature",
    "hollow",
    "corner",
    "valley",
    "sweeps",
)


class Baseline:
    """Voltages are per-unit of `volts` and currents of `amps`: the middle of commissioning."""

    def __init__(self, volts: float, amps: float, resistance: float, diode: float) -> None:
        self.volts = volts
        self.amps = amps
        self.resistance = resistance
        self.diode = diode
        self.one_sun_amps = amps
        self.brightest_amps = amps
        self.irradiance = 0.0  # the sensors' middle readings, where trends "light" and "voc" exist
        self.temperature = 0.0
        self.hollow = 0.0  # what uneven cells gave this array from the start
        self.corner = 0.0
        self.valley = 0.0
        self.sweeps = 0
        self.trends: dict[str, Trend] = {}

    def as_fields(self) -> "dict[str, Any]":
        trends = {k: [t.coefficients, t.lower, t.scatter] for k, t in self.trends.items()}
        return dict({name: getattr(self, name) for name in _STORED}, trends=trends)

    def terms(self, amps: float, voc: float) -> "tuple[float, float, float, float]":
        """A sweep's conditions: 1, extra light, extra absolute temperature, and light's bend."""
        light = amps / self.amps
        log_light = math.log(light)
        warmth = (2 - voc / self.volts) / max(1 - self.diode * log_light, 0.5) - 1
        return 1.0, light - 1, warmth, log_light - (light - 1)

    def physics(self, name: str, terms: "tuple[float, ...]") -> float:
        per_resistance, per_diode = CONTENT[name]
        ohmic = self.resistance * (1 + terms[1]) * (1 + _RESISTANCE_PER_WARMTH * terms[2])
        return per_resistance * ohmic + per_diode * self.diode * (1 + terms[2])

    def expect(self, name: str, terms: "tuple[float, ...]") -> float:
        return self.physics(name, terms) + self.trends[name].value(terms)

    def expected_pmp(self, amps: float, voc: float) -> float:
        """The power of the sound array at this photocurrent and Voc."""
        shortfall = self.expect("shortfall", self.terms(amps, voc))
        return amps * (MPP_SHARE * voc - shortfall * self.volts)

    def light_terms(self, irradiance: float) -> "tuple[float, float]":
        return 1.0, math.log(irradiance / self.irradiance)

    def light_excess(self, amps: float, irradiance: float) -> float:
        """The logarithm of current over what proportion to the sensor would give."""
        return math.log(amps / self.amps * self.irradiance / irradiance)

    def voc_terms(self, amps: float, temperature: float) -> "tuple[float, float, float]":
        return 1.0, math.log(amps / self.amps), (temperature - self.temperature) * VOC_PER_KELVIN

    def voc_excess(self, voc: float, terms: "tuple[float, ...]") -> float:
        """Per-unit Voc over what light and the temperature sensor would give."""
        return voc / self.volts - (1 + self.diode * terms[1] + terms[2])


def baseline_from(fields: "dict[str, Any]") -> Baseline:
    baseline = Baseline(0.0, 0.0, 0.0, 0.0)
    for name, value in fields.items():
        setattr(baseline, name, value)
    baseline.trends = {name: Trend(*parts) for name, parts in fields["trends"].items()}
    return baseline
