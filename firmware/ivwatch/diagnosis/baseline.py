"""What this array's curve looks like when it is sound, at any light and temperature.

Cell temperature is read from Voc, so the shape needs no sensor. Physics gives the form; a `Trend`
for each quantity holds what commissioning added to it.
"""

import math

from ivwatch.const import const
from ivwatch.curve.shape import DROP, KNEE, KNEE_VOLTS, MPP_SHARE
from ivwatch.curve.translate import ISC_PER_KELVIN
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
RESISTANCE_PER_WARMTH = 0.6  # metal is proportional to absolute temperature; contacts are not
_VMP_SHARE = const(0.75)  # Pmp over Isc * Voc, roughly
_POOLED_AWAY = const(0.85)  # of the scatter's variance; the sweeps of one day share the rest
# Of Voc: a few curves of one hour do not show how another day differs.
_REPEATABILITY = const(0.004)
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

    learned = True  # else it comes from a data sheet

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
        ohmic = self.resistance * (1 + terms[1]) * (1 + RESISTANCE_PER_WARMTH * terms[2])
        return per_resistance * ohmic + per_diode * self.diode * (1 + terms[2])

    def expect(self, name: str, terms: "tuple[float, ...]") -> float:
        return self.physics(name, terms) + self.trends[name].value(terms)

    def knee_amps(self, photocurrent: float) -> float:
        """What the sound array's own leakage leaves of it."""
        return photocurrent * (1 - KNEE_VOLTS * self.trends["leak"].coefficients[0])

    def expected_pmp(self, photocurrent: float, voc: float) -> float:
        """The power of the sound array at this photocurrent and Voc."""
        shortfall = self.expect("shortfall", self.terms(self.knee_amps(photocurrent), voc))
        return max(photocurrent * (MPP_SHARE * voc - shortfall * self.volts), 1e-20)

    def power_sigmas(self, amps: float, voc: float) -> "tuple[float, float]":
        """The uncertainty of `expected_pmp` for one sweep, and what a day's pooling leaves."""
        trend = self.trends["shortfall"]
        sigma = trend.sigma(self.terms(amps, voc))
        lasting = sigma * sigma - _POOLED_AWAY * trend.scatter * trend.scatter
        repeat = _REPEATABILITY * _REPEATABILITY / max(self.sweeps, 1)
        return (
            math.sqrt(sigma * sigma + repeat) / _VMP_SHARE,
            math.sqrt(lasting + repeat) / _VMP_SHARE,
        )

    def circuit(self, amps: float, voc: float) -> "tuple[float, float]":
        """The sound array's Rs * Isc and its diode voltage, both in volts."""
        terms = self.terms(amps, voc)
        diode = self.expect("knee", terms) * self.volts / KNEE.per_diode
        return self.expect("drop", terms) * self.volts - DROP.per_diode * diode, diode

    def light_terms(self, irradiance: float) -> "tuple[float, float]":
        return 1.0, math.log(irradiance / self.irradiance)

    def light_excess(self, amps: float, irradiance: float, temperature: "float | None") -> float:
        """The logarithm of current over what the sensors would give."""
        excess = math.log(amps / self.amps * self.irradiance / irradiance)
        if temperature is None or math.isnan(temperature) or "voc" not in self.trends:
            return excess
        return excess - ISC_PER_KELVIN * (temperature - self.temperature)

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
