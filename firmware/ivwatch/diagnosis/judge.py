"""The diagnosis of one sweep (thesis 5.4): gate, condition, indicators, classifiers."""

from ivwatch.curve.condition import UnusableCurve, condition
from ivwatch.curve.parameters import Parameters
from ivwatch.curve.shape import measure_shape
from ivwatch.curve.steps import Steps
from ivwatch.diagnosis import indicators, rules, sizes
from ivwatch.diagnosis.verdict import (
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
    from ivwatch.curve.condition import Trace
    from ivwatch.diagnosis.baseline import Baseline
    from ivwatch.diagnosis.fuzzy import Classifier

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

_SHAPE_CLASSIFIERS = (
    (SERIES_RESISTANCE, rules.SERIES_RESISTANCE),
    (PID, rules.PID),
    (MISSING_SUBSTRING, rules.MISSING_SUBSTRING),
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
        trace = condition(curve)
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
    yield

    steps = Steps(trace)
    noise = trace.noise + (curve.amps_error / trace.amps + curve.volts_error / trace.volts) / 2
    if _spoiled(verdict, curve, steps, noise):
        return verdict
    verdict.enabled = True
    found = verdict.indicators
    found.update(indicators.step_indicators(steps, noise))
    verdict.stepped = _classify(rules.SHADING, found).present
    yield

    if not verdict.stepped:
        verdict.shape = measure_shape(trace, parameters)
    # On a curve as straight as a resistor's, Isc is no measure of the light.
    shows_light = parameters.isc and (verdict.stepped or (parameters.ff or 1) > _STRAIGHT_FF)
    if baseline and irradiance is not None and shows_light and "light" in baseline.trends:
        light = verdict.shape.photocurrent if verdict.shape else amps
        found.update(indicators.light_indicators(baseline, light, irradiance))
    _judge_shading(verdict, trace)
    yield

    verdict.reason = _why_shape_is_silent(verdict, baseline)
    if baseline and verdict.shape and verdict.reason is None:
        deficit = found.get("light_deficit", 0.0)
        found.update(indicators.shape_indicators(baseline, verdict.shape, deficit))
        if temperature is not None and "voc" in baseline.trends:
            found.update(indicators.voc_indicators(baseline, verdict.shape, temperature))
        _judge_shape(verdict)
    if SHADING not in verdict.findings and verdict.reason is None:
        verdict.reason = "truncated sweep: a step could lie in the part that was not swept"
    sizes.measure(verdict, steps, baseline)
    return verdict


def _spoiled(verdict: Verdict, curve: "Curve", steps: Steps, noise: float) -> bool:
    drift = abs(curve.light_drift or 0.0)
    if noise > _MOST_NOISE:
        verdict.reason = f"too noisy: points scatter by {100 * noise:.1f} % of the curve's size"
    elif drift > _MOST_DRIFT + 2 * noise:
        verdict.retry = True
        verdict.reason = f"the light changed by {100 * drift:.1f} % during the sweep"
    elif steps.rise > _MOST_RISE + 4 * noise:
        verdict.retry = True
        verdict.reason = (
            f"the light changed during the sweep: current rises {100 * steps.rise:.1f} % "
            "with voltage"
        )
    return verdict.reason is not None


def _judge_shading(verdict: Verdict, trace: "Trace") -> None:
    finding = _classify(rules.SHADING, verdict.indicators)
    if verdict.stepped:  # both kinds of shade may be present
        finding.evidence = ["step_depth", "step_fall"]
        if verdict.indicators.get("light_sigmas", 0.0) > sizes.CLEAR_SIGMAS:
            finding.evidence.append("light_deficit")
    voc = verdict.parameters.voc if verdict.parameters else None
    if finding.present or (voc and trace.v[0] * trace.volts < _LATEST_START * voc):
        verdict.findings[SHADING] = finding


def _why_shape_is_silent(verdict: Verdict, baseline: "Baseline | None") -> "str | None":
    shape = verdict.shape
    if verdict.stepped:
        return "shading hides the signs of series resistance and PID"
    if shape is None:
        return "truncated sweep: series resistance and PID need the flat part, the knee and Voc"
    if baseline is None:
        return "not commissioned: series resistance and PID need a baseline of sound sweeps"
    if shape.amps > OUTSHONE * baseline.brightest_amps:
        return "the current is over twice any in commissioning: the baseline does not apply"
    if abs(shape.voc / baseline.volts - 1) > _MOST_VOC_CHANGE:
        return "Voc is far from any in commissioning: is this the same array?"
    return None


def _judge_shape(verdict: Verdict) -> None:
    findings, found = verdict.findings, verdict.indicators
    if "light_deficit" in found:
        findings[OPEN_STRING] = _classify(rules.OPEN_STRING, found)
        if findings[OPEN_STRING].present:
            findings[SHADING] = _classify(
                rules.SHADING, {k: found[k] for k in found if "step" in k}
            )
            verdict.reason = "an open string hides the signs of series resistance and PID"
            return
    if SHADING in findings and findings[SHADING].present:
        verdict.reason = "shading hides the signs of series resistance and PID"
        findings = verdict.masked
    for fault, classifier in _SHAPE_CLASSIFIERS:
        findings[fault] = _classify(classifier, found)


def _classify(classifier: "Classifier", found: "dict[str, float]") -> Finding:
    score, rule = classifier.evaluate(found)
    return Finding(score > classifier.threshold, score, classifier.evidence(rule))
