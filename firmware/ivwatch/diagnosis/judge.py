"""The diagnosis of one sweep: screen it, work out its loss, and only then name the fault."""

from ivwatch.const import const
from ivwatch.curve.shape import measure_shape
from ivwatch.curve.steps import Steps, even_points
from ivwatch.diagnosis import indicators, naming, screening, sizes
from ivwatch.diagnosis.references import UNKNOWN
from ivwatch.diagnosis.rules import FAINT_STEP_PCT
from ivwatch.diagnosis.suspect import look_at_physics
from ivwatch.diagnosis.verdict import Verdict
from ivwatch.diagnosis.weighing import weigh

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.references import Deficit

OUTSHONE = 2.0  # times the brightest commissioning sweep: the baseline does not reach this far
NO_SIBLINGS = UNKNOWN, UNKNOWN
_LATEST_START = const(0.45)  # of Voc: a sweep that starts above this may hide a step below it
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
    usable = yield from screening.read_curve(verdict, curve)
    if usable is None:
        return verdict
    trace, measured = usable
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
    if curve.from_tracer:
        trace, steps = screening.without_tracer_tail(verdict, trace, steps)
    if verdict.reason:
        return verdict
    verdict.enabled = True
    verdict.indicators = found = indicators.step_indicators(steps, noise, curve.gain_error)
    naming.look_for_uneven_light(verdict)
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
        yield from weigh(verdict, steps, baseline, sensors, sensors_work, siblings)
        yield
    naming.name_faults(verdict, whole)
    if not verdict.loss:
        look_at_physics(verdict, temperature)
    sizes.measure(verdict, steps)
    return verdict


def _why_no_comparison(verdict: Verdict, baseline: "Baseline | None", whole: bool) -> "str | None":
    measured = verdict.parameters
    assert measured
    if not (measured.isc and measured.voc and measured.pmp and (verdict.shape or whole)):
        return "truncated sweep: series resistance and PID need the flat part, the knee and Voc"
    if baseline is None:
        return "not commissioned: series resistance and PID need a baseline of sound sweeps"
    if measured.isc > OUTSHONE * baseline.brightest_amps:
        return "the current is over twice any in commissioning: the baseline does not apply"
    change = measured.voc / baseline.volts - 1
    if not baseline.learned:  # most of a stated string may really be dead
        return "Voc is far above the data sheet's" if change > _MOST_VOC_CHANGE else None
    if abs(change) > _MOST_VOC_CHANGE:
        return "Voc is far from any in commissioning: is this the same array?"
    return None
