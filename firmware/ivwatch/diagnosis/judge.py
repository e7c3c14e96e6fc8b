"""The diagnosis of one sweep (thesis 5.4): gate, condition, indicators, classifiers."""

from ivwatch.curve.condition import UnusableCurve, condition
from ivwatch.curve.parameters import Parameters
from ivwatch.curve.shape import measure_shape
from ivwatch.curve.steps import Steps, even_points
from ivwatch.diagnosis import indicators, sizes
from ivwatch.diagnosis.fuzzy import Classifier
from ivwatch.diagnosis.rules import RULE_BASES
from ivwatch.diagnosis.verdict import (
    FAULTS,
    MISSING_SUBSTRING,
    OPEN_STRING,
    PID,
    SERIES_RESISTANCE,
    SHADING,
    Finding,
    Verdict,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ivwatch.curve.buffer import Curve
    from ivwatch.diagnosis.baseline import Baseline

LEAST_IRRADIANCE = 500.0
OUTSHONE = 2.0  # times the brightest commissioning sweep: the baseline does not reach this far
_MOST_IRRADIANCE = 2000.0
_COLDEST, _HOTTEST = -60.0, 120.0
_MOST_DRIFT = 0.01  # of the light, across a sweep
_MOST_RISE = 0.015  # of Isc, with rising voltage
_MOST_NOISE = 0.02
_LATEST_START = 0.45  # of Voc: a sweep that starts above this may hide a step below it
_STRAIGHT_FF = 0.35
_MOST_VOC_CHANGE = 0.6

_HIDDEN_BY_SHADE = "shading hides the signs of series resistance and PID"


_SHADE, _RESISTOR, _LEAKAGE, _SHORTENING, _OPENING = (Classifier(*RULE_BASES[f]) for f in FAULTS)
_SHAPE_CLASSIFIERS = (
    (SERIES_RESISTANCE, _RESISTOR),
    (PID, _LEAKAGE),
    (MISSING_SUBSTRING, _SHORTENING),
)


def plausible_sensors(curve: "Curve") -> "tuple[float | None, float | None]":
    """Irradiance and temperature, each None if absent or beyond what a working sensor reads."""
    irradiance, temperature = curve.irradiance, curve.temperature
    return (
        irradiance if irradiance is not None and -500 < irradiance < _MOST_IRRADIANCE else None,
        temperature if temperature is not None and _COLDEST < temperature < _HOTTEST else None,
    )


def judge(curve: "Curve", baseline: "Baseline | None") -> "Generator[None, None, Verdict]":
    """Diagnose one curve, yielding between slices of work."""
    verdict = Verdict()
    try:
        trace = yield from condition(curve)
        yield
        verdict.parameters = parameters = Parameters(trace)
    except UnusableCurve as problem:
        verdict.reason = str(problem)
        return verdict
    irradiance, temperature = plausible_sensors(curve)
    amps = parameters.isc or trace.amps
    verdict.irradiance_measured = irradiance is not None
    verdict.irradiance = irradiance
    if irradiance is None and baseline:
        verdict.irradiance = 1000 * amps / baseline.one_sun_amps
    if verdict.irradiance is not None and verdict.irradiance < LEAST_IRRADIANCE:
        source = "measured" if verdict.irradiance_measured else "estimated from Isc"
        verdict.reason = f"low light: {int(verdict.irradiance)} W/m2 ({source}) is below 500 W/m2"
        return verdict
    if amps < curve.least_amps:
        verdict.reason = "low light: the current is too small for this board to sweep well"
        return verdict
    yield

    noise = trace.noise + (curve.amps_error / trace.amps + curve.volts_error / trace.volts) / 2
    points = even_points(trace)
    yield
    steps = Steps(*points)
    if _spoiled(verdict, curve, steps, noise):
        return verdict
    verdict.enabled = True
    found = verdict.indicators
    found.update(indicators.step_indicators(steps, noise, curve.gain_error))
    verdict.stepped = _SHADE.evaluate(found)[0] > _SHADE.threshold
    yield

    verdict.shape = shape = (
        None if verdict.stepped else (yield from measure_shape(trace, parameters))
    )
    if shape:
        yield
        shape.add_uneven_signs(trace, steps, noise)
    yield

    verdict.reason = _why_shape_is_silent(verdict, baseline)
    comparable = shape if verdict.reason is None else None
    if baseline and comparable:
        found.update(indicators.shape_indicators(baseline, comparable, found["step_fall"]))
        if temperature is not None and "voc" in baseline.trends:
            found.update(
                indicators.voc_indicators(baseline, comparable, temperature, found["drop"])
            )
    uneven = _classify(_SHADE, found)
    verdict.stepped = uneven.present
    # On a curve as straight as a resistor's, Isc is no measure of the light.
    shows_light = parameters.isc and (verdict.stepped or (parameters.ff or 1) > _STRAIGHT_FF)
    if baseline and irradiance is not None and shows_light and "light" in baseline.trends:
        light = shape.photocurrent if shape else amps
        found.update(indicators.light_indicators(baseline, light, irradiance, found.get("drop")))
    whole = parameters.voc is not None and trace.v[0] * trace.volts < _LATEST_START * parameters.voc
    _conclude(verdict, uneven, whole, comparable is not None)
    sizes.measure(verdict, steps, baseline)
    return verdict


def _spoiled(verdict: Verdict, curve: "Curve", steps: Steps, noise: float) -> bool:
    drift = abs(curve.light_drift or 0.0)
    if noise > _MOST_NOISE:
        verdict.reason = f"too noisy: points scatter by {100 * noise:.1f} % of the curve's size"
    elif drift > _MOST_DRIFT + 2 * noise:
        verdict.retry = True
        verdict.reason = f"the light changed by {100 * drift:.1f} % during the sweep"
    elif rise := steps.rise(_MOST_RISE + 4 * noise):
        verdict.retry = True
        verdict.reason = (
            f"the light changed during the sweep: current rises {100 * rise:.1f} % with voltage"
        )
    return verdict.reason is not None


def _why_shape_is_silent(verdict: Verdict, baseline: "Baseline | None") -> "str | None":
    shape = verdict.shape
    if verdict.stepped:
        return _HIDDEN_BY_SHADE
    if shape is None:
        return "truncated sweep: series resistance and PID need the flat part, the knee and Voc"
    if baseline is None:
        return "not commissioned: series resistance and PID need a baseline of sound sweeps"
    if shape.amps > OUTSHONE * baseline.brightest_amps:
        return "the current is over twice any in commissioning: the baseline does not apply"
    if abs(shape.voc / baseline.volts - 1) > _MOST_VOC_CHANGE:
        return "Voc is far from any in commissioning: is this the same array?"
    return None


def _conclude(verdict: Verdict, uneven: Finding, whole: bool, comparable: bool) -> None:
    """Run the classifiers in order: each of the first two hides those after it."""
    findings, found = verdict.findings, verdict.indicators
    shading = _classify(_SHADE, found) if "light_deficit" in found else uneven
    hidden = _HIDDEN_BY_SHADE if shading.present else None
    if uneven.present:
        shading.evidence = uneven.evidence
        if found.get("light_sigmas", 0.0) > sizes.CLEAR_SIGMAS:
            shading.evidence.append("light_deficit")
    elif comparable and "light_deficit" in found:
        findings[OPEN_STRING] = _classify(_OPENING, found)
        if findings[OPEN_STRING].present:
            shading = uneven  # the missing current is explained
            hidden = "an open string hides the signs of series resistance and PID"

    if shading.present or whole:
        findings[SHADING] = shading
    elif verdict.reason is None:
        verdict.reason = "truncated sweep: a step could lie in the part that was not swept"
    verdict.reason = hidden or verdict.reason
    if comparable and not uneven.present:
        for fault, classifier in _SHAPE_CLASSIFIERS:
            (verdict.masked if hidden else findings)[fault] = _classify(classifier, found)


def _classify(classifier: Classifier, found: "dict[str, float]") -> Finding:
    score, rule = classifier.evaluate(found)
    return Finding(score > classifier.threshold, score, classifier.evidence(rule) if score else [])
