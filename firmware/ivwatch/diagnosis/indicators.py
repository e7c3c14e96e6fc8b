"""The per-unit indicators that the rules read. A sound array has them all near zero.

An indicator ending in `_sigmas` is its namesake over the scatter expected of a sound sweep.
"""

from ivwatch.diagnosis.loss import VOLTAGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.curve.shape import Shape
    from ivwatch.curve.steps import Steps
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.loss import Loss
    from ivwatch.diagnosis.references import Deficit

# Losing a share s of the cells narrows the curve by s, while its lower Voc, read as heat,
# promises one that is wider by this much of s.
_WIDTH_PER_WARMTH = 0.8
LOSS_PER_DROP = 1.15  # Imp/Isc over Vmp/Voc
_POWER_PER_VOLTAGE = 1.15
_SHRINK_PER_VOLTAGE = 0.5  # cells that lose Voc are not the warmer for it, so they seem fewer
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
        "weakest": 1 - steps.at_knee / max(steps.top, 0.01),
        "step_fall": weak_cells_lack - gain_error,
    }


def light_indicators(
    baseline: "Baseline", by_sensor: "Deficit", drop: "float | None"
) -> "dict[str, float]":
    missing = by_sensor.share
    indicators = {"light_deficit": missing, "light_sigmas": by_sensor.sigmas()}
    if drop is not None and missing > 0.05:
        # 1 if the cells still carry the current that the sensor promises; 0 if they are shaded.
        ohmic_drop = baseline.resistance * baseline.one_sun_amps / baseline.amps
        indicators["crowding"] = drop * (1 - missing) / (ohmic_drop * missing)
    return indicators


def voc_indicators(by_sensor: "Deficit", drop: "float | None") -> "dict[str, float]":
    indicators = {"voc_deficit": by_sensor.share, "voc_sigmas": by_sensor.sigmas()}
    if drop is not None:
        indicators["voc_per_drop"] = (abs(by_sensor.share) + by_sensor.sigma) / max(drop, 0.001)
    return indicators


def loss_indicators(loss: "Loss", found: "dict[str, float]") -> "dict[str, float]":
    """Those of current and voltage are left out where nothing can vouch for them."""
    indicators = {"shape_loss": loss.shape, "lasting_sigmas": loss.shape / loss.lasting_sigma}
    current, voltage = loss.current, loss.voltage
    if current.sigma:
        indicators["current_loss"] = current.share
        indicators["current_sigmas"] = current.sigmas()
    if voltage.sigma:
        missing = loss.parts[VOLTAGE] / _POWER_PER_VOLTAGE  # less what a step's weak cells take
        indicators["voltage_loss"] = missing
        indicators["voltage_sigmas"] = missing / voltage.sigma
        indicators["together_sigmas"] = (current.sigmas() + missing / voltage.sigma) / 1.414
        indicators["together_loss"] = current.share + missing
        indicators["depth_per_fall"] = found["step_depth"] / max(found["weakest"], 0.001)
        indicators["knee_per_weakest"] = found.get("knee", 0.0) / max(found["weakest"], 0.001)
        indicators["voltage_per_current"] = missing / max(current.share, 0.001)
        indicators["voltage_per_fall"] = missing / max(found["weakest"], 0.001)
        indicators["voltage_per_shape"] = missing / max(loss.shape, 0.001)
        indicators["shrink_beyond"] = found.get("drop_shrink", 0.0) - _SHRINK_PER_VOLTAGE * missing
    return indicators


def shape_indicators(
    baseline: "Baseline", shape: "Shape", step_fall: float, shape_loss: float
) -> "dict[str, float]":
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

    ohmic_loss = LOSS_PER_DROP * max(excess["drop"], 0.0)
    indicators["uneven_loss"] = loss = shape_loss - ohmic_loss  # beyond a resistor's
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
