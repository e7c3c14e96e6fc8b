"""The per-unit indicators that the rules read. A sound array has them all near zero.

An indicator ending in `_sigmas` is its namesake over the scatter expected of a sound sweep.
"""

import math

from ivwatch.curve.shape import MPP_SHARE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.shape import Shape
    from ivwatch.curve.steps import Steps
    from ivwatch.diagnosis.baseline import Baseline

# Losing a share s of the cells narrows the curve by s, while its lower Voc, read as heat,
# promises one that is wider by this much of s.
_WIDTH_PER_WARMTH = 0.8
_LOSS_PER_DROP = 1.15  # Imp/Isc over Vmp/Voc
# Spelt out, because MicroPython searches all its names for each string that is joined.
_MEASURES = (
    ("drop", "drop_sigmas"),
    ("knee", "knee_sigmas"),
    ("resistance", "resistance_sigmas"),
    ("leak", "leak_sigmas"),
)


def step_indicators(steps: "Steps", noise: float, gain_error: float) -> "dict[str, float]":
    weak_cells_lack = 1 - steps.level / max(steps.top, 0.01)
    return {
        "step_depth": steps.depth,  # below the concave hull, in Isc or Voc
        "step_sigmas": steps.depth / max(noise, 1e-4),
        "step_fall": weak_cells_lack - gain_error,
    }


def light_indicators(
    baseline: "Baseline", amps: float, irradiance: float, drop: "float | None"
) -> "dict[str, float]":
    trend, terms = baseline.trends["light"], baseline.light_terms(irradiance)
    excess = baseline.light_excess(amps, irradiance) - trend.value(terms)
    indicators = {
        "light_deficit": 1 - math.exp(excess),  # the share of Isc missing, by the sensor
        "light_sigmas": -excess / trend.sigma(terms),
    }
    if drop is not None and excess < -0.05:
        # 1 if the cells still carry the current that the sensor promises; 0 if they are shaded.
        ohmic_drop = baseline.resistance * baseline.one_sun_amps / baseline.amps
        indicators["crowding"] = drop / (ohmic_drop * (math.exp(-excess) - 1))
    return indicators


def voc_indicators(
    baseline: "Baseline", shape: "Shape", temperature: float, drop: float
) -> "dict[str, float]":
    trend, terms = baseline.trends["voc"], baseline.voc_terms(shape.amps, temperature)
    deficit = trend.value(terms) - baseline.voc_excess(shape.voc, terms)
    sigma = trend.sigma(terms)
    return {
        "voc_deficit": deficit,  # the share of Voc missing, by the sensor
        "voc_sigmas": deficit / sigma,
        "voc_per_drop": (abs(deficit) + sigma) / max(drop, 0.001),
    }


def shape_indicators(baseline: "Baseline", shape: "Shape", step_fall: float) -> "dict[str, float]":
    terms = baseline.terms(shape.amps, shape.voc)
    indicators = {}
    expected = {}
    excess = {}
    for name, in_sigmas in _MEASURES:
        unit = baseline.amps if name == "leak" else baseline.volts
        expected[name] = sound = baseline.expect(name, terms)
        excess[name] = more = getattr(shape, name) / unit - sound
        indicators[in_sigmas] = more / baseline.trends[name].sigma(terms)

    # Ohms and siemens are scaled to one sun, so that a fault has one size in any light.
    suns = shape.amps / baseline.one_sun_amps
    indicators["drop"] = excess["drop"] / suns
    indicators["resistance"] = excess["resistance"] / suns
    indicators["leak"] = excess["leak"] * baseline.amps / baseline.one_sun_amps
    indicators["knee"] = knee = excess["knee"]
    indicators["knee_per_drop"] = knee / max(excess["drop"], 0.001)
    indicators["knee_per_resistance"] = knee / max(excess["resistance"], 0.001)

    sound_watts = max(baseline.expected_pmp(shape.best_amps, shape.voc), 1e-20)
    watts = shape.photocurrent * (MPP_SHARE * shape.voc - shape.shortfall)
    ohmic_loss = _LOSS_PER_DROP * max(excess["drop"], 0.0)
    indicators["uneven_loss"] = loss = 1 - watts / sound_watts - ohmic_loss  # beyond a resistor's
    indicators["hollow"] = shape.hollow - baseline.hollow
    indicators["valley"] = shape.valley - baseline.valley
    indicators["corner"] = corner = shape.corner - baseline.corner
    indicators["corner_per_loss"] = corner / max(loss, 0.001)
    indicators["fall_per_loss"] = step_fall / max(loss, 0.001)

    # Each of these reads as the share of the cells that is missing.
    for name, shrink in (("drop", "drop_shrink"), ("knee", "knee_shrink")):
        kept = max(1 + excess[name] / max(expected[name], 0.01), 0.0)
        indicators[shrink] = (1 - kept) / (1 + _WIDTH_PER_WARMTH * kept)
    indicators["shrink_sigmas"] = -indicators["drop_sigmas"]
    return indicators
