"""The diagnosis of one sweep: screen it, work out its loss, and only then name the fault."""

from ivwatch.const import const
from ivwatch.curve.condition import UnusableCurve, condition
from ivwatch.curve.parameters import Parameters
from ivwatch.curve.shape import MPP_SHARE, measure_shape
from ivwatch.curve.steps import Steps, even_points
from ivwatch.diagnosis import indicators, naming, references, resistance, screening, sizes
from ivwatch.diagnosis.advice import FAINT_STEP_PCT
from ivwatch.diagnosis.loss import CURRENT, MISMATCH, OHMIC, VOLTAGE, Loss
from ivwatch.diagnosis.references import UNKNOWN, Deficit
from ivwatch.diagnosis.verdict import MISSING_SUBSTRING, SHADING, YES, Verdict

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.baseline import Baseline

OUTSHONE = 2.0  # times the brightest commissioning sweep: the baseline does not reach this far
NO_SIBLINGS = UNKNOWN, UNKNOWN
_LATEST_START = const(0.45)  # of Voc: a sweep that starts above this may hide a step below it
_STRAIGHT_FF = const(0.35)
_MOST_VOC_CHANGE = const(0.6)


def judge(
    curve: "Curve",
    baseline: "Baseline | None",
    siblings: "tuple[Deficit, Deficit]" = NO_SIBLINGS,
    sensors_work: bool = True,
) -> "Generator[None, None, Verdict]":
    """Diagnose one curve, yielding between slices of work.

    `siblings` is what the other inputs say is missing of its current and of its Voc.
    """
    verdict = Verdict()
    try:
        trace = yield from condition(curve)
        yield
        verdict.parameters = measured = Parameters(trace)
    except UnusableCurve as problem:
        verdict.reason = str(problem)
        return verdict
    irradiance, temperature = screening.plausible_sensors(curve)
    verdict.irradiance, verdict.irradiance_measured = irradiance, irradiance is not None
    if screening.too_dim(verdict, curve, measured.isc or trace.amps, baseline):
        return verdict
    yield

    noise = trace.noise + (curve.amps_error / trace.amps + curve.volts_error / trace.volts) / 2
    points = even_points(trace)
    yield
    steps = Steps(*points)
    if screening.spoiled(verdict, curve, steps, noise):
        return verdict
    trace, steps = screening.without_tracer_tail(verdict, trace, steps)
    if verdict.reason:
        return verdict
    verdict.enabled = True
    verdict.indicators = found = indicators.step_indicators(steps, noise, curve.gain_error)
    _look_for_uneven_light(verdict)
    yield

    if not verdict.stepped or 100 * found["step_fall"] < FAINT_STEP_PCT:
        verdict.shape = yield from measure_shape(trace, measured, steps.top, noise)
    if verdict.shape:
        yield
        verdict.shape.add_uneven_signs(trace, steps, noise)
    yield

    whole = measured.voc is not None and trace.v[0] * trace.volts < _LATEST_START * measured.voc
    verdict.reason = _why_no_comparison(verdict, baseline, whole)
    if baseline and verdict.reason is None:
        sensors = irradiance, temperature
        yield from _weigh(verdict, steps, baseline, sensors, sensors_work, siblings)
        yield
    naming.name_faults(verdict, whole)
    if verdict.state(MISSING_SUBSTRING) == YES and baseline:
        _count_missing_cells(verdict, baseline)
    sizes.measure(verdict, steps)
    return verdict


def _look_for_uneven_light(verdict: Verdict) -> None:
    verdict.findings[SHADING] = finding = naming.uneven_light(verdict.indicators, verdict.loss)
    verdict.stepped = finding.present


def _why_no_comparison(verdict: Verdict, baseline: "Baseline | None", whole: bool) -> "str | None":
    measured = verdict.parameters
    assert measured
    if not (measured.isc and measured.voc and measured.pmp) or not (
        verdict.shape or (verdict.stepped and whole)
    ):
        return "truncated sweep: series resistance and PID need the flat part, the knee and Voc"
    if baseline is None:
        return "not commissioned: series resistance and PID need a baseline of sound sweeps"
    if measured.isc > OUTSHONE * baseline.brightest_amps:
        return "the current is over twice any in commissioning: the baseline does not apply"
    if abs(measured.voc / baseline.volts - 1) > _MOST_VOC_CHANGE:
        return "Voc is far from any in commissioning: is this the same array?"
    return None


def _weigh(
    verdict: Verdict,
    steps: Steps,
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
        _look_for_uneven_light(verdict)
    smooth = not verdict.stepped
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


def _count_missing_cells(verdict: Verdict, baseline: "Baseline") -> None:
    """Where nothing vouches for Voc, the narrowed curve itself says how much of it is gone."""
    loss, measured, shape = verdict.loss, verdict.parameters, verdict.shape
    if loss and shape and measured and measured.pmp and not loss.voltage.sigma:
        missing = Deficit(verdict.indicators["drop_shrink"], 0.0)
        verdict.loss = Loss(
            baseline, measured.pmp, shape.best_amps, shape.voc, loss.current, missing
        )
