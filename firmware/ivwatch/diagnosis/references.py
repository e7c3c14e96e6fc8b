"""What current and Voc should have been, by whatever can be trusted: a sensor, the sibling inputs,
or nothing but the curve itself.
"""

import math

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.trend import Trend

SHAPE, SENSOR, SIBLINGS = BASES = ("shape", "sensor", "siblings")
CLEAR_SIGMAS = 3.0  # beyond this, a figure is not its own scatter

# A sensor that scatters by more than this is heard only where it is clear of its scatter.
_NOISY_LIGHT = const(0.025)
_NOISY_VOC = const(0.012)
_SWEEPS_TO_KNOW_SCATTER = const(10)
# An array does not get better, so beyond this the reference is shaded or loose.
_MOST_GAIN = const(0.05)
_MOST_DEFICIT = const(0.95)


class Deficit:
    """The share that is missing, its standard uncertainty, and what says so."""

    def __init__(self, share: float = 0.0, sigma: float = 0.0, basis: str = SHAPE) -> None:
        self.share, self.sigma, self.basis = min(share, _MOST_DEFICIT), sigma, basis

    def sigmas(self) -> float:
        return self.share / self.sigma if self.sigma else 0.0


UNKNOWN = Deficit()


def current_by_sensor(
    baseline: "Baseline", amps: float, irradiance: float, temperature: "float | None"
) -> Deficit:
    trend, terms = baseline.trends["light"], baseline.light_terms(irradiance)
    excess = baseline.light_excess(amps, irradiance, temperature) - trend.value(terms)
    return Deficit(1 - math.exp(excess), trend.sigma(terms), SENSOR)


def voc_by_sensor(baseline: "Baseline", amps: float, voc: float, temperature: float) -> Deficit:
    trend, terms = baseline.trends["voc"], baseline.voc_terms(baseline.knee_amps(amps), temperature)
    missing = trend.value(terms) - baseline.voc_excess(voc, terms)
    share = missing / max(voc / baseline.volts + missing, 0.1)
    return Deficit(share, trend.sigma(terms), SENSOR)


def trusted_current(baseline: "Baseline", sensor: "Deficit | None", siblings: Deficit) -> Deficit:
    return _trusted(baseline, baseline.trends.get("light"), _NOISY_LIGHT, sensor, siblings)


def trusted_voc(baseline: "Baseline", sensor: "Deficit | None", siblings: Deficit) -> Deficit:
    return _trusted(baseline, baseline.trends.get("voc"), _NOISY_VOC, sensor, siblings)


def _trusted(
    baseline: "Baseline",
    trend: "Trend | None",
    most_scatter: float,
    sensor: "Deficit | None",
    siblings: Deficit,
) -> Deficit:
    if sensor and trend and sensor.share > -_MOST_GAIN:
        noisy = baseline.sweeps >= _SWEEPS_TO_KNOW_SCATTER and trend.scatter > most_scatter
        if not noisy or sensor.sigmas() > CLEAR_SIGMAS:
            return sensor
    return siblings if siblings.sigmas() > -CLEAR_SIGMAS else UNKNOWN
