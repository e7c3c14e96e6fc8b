"""The per-unit indicators that the rules read. A sound array has them all near zero.

An indicator ending in `_sigmas` is its namesake over the scatter expected of a sound sweep.
Names are given as keywords, which MicroPython interns and so finds many times faster.
"""

from ivwatch.const import const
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
_WIDTH_PER_WARMTH = const(0.8)
LOSS_PER_DROP = 1.15  # Imp/Isc over Vmp/Voc
_POWER_PER_VOLTAGE = const(1.15)
# Cells that lose Voc are not the warmer for it, so they seem fewer.
_SHRINK_PER_VOLTAGE = const(0.5)
_LEAST = const(0.001)  # of what a ratio divides by
_PLAIN_STEP = const(0.005)
_ROOT_2 = const(1.414)


def step_indicators(steps: "Steps", noise: float, gain_error: float) -> "dict[str, float]":
    top = max(steps.top, 0.01)
    found: dict[str, float] = {}
    found.update(
        step_depth=steps.depth,  # below the concave hull, in Isc or Voc
        step_sigmas=steps.depth / max(noise, 1e-4),
        step_fall=1 - steps.level / top - gain_error,
        weakest=1 - steps.at_knee / top,
    )
    return found


def add_shape(
    found: "dict[str, float]", baseline: "Baseline", shape: "Shape", shape_loss: float
) -> None:
    terms, trends = baseline.terms(shape.amps, shape.voc), baseline.trends
    sound_drop, sound_knee = baseline.expect("drop", terms), baseline.expect("knee", terms)
    drop = shape.drop / baseline.volts - sound_drop
    knee = shape.knee / baseline.volts - sound_knee
    resistance = shape.resistance / baseline.volts - baseline.expect("resistance", terms)
    leak = shape.leak / baseline.amps - trends["leak"].value(terms)
    drop_sigmas = drop / trends["drop"].sigma(terms)
    suns = shape.amps / baseline.one_sun_amps
    uneven_loss = shape_loss - LOSS_PER_DROP * max(drop, 0.0)  # beyond a resistor's
    corner = shape.corner - baseline.corner
    found.update(
        # Ohms and siemens are scaled to one sun, so that a fault has one size in any light.
        drop=drop / suns,
        resistance=resistance / suns,
        leak=leak * baseline.amps / baseline.one_sun_amps,
        knee=knee,
        drop_sigmas=drop_sigmas,
        knee_sigmas=knee / trends["knee"].sigma(terms),
        resistance_sigmas=resistance / trends["resistance"].sigma(terms),
        leak_sigmas=leak / trends["leak"].sigma(terms),
        knee_per_drop=knee / max(drop, _LEAST),
        knee_per_resistance=knee / max(resistance, _LEAST),
        uneven_loss=uneven_loss,
        hollow=shape.hollow - baseline.hollow,
        valley=shape.valley - baseline.valley,
        corner=corner,
        corner_per_loss=corner / max(uneven_loss, _LEAST),
        fall_per_loss=found["step_fall"] / max(uneven_loss, _LEAST),
        drop_shrink=_cells_missing(drop, sound_drop),
        knee_shrink=_cells_missing(knee, sound_knee),
        shrink_sigmas=-drop_sigmas,
    )


def add_light(
    found: "dict[str, float]", baseline: "Baseline", by_sensor: "Deficit", smooth: bool
) -> None:
    missing = by_sensor.share
    found.update(light_deficit=missing, light_sigmas=by_sensor.sigmas())
    if smooth and missing > 0.05:
        # 1 if the cells still carry the current that the sensor promises; 0 if they are shaded.
        ohmic_drop = baseline.resistance * baseline.one_sun_amps / baseline.amps
        found.update(crowding=found["drop"] * (1 - missing) / (ohmic_drop * missing))


def add_voc(found: "dict[str, float]", by_sensor: "Deficit", smooth: bool) -> None:
    found.update(voc_deficit=by_sensor.share, voc_sigmas=by_sensor.sigmas())
    if smooth:
        most = abs(by_sensor.share) + by_sensor.sigma
        found.update(voc_per_drop=most / max(found["drop"], _LEAST))


def add_loss(found: "dict[str, float]", loss: "Loss") -> None:
    """Those of current and voltage are left out where nothing can vouch for them."""
    found.update(shape_loss=loss.shape, lasting_sigmas=loss.shape / loss.lasting_sigma)
    current, voltage = loss.current, loss.voltage
    current_sigmas = current.sigmas()
    if current.sigma:
        found.update(current_loss=current.share, current_sigmas=current_sigmas)
    if not voltage.sigma:
        return
    missing = loss.parts[VOLTAGE] / _POWER_PER_VOLTAGE  # less what a step's weak cells take
    sigmas = missing / voltage.sigma
    found.update(voltage_loss=missing, voltage_sigmas=sigmas)
    if sigmas > 0:  # else no rule reads these
        # A masked cell's step lies beyond the knee.
        step = found["step_fall"] if found["step_depth"] > _PLAIN_STEP else 0.0
        weakest = max(found["weakest"], step, _LEAST)
        found.update(
            together_loss=current.share + missing,
            together_sigmas=(current_sigmas + sigmas) / _ROOT_2,
            voltage_per_current=missing / max(current.share, _LEAST),
            voltage_per_shape=missing / max(loss.shape, _LEAST),
            voltage_per_fall=missing / weakest,
            depth_per_fall=found["step_depth"] / weakest,
            knee_per_weakest=found.get("knee", 0.0) / weakest,
            shrink_beyond=found.get("drop_shrink", 0.0) - _SHRINK_PER_VOLTAGE * missing,
        )


def _cells_missing(excess: float, sound: float) -> float:
    """The share of the cells whose absence would narrow a measure of the curve so."""
    kept = max(1 + excess / max(sound, 0.01), 0.0)
    return (1 - kept) / (1 + _WIDTH_PER_WARMTH * kept)
