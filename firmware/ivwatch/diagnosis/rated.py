"""A baseline for an array that nobody saw when it was new: from a data sheet's four figures."""

import math

from ivwatch.const import const
from ivwatch.curve.shape import KNEE_VOLTS, MPP_SHARE
from ivwatch.diagnosis.baseline import Baseline
from ivwatch.diagnosis.trend import Trend

TYPE_CHECKING = False
if TYPE_CHECKING:
    Rating = tuple[float, float, float, float]  # Isc, Voc, Imp and Vmp
    Doubts = tuple[float, float, float]  # standard uncertainties of current, Voc and fill factor

# An irradiance sensor within 3 %, a temperature within 2 K, and modules sorted to within 3 %.
TYPICAL_DOUBTS = 0.032, 0.01, 0.01
RATED_DIODE = 0.044  # the diode voltage at STC, in Voc, that measured knees show
_LEAST_RESISTANCE = const(0.005)
_PASSES = const(8)
_SURE = const(1000.0)

# Four figures fix the peak, but not how resistance, diode and leakage share its shortfall. For each
# measure: its scatter for 1 % of doubt in the fill factor, and how far it may stray from physics
# per unit of light, warmth and light's bend.
_SPREAD = {
    "drop": (0.011, (0.02, 0.04, 0.02)),
    "knee": (0.0035, (0.008, 0.015, 0.015)),
    "resistance": (0.016, (0.03, 0.05, 0.03)),
    "shortfall": (0.0075, (0.015, 0.04, 0.02)),
    "leak": (0.015, (0.03, 0.02, 0.005)),
}
_LIGHT_PRIORS, _VOC_PRIORS = (0.02,), (0.006, 0.1)


def circuit_of(rating: "Rating", diode: float) -> "tuple[float, float]":
    """Series resistance and leakage, per-unit, of the single diode that has this peak."""
    amps, volts = rating[2] / rating[0], rating[3] / rating[1]
    resistance, leak = 0.05, 0.0
    for _ in range(_PASSES):
        slope = amps / volts  # power is level at the peak
        in_diode = diode * (slope - leak) / max(1 - resistance * slope, 0.1)
        leak = max((1 - amps - in_diode) / volts, 0.0)
        in_diode = max(1 - amps - leak * volts, 0.001)
        resistance = (1 - volts + diode * math.log(in_diode / (1 - leak))) / amps
        resistance = max(resistance, _LEAST_RESISTANCE)
    return resistance, leak


def rated_baseline(
    rating: "Rating",
    doubts: "Doubts" = TYPICAL_DOUBTS,
    diode: float = RATED_DIODE,
    irradiance: float = 1000.0,
    temperature: float = 25.0,
) -> Baseline:
    """For the array that gives `rating` in this light and at this temperature."""
    isc, voc, imp, vmp = rating
    resistance, leak = circuit_of(rating, diode)
    at_knee = 1 - KNEE_VOLTS * leak
    baseline = Baseline(voc, at_knee * isc, resistance * at_knee, diode)
    baseline.irradiance, baseline.temperature, baseline.sweeps = irradiance, temperature, 1
    baseline.learned = False
    baseline.one_sun_amps = baseline.brightest_amps = isc * 1000 / irradiance
    shortfall = MPP_SHARE - imp * vmp / (isc * voc)
    offsets = {
        "leak": leak / at_knee,
        "shortfall": shortfall - baseline.physics("shortfall", (1.0, 0.0, 0.0)),
    }
    trends = baseline.trends
    for name, (scatter, priors) in _SPREAD.items():
        trends[name] = _known(offsets.get(name, 0.0), scatter * doubts[2] / 0.01, priors)
    trends["light"] = _known(-math.log(at_knee), doubts[0], _LIGHT_PRIORS)
    trends["voc"] = _known(0.0, doubts[1], _VOC_PRIORS)
    return baseline


def widen(baseline: Baseline, doubts: "Doubts") -> None:
    """Make a baseline that was learned on some strings fit to judge their like."""
    least = {name: scatter * doubts[2] / 0.01 for name, (scatter, _) in _SPREAD.items()}
    least["light"], least["voc"] = doubts[0], doubts[1]
    for name, trend in baseline.trends.items():
        more = max(least[name] / trend.scatter, 1.0)
        trend.scatter *= more
        trend.lower = [[more * each for each in row] for row in trend.lower]
    baseline.sweeps = 1  # a reference that scatters is still all that there is


def whole_count(ratio: float, doubt: float) -> int:
    """Of modules or strings, from a measured figure over one's. Faults only ever lower that."""
    return max(math.ceil(ratio - min(0.1 + 2 * doubt * ratio, 0.5)), 1)


def _known(constant: float, scatter: float, priors: "tuple[float, ...]") -> Trend:
    diagonal = [_SURE] + [scatter / prior for prior in priors]
    size = len(diagonal)
    lower = [[diagonal[row] if row == at else 0.0 for at in range(size)] for row in range(size)]
    return Trend([constant] + [0.0] * len(priors), lower, scatter)
