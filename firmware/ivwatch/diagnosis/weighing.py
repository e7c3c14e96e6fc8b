"""Weighs a screened sweep against its baseline."""

from ivwatch.const import const
from ivwatch.curve.shape import MPP_SHARE
from ivwatch.diagnosis import indicators, naming, references, resistance, rules, sizes
from ivwatch.diagnosis.loss import CURRENT, MISMATCH, OHMIC, VOLTAGE, Loss
from ivwatch.diagnosis.references import Deficit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.steps import Steps
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.verdict import Verdict

_STRAIGHT_FF = const(0.35)


def weigh(
    verdict: "Verdict",
    steps: "Steps",
    baseline: "Baseline",
    sensors: "tuple[float | None, float | None]",
    sensors_work: bool,
    siblings: "tuple[Deficit, Deficit]",
) -> "Generator[None, None, None]":
    """Fill in the loss with its parts, and the indicators that need a baseline."""
    measured, shape, found = verdict.parameters, verdict.shape, verdict.indicators
    assert measured and measured.isc and measured.voc and measured.pmp and measured.imp
    amps, voc = shape.best_amps if shape else measured.isc, measured.voc
    light = warmth = None
    if sensors[0] is not None and "light" in baseline.trends:
        light = references.current_by_sensor(baseline, amps, sensors[0], sensors[1])
    if sensors[1] is not None and "voc" in baseline.trends:
        warmth = references.voc_by_sensor(baseline, amps, voc, sensors[1])
    current = references.trusted_current(baseline, light if sensors_work else None, siblings[0])
    voltage = references.trusted_voc(baseline, warmth if sensors_work else None, siblings[1])
    verdict.loss = loss = Loss(baseline, measured.pmp, amps, voc, current, voltage)
    yield

    if shape:  # else the step is deep, and beyond doubt
        shape_loss = loss.shape / (1 - loss.parts[CURRENT] - loss.parts[VOLTAGE])
        indicators.add_shape(found, baseline, shape, shape_loss)
        naming.look_for_uneven_light(verdict)
    smooth = not verdict.stepped
    if smooth and not shape:  # the loss is still known, though not its cause
        return
    if smooth and not voltage.sigma and rules.MISSING_SUBSTRING.holds(found):
        # Nothing vouches for Voc, but the narrowed curve itself says how much of it is gone.
        voltage = Deficit(found["drop_shrink"])
        verdict.loss = loss = Loss(baseline, measured.pmp, amps, voc, current, voltage)
    # On a curve as straight as a resistor's, Isc is no measure of the light.
    straight = smooth and (measured.ff or 1) <= _STRAIGHT_FF
    if not smooth:
        weak_share = sizes.weak_share(steps)
        found["drop_below_step"] = drop = resistance.drop_below_step(
            baseline, steps, amps, voc, weak_share
        )
        ohms = drop * voc / amps
        if voltage.share > 0:  # weak cells have less Voc too
            weak_volts = baseline.diode * weak_share * sizes.darkness(steps)
            loss.move(VOLTAGE, MISMATCH, min(weak_volts / voltage.share, 1.0))
    else:
        ohms = resistance.ohms_on_smooth_curve(baseline, found, amps / baseline.one_sun_amps)
        found["drop_ohms"] = found["drop"] * baseline.volts / baseline.one_sun_amps
    found["added_ohms"] = ohms
    # Between the sound peak's current and this one's; exact for a straight curve.
    sound_imp = max(MPP_SHARE * amps, measured.imp) if smooth else measured.imp
    loss.split_shape(ohms * measured.imp * sound_imp, not smooth)
    if straight:
        loss.move(CURRENT, OHMIC)
    if light and not straight:
        indicators.add_light(found, baseline, light, smooth)
    if warmth:
        indicators.add_voc(found, warmth, smooth)
    indicators.add_loss(found, loss)
    if not baseline.learned:  # four figures do not say how round the knee was
        found.pop("knee_per_weakest", None)
